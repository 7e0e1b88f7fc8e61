from .frames import read_frames
from .layout import is_survey
from .observations import read_observations

__all__ = ["is_survey", "read_frames", "read_observations"]
