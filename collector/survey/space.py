"""Keeping a survey within its disk: raw captures can go, decoded frames never do."""

import shutil
from contextlib import suppress
from pathlib import Path

from collector.errors import SystemFailure
from collector.survey import layout
from collector.survey.record import round_of

MB = 1_000_000


def free_mb(folder: Path) -> float:
    return shutil.disk_usage(folder).free / MB


def require_room(folder: Path, least_mb: float) -> None:
    if (free := free_mb(folder)) < least_mb:
        raise SystemFailure(
            f"Collection has stopped, because the disk is nearly full: {folder} has {free:,.0f} MB free, and "
            f"daemon.min_free_mb is {least_mb:,.0f}. Every run stored so far is safe. Free some space or "
            "lower daemon.raw_limit_mb, and start again."
        )


def prune_captures(folder: Path, limit_mb: float) -> None:
    """Deletes the rounds' raw captures, oldest first, down to the limit. A walk's are left alone."""
    runs = [
        (number, name, shelf)
        for shelf in (layout.RUNS, layout.FAILED)
        for name in layout.run_names(folder / shelf)
        if (number := round_of(name))
    ]
    room = limit_mb * MB
    for _, name, shelf in sorted(runs, reverse=True):
        capture = folder.joinpath(shelf, name, layout.CAPTURE)
        with suppress(FileNotFoundError):
            room -= capture.stat().st_size
            if room < 0:
                capture.unlink()
