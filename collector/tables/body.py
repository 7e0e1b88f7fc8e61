"""The rows of data under a header, without the comments, totals and further headers among them."""

from __future__ import annotations

import re
from array import array
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import chain, count, islice, repeat, zip_longest
from pathlib import Path

import numpy as np
import pandas as pd

from collector.tables.columns import UNITS, column
from collector.tables.grid import Grid, Row
from collector.tables.headers import recognise
from collector.tables.numbers import is_number
from collector.tables.problems import Warn, row_error, rows_named

_COMMENT = re.compile(r"#+ +[^\d\s]|```")  # `#7` and `# 7` are names of locations
_RULE = re.compile(r":?[-=]{3,}:?|:-+:?|-+:|#+|")
_SUMMARY = re.compile(r"((grand |sub)?totals?|sum|mean|average):?", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Body:
    """A million rows hold few different cells, so each is the number of its text. Empty is 0."""

    titles: list[str]
    rows: np.ndarray
    codes: np.ndarray
    texts: np.ndarray
    short: np.ndarray  # how many cells each row had

    def cells(self, positions: int | list[int]) -> tuple[np.ndarray, list[str]]:
        """The distinct texts of those columns, and which of them is in each cell."""
        codes = self.codes[:, positions]
        local, distinct = pd.factorize(codes.ravel())
        return local.reshape(codes.shape), list(self.texts[distinct])

    def filled(self, position: int) -> bool:
        return bool(self.codes[:, position].any())

    def with_any_of(self, positions: Collection[int]) -> Body:
        """Without the rows that only hold something beside the table."""
        kept = self.codes[:, list(positions)].any(axis=1)
        return replace(self, rows=self.rows[kept], codes=self.codes[kept], short=self.short[kept])


def read_body(grid: Grid, mapping: Mapping[str, str], path: Path, warn: Warn) -> Body:
    titles, rows = _titles(grid, mapping)
    width = len(titles)
    names = [header.name if (header := recognise(title, mapping)) else "" for title in titles]
    ssid = names.index("ssid") if "ssid" in names else None
    numbers, lengths, long, mended, summaries = (list[int]() for _ in range(5))
    index: dict[str, int] = defaultdict(count(1).__next__, {"": 0})
    codes = array("i")
    for number, row in rows:
        if row == grid.header[1] or _is_decoration(row, any_text=ssid == 0):
            continue
        if ssid != 0 and _SUMMARY.fullmatch(row[0]):
            summaries.append(number)
            continue
        if len(row) > width:
            if grid.delimiter and any(row[width:]):
                whole = _with_whole_ssid(row, ssid, width, grid.delimiter)
                (mended if whole else long).append(number)
                row = whole or row
            row = row[:width]
        numbers.append(number)
        lengths.append(len(row))
        codes.extend(map(index.__getitem__, row))
        codes.extend([0] * (width - len(row)))
    if long:
        raise row_error(
            path,
            long,
            f"there are more cells than the header's {width}. Put quotes around a cell that holds the "
            "separator; with decimal commas, separate the cells by semicolons.",
        )
    if mended:
        warn(f"{path}, {rows_named(mended)}: too many cells, so the SSID is taken to hold the separator.")
    if summaries:
        warn(f"{path}, {rows_named(summaries)}: a total or an average of other rows is left out.")
    matrix = np.asarray(codes, np.int32).reshape(len(numbers), width)
    return Body(titles, np.array(numbers, np.int64), matrix, np.array(list(index), object), np.array(lengths))


def _titles(grid: Grid, mapping: Mapping[str, str]) -> tuple[list[str], Iterable[Row]]:
    """The header, joined with a second row of it and with a row of units; and the rows below those."""
    titles, below = grid.header[1], list(islice(grid.body, 2))
    if below and _is_second_header(titles, below[0][1], mapping):
        over, joined = "", []
        for title, sub in zip_longest(titles, below.pop(0)[1], fillvalue=""):
            over = title or (over if sub else "")  # saved as text, a merged header is followed by blanks
            joined.append(over if sub in ("", over) else f"{over} {sub}".strip())
        titles = joined
    if below and _holds_units(below[0][1]):
        units = (unit.strip("()[]-") for unit in below.pop(0)[1])
        titles = [
            f"{title} ({unit})" if title and unit and not title.endswith((")", "]", f" {unit}")) else title
            for title, unit in zip(titles, chain(units, repeat("")), strict=False)
        ]
    return titles, chain(below, grid.body)


def _is_second_header(titles: list[str], row: list[str], mapping: Mapping[str, str]) -> bool:
    """It divides a header that spans several columns, and holds nothing under the others."""
    if row == titles or _holds_units(row):
        return False
    titles = [*titles, *[""] * (len(row) - len(titles))]
    spanned = {i for i in range(1, len(row)) if titles[i] in ("", titles[i - 1]) and row[i]}
    spanned |= {i - 1 for i in spanned}
    others = [(titles[i], cell) for i, cell in enumerate(row) if i not in spanned and titles[i]]
    if not spanned or any(cell not in ("", title) for title, cell in others):
        return False
    headers = (recognise(titles[i], mapping) for i in spanned)
    divided = any(header and not column(header.name).is_text for header in headers)
    return divided and not any(is_number(row[i]) and row[i].lstrip()[:1] in "-\u2212" for i in spanned)


def _holds_units(cells: list[str]) -> bool:
    units = {cell.strip("()[]").lower() for cell in cells} - {"", "-"}
    # One letter alone may be the name of a location.
    return bool(units) and units <= UNITS and (units == {"m"} or max(map(len, units)) > 1)


def _is_decoration(row: list[str], *, any_text: bool) -> bool:
    """A comment, or a rule or a fence of a table that was pasted from Markdown."""
    comment = _COMMENT.match(row[0]) and not (any_text and any(row[1:]))
    return bool(comment) or all(map(_RULE.fullmatch, row))


def _with_whole_ssid(row: list[str], ssid: int | None, width: int, delimiter: str) -> list[str] | None:
    """Scanners write an SSID unquoted. A number among its pieces may be half of a decimal, so is refused."""
    if ssid is None:
        return None
    end = ssid + len(row) - width + 1
    if is_number(row[ssid]) or is_number(row[end - 1]):
        return None
    return [*row[:ssid], delimiter.join(row[ssid:end]), *row[end:]]
