"""`tshark -T fields`, and the CSV that `frames` writes for one capture."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

from collector.errors import InputError
from collector.files.text import decode, read_bytes
from collector.sources.formats.definition import Format, Reading
from collector.sources.formats.exported import ExportedFrames
from collector.sources.formats.tshark_cells import MAX_EXPORT_BYTES, Cells
from collector.sources.formats.tshark_fields import FIELDS, WANTED, frames_of
from collector.sources.formats.tshark_layout import (
    CHATTER,
    PAPER_ORDER,
    ExportLayout,
    as_fields,
    find_layout,
    split,
)
from collector.tables.problems import Warn, listed, quoted, row_error

MAX_EXPORT_LINES = 5_000_000
_LONGEST_LINE = 65_536
_TEXT = pa.dictionary(pa.int32(), pa.string())
_RATE_WORDS = ("mcs", "nss")
_TYPO_LIKENESS = 0.93


def _frames(path: Path, reading: Reading) -> Iterator[ExportedFrames]:
    cells, fields = _cells(path, WANTED, FIELDS["time_s"], reading.warn)
    frames = frames_of(cells)
    _warn_of_unread(path, fields, frames, reading.warn)
    yield frames


def _warn_of_unread(path: Path, fields: tuple[str, ...], frames: ExportedFrames, warn: Warn) -> None:
    """An export has many fields that we do not need. Only one that looks like a needed one is told."""
    lacking = [word for word in _RATE_WORDS if not (getattr(frames, word) >= 0).any()]
    told = []
    for field in fields:
        if field in WANTED or field in PAPER_ORDER:
            continue
        close = get_close_matches(field, sorted(WANTED - set(fields)), 1, _TYPO_LIKENESS)
        if close or any(word in field for word in lacking):
            told.append(quoted(field) + (f" (is it {close[0]}?)" if close else ""))
    if told:
        warn(
            f"{path}: not read: {listed(told)}. Head each column with tshark's own name for the field, such "
            "as wlan_radio.11ac.mcs or wlan_radio.11ac.nss."
        )


def _cells(
    path: Path, wanted: Collection[str], times: Collection[str], warn: Warn
) -> tuple[Cells, tuple[str, ...]]:
    """Those of the `wanted` fields, and all the fields' names. In `times` every cell differs."""
    text = decode(read_bytes(path, MAX_EXPORT_BYTES), str(path)).text
    layout = find_layout(text[:_LONGEST_LINE])
    if layout is None:
        raise InputError(f"{path} is not text from `tshark -T fields`. Export it with -E header=y.")
    places = {field: layout.fields.index(field) for field in wanted if field in layout.fields}
    body = "".join(text.split("\n", layout.lines_above)[layout.lines_above :])
    del text
    if body.count("\n") > MAX_EXPORT_LINES:
        raise InputError(
            f"{path} has more than the limit of {MAX_EXPORT_LINES:,} lines. Give the capture itself."
        )
    cells = _regular(path, body, layout, places, times)
    if cells is None:
        cells = _line_by_line(path, body, layout, places, warn)
    return replace(cells, has_header=layout.has_header), layout.fields


def _regular(
    path: Path, body: str, layout: ExportLayout, places: Mapping[str, int], times: Collection[str]
) -> Cells | None:
    """The quick way, for text in which every line is a whole frame."""
    names = {field: f"f{place}" for field, place in places.items()}
    if not (names and body.endswith("\n")) or len(layout.fields) == 1:
        return None
    for empty in ("", '""'):
        bare = layout.delimiter.join([empty] * len(layout.fields)) + "\n"
        if body.startswith(bare) or f"\n{bare}" in body:
            return None
    try:
        table = csv.read_csv(
            pa.py_buffer(body.encode()),
            csv.ReadOptions(use_threads=False, column_names=[f"f{i}" for i in range(len(layout.fields))]),
            csv.ParseOptions(delimiter=layout.delimiter),
            csv.ConvertOptions(
                column_types={
                    name: pa.float64() if field in times else _TEXT for field, name in names.items()
                },
                include_columns=list(names.values()),
                null_values=[""],
            ),
        )
    except pa.ArrowInvalid:
        return None
    header_again = layout.has_header and any(field in body for field in places)
    if len(table) != body.count("\n") or header_again:
        return None
    columns = {field: table[name].combine_chunks() for field, name in names.items()}
    return Cells(path, columns, np.arange(len(table)) + layout.lines_above + 1)


def _line_by_line(
    path: Path, body: str, layout: ExportLayout, places: Mapping[str, int], warn: Warn
) -> Cells:
    rows = []
    kept: dict[str, list[str]] = {field: [] for field in places}
    same: dict[str, str] = {}
    end, number = -1, layout.lines_above
    body_end = len(body)
    while (start := end + 1) < body_end:
        end, number = body.find("\n", start), number + 1
        last = end < 0
        end = body_end if last else end
        line = body[start:end]
        if len(line) > _LONGEST_LINE:
            raise row_error(
                path, [number], f"longer than the limit of {_LONGEST_LINE:,} characters. Export it again."
            )
        # A spreadsheet saves an empty row as bare separators.
        if not line.replace(layout.delimiter, "").replace('"', "").strip() or CHATTER.match(line):
            continue
        cells = split(line, layout.delimiter)
        if last and len(cells) < len(layout.fields):
            warn(f"{path}, row {number}: the file ends inside this frame, which is left out.")
        elif not layout.has_header or as_fields(cells) != layout.fields:
            _check_width(cells, layout, path, number)
            rows.append(number)
            for field, place in places.items():
                cell = cells[place] if place < len(cells) else ""
                kept[field].append(same.setdefault(cell, cell))
    return Cells.of(path, kept, rows)


def _check_width(cells: list[str], layout: ExportLayout, path: Path, number: int) -> None:
    width = len(layout.fields)
    # The paper's last two fields are the ones that repeat, and neither is read.
    spills = any(cells[width:]) and (layout.has_header or layout.delimiter != ",")
    # An editor trims the tabs of empty fields from the end of a line, but every frame has a length.
    if spills or (not layout.has_header and len(cells) < width - 2):
        raise row_error(
            path,
            [number],
            f"there are {len(cells)} fields and not {width}. Remove the row, or export again with "
            "-E header=y -E occurrence=f.",
        )


FORMAT = Format("a tshark export", lambda head: find_layout(head.text), frames=_frames)
