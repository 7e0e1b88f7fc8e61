"""The cells of a tshark export as arrays of numbers. Each distinct text is parsed once."""

from collections.abc import Callable, Collection
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

from collector.errors import InputError
from collector.files.text import MEGABYTE, decode, read_bytes
from collector.sources.tshark_layout import CHATTER, ExportLayout, as_fields, find_layout, split
from collector.tables.problems import Warn, quoted, row_error

MAX_EXPORT_BYTES = 256 * MEGABYTE
MAX_EXPORT_LINES = 5_000_000
_LONGEST_LINE = 65_536
_TEXT = pa.dictionary(pa.int32(), pa.string())


class Cells:
    def __init__(self, path: Path, wanted: Collection[str], times: Collection[str], warn: Warn) -> None:
        """Of the fields that are `wanted`, `times` are those whose every cell differs."""
        text = decode(read_bytes(path, MAX_EXPORT_BYTES), str(path)).text
        layout = find_layout(text[:_LONGEST_LINE])
        if layout is None:
            raise InputError(f"{path} is not text from `tshark -T fields`. Export it with -E header=y.")
        self.path, self.layout = path, layout
        self._places = {field: layout.fields.index(field) for field in wanted if field in layout.fields}
        body = "".join(text.split("\n", layout.lines_above)[layout.lines_above :])
        del text
        self._lines = body.count("\n")
        if self._lines > MAX_EXPORT_LINES:
            raise InputError(
                f"{path} has more than the limit of {MAX_EXPORT_LINES:,} lines. Give the capture itself."
            )
        regular = self._regular(body, times)
        self._columns, self.rows = regular or self._line_by_line(body, warn)

    def __contains__(self, field: str) -> bool:
        return field in self._places

    def __len__(self) -> int:
        return len(self.rows)

    def numbers(self, field: str, parse: Callable[[str], float]) -> np.ndarray:
        """NaN where a cell is empty. `parse` raises ValueError or LookupError for what it cannot read."""
        column = self._columns[field]
        if column.type == pa.float64():
            return np.asarray(column.to_numpy(zero_copy_only=False))
        texts, codes = column.dictionary.to_pylist(), column.indices.to_numpy()
        values, wrong = np.full(len(texts), np.nan), []
        for code, text in enumerate(texts):
            try:
                if text := text.strip():
                    values[code] = parse(text)
            except (ValueError, LookupError, OverflowError):
                wrong.append(code)
        if wrong:
            rows = np.flatnonzero(np.isin(codes, wrong))
            cure = "Correct the row, or export again"
            raise row_error(
                self.path,
                self.rows[rows].tolist(),
                f"{quoted(texts[codes[rows[0]]])} is no value of {field}. {cure}"
                f"{'' if self.layout.has_header else ' with -E header=y, so that the columns are named'}.",
            )
        return np.asarray(values[codes])

    def _regular(self, body: str, times: Collection[str]) -> tuple[dict[str, pa.Array], np.ndarray] | None:
        """The quick way, for text in which every line is a whole frame."""
        names = {field: f"f{place}" for field, place in self._places.items()}
        if not (names and body.endswith("\n")) or len(self.layout.fields) == 1:
            return None
        try:
            table = csv.read_csv(
                pa.py_buffer(body.encode()),
                csv.ReadOptions(
                    use_threads=False, column_names=[f"f{i}" for i in range(len(self.layout.fields))]
                ),
                csv.ParseOptions(delimiter=self.layout.delimiter),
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
        header_again = self.layout.has_header and any(field in body for field in self._places)
        if len(table) != self._lines or header_again:
            return None
        columns = {field: table[name].combine_chunks() for field, name in names.items()}
        return columns, np.arange(len(table)) + self.layout.lines_above + 1

    def _line_by_line(self, body: str, warn: Warn) -> tuple[dict[str, pa.Array], np.ndarray]:
        layout, rows = self.layout, []
        kept: dict[str, list[str]] = {field: [] for field in self._places}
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
                    self.path,
                    [number],
                    f"longer than the limit of {_LONGEST_LINE:,} characters. Export it again.",
                )
            if not line.strip() or CHATTER.match(line):
                continue
            cells = split(line, layout.delimiter)
            if last and len(cells) < len(layout.fields):
                warn(f"{self.path}, row {number}: the file ends inside this frame, which is left out.")
            elif as_fields(cells) != layout.fields:
                _check_width(cells, layout, self.path, number)
                rows.append(number)
                for field, place in self._places.items():
                    cell = cells[place] if place < len(cells) else ""
                    kept[field].append(same.setdefault(cell, cell))
        columns = {field: pa.array(cells, pa.string()).dictionary_encode() for field, cells in kept.items()}
        return columns, np.array(rows, np.int64)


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
