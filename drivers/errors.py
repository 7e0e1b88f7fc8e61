"""Expected errors. Each message says what happened, where, and what to do."""


class EquipmentError(RuntimeError):
    """The AP, the traffic or the monitor let us down. Exit code 1."""


class CaptureFileError(ValueError):
    """A file is not a capture that can be read. Exit code 2."""
