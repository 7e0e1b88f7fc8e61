from .errors import InputError, SystemFailure

__all__ = ["InputError", "SystemFailure"]
