from .errors import InputError, SystemFailure
from .fit_files import read_fit, write_fit
from .floor_plans import read_floor_plan
from .sources import load

__all__ = ["InputError", "SystemFailure", "load", "read_fit", "read_floor_plan", "write_fit"]
