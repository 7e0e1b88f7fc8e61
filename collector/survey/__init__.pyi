from .layout import is_survey
from .observations import read_observations
from .parquet import read_frames
from .status import survey_status

__all__ = ["is_survey", "read_frames", "read_observations", "survey_status"]
