"""Frames for a notebook."""

import os
from collections.abc import Mapping
from pathlib import Path

import pandas as pd
import pyarrow as pa

from collector.sources.frames.batches import FrameRequest, read_tables
from collector.tables.problems import python_warning


def load_frames(
    source: str | os.PathLike[str], *, columns: Mapping[str, str] | None = None, redecode: bool = False
) -> pd.DataFrame:
    """What `tmb-survey frames` writes, all in memory. Warnings go through Python's `warnings`."""
    tables = read_tables([Path(source)], FrameRequest(python_warning, columns or {}, redecode))
    frames: pd.DataFrame = pa.concat_tables(tables).to_pandas()
    return frames
