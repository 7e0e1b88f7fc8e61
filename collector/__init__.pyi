from .errors import InputError, SystemFailure
from .fit_files import read_fit, write_fit
from .floor_plans import read_floor_plan
from .frames.loading import load_frames
from .sources import load

__all__ = ["InputError", "SystemFailure", "load", "load_frames", "read_fit", "read_floor_plan", "write_fit"]
