from .errors import FitError

__all__ = ["FitError"]
