"""Other programs' files: one module for each format, and the list of them all."""

from collections.abc import Iterable
from pathlib import Path

from collector.errors import InputError
from collector.sources.formats import (
    airodump,
    bare_readings,
    capture,
    iw_link,
    parquet,
    survey_heatmap,
    tshark_json,
    tshark_text,
    unread,
    wifi_heatmapper,
    wireshark_csv,
)
from collector.sources.formats.definition import Format, Head, Reading
from collector.sources.formats.exported import Batch
from collector.tables.grid import Grid
from collector.tables.problems import Warn

# The first that recognises a file has it. A file that none recognises is an ordinary table.
FORMATS: tuple[Format, ...] = (
    capture.FORMAT,
    parquet.FORMAT,
    tshark_json.FORMAT,
    wifi_heatmapper.FORMAT,
    survey_heatmap.FORMAT,
    wireshark_csv.FORMAT,
    tshark_text.FORMAT,
    iw_link.FORMAT,
    airodump.FORMAT,
    bare_readings.FORMAT,
    *unread.FORMATS,
)


def format_of(head: Head) -> Format | None:
    return next((each for each in FORMATS if each.recognises(head)), None)


def read_run(path: Path, reading: Reading) -> Iterable[Batch]:
    """The frames of a file that holds one run. An empty file has none."""
    head = Head(path)
    found = format_of(head)
    if found and found.frames:
        return found.frames(path, reading)
    if head.is_empty:
        return ()
    raise InputError(f"{path} holds no frames. If it is a table, give it as a source of its own.")


def foreign_grid(path: Path, warn: Warn) -> Grid | None:
    """Another program's survey as a table under our headers; None for an ordinary table."""
    found = format_of(Head(path))
    if found is None or found.rows is None:
        return None
    rows = enumerate(found.rows(path, Reading(warn)), 1)
    return Grid(next(rows), rows)
