"""Expected errors. Each message says what happened, where, and what to do."""


class InputError(ValueError):
    """A file or an option is wrong. Exit code 2."""


class SystemFailure(RuntimeError):
    """The machine let us down: a full disk, a lock held by another collector. Exit code 1."""
