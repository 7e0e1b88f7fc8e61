from .errors import InputError, SystemFailure
from .files.fits import read_fit, write_fit
from .files.floor_plans import read_floor_plan
from .sources import load
from .sources.frames.dataframe import load_frames

__all__ = ["InputError", "SystemFailure", "load", "load_frames", "read_fit", "read_floor_plan", "write_fit"]
