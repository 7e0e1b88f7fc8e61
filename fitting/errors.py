"""Expected errors. Each message says what happened, where, and what to do."""


class FitError(ValueError):
    """The data, a fit file, a floor plan or an argument does not allow what was asked. Exit code 2."""


class NotEnoughData(FitError):
    """One model cannot be fitted. The message completes "<model> ...", as in "needs two distances"."""
