"""The one reader of tables: our columns, in our units, checked, and indexed by the file's row numbers."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from itertools import chain, islice
from pathlib import Path

import numpy as np
import pandas as pd

from collector.errors import InputError
from collector.tables.columns import UNITS, column
from collector.tables.csv_writer import revived
from collector.tables.grid import Grid, Row, read_grid
from collector.tables.headers import Header, check_mapping, is_mapped, match_headers
from collector.tables.numbers import Notation, Unreadable, parse_number
from collector.tables.problems import Warn, listed, python_warning, quoted, row_error, rows_named

_DECIMAL = re.compile(r"[0-9]+(\.[0-9]+)?")
_COMMENT = re.compile(r"#+ +[^\d\s]|```")  # `#7` and `# 7` are names of locations
_RULE = re.compile(r":?[-=]{3,}:?|:-+:?|-+:|#+|")
_SUMMARY = re.compile(r"((grand |sub)?totals?|sum|mean|average):?", re.IGNORECASE)


def read_table(
    path: Path | str, columns: Mapping[str, str] | None = None, *, warn: Warn = python_warning
) -> pd.DataFrame:
    """The known columns of a CSV or `.xlsx` file. An empty number is NaN, and empty text is "".

    `columns` maps our names to foreign headers. `attrs["headers"]` holds all of the file's own, and
    `attrs["mapped"]` the names for which `columns` found one.
    """
    path, mapping = Path(path), columns or {}
    check_mapping(mapping)
    grid = read_grid(path, mapping)
    number, titles = grid.header
    first = list(islice(grid.body, 1))
    if first and _holds_units(first[0][1]):
        units = dict(enumerate(first.pop()[1]))
        titles = [
            f"{title} ({units[i].strip('()[]')})" if units.get(i) else title for i, title in enumerate(titles)
        ]
    headers = match_headers(titles, mapping, f"{path}, row {number}", warn)
    rows, cells = _cells(grid, first, headers, path, warn)

    distinct = {position: pd.factorize(np.array(cells[position], object)) for position in headers}
    numeric = (
        distinct[position][1] for position, header in headers.items() if not column(header.name).is_text
    )
    notation = Notation.of(chain.from_iterable(numeric), grid.delimiter)
    table = pd.DataFrame(index=pd.Index(rows, dtype=np.int64, name="row"))
    for position, header in headers.items():
        codes, texts = distinct[position]
        if column(header.name).is_text:
            names = _names(list(texts), header)
            table[header.name] = pd.Series(np.array(names, object)[codes], table.index, dtype=str)
            if grid.guessed_encoding and (foreign := [name for name in names if not name.isascii()]):
                warn(
                    f"{path} is not UTF-8, so it was read as Windows-1252. If {quoted(foreign[0])} is "
                    "misspelt, save the file as UTF-8."
                )
        else:
            table[header.name] = _numbers(codes, list(texts), header, notation, table.index, path)
    table.attrs["headers"] = tuple(title for title in titles if title)
    table.attrs["mapped"] = {header.name for header in headers.values() if is_mapped(header, mapping)}
    return table


def _holds_units(cells: list[str]) -> bool:
    units = {cell.strip("()[]").lower() for cell in cells} - {"", "-"}
    # One letter alone may be the name of a location.
    return bool(units) and units <= UNITS and (units == {"m"} or max(map(len, units)) > 1)


def _cells(
    grid: Grid, first: list[Row], headers: Mapping[int, Header], path: Path, warn: Warn
) -> tuple[list[int], dict[int, list[str]]]:
    """The numbers of the rows of data, and their cells column by column."""
    titles = grid.header[1]
    width, needed = len(titles), max(headers, default=-1) + 1
    rows, short, long, summaries = [], [], [], []
    cells: dict[int, list[str]] = {position: [] for position in headers}
    same: dict[str, str] = {}  # a million rows hold few different cells
    for number, row in chain(first, grid.body):
        if row == titles or _is_decoration(row):
            continue
        if _SUMMARY.fullmatch(row[0]):
            summaries.append(number)
            continue
        if grid.delimiter and any(row[width:]):
            long.append(number)
        if len(row) < needed:
            short.append(number)
            row = row + [""] * (needed - len(row))
        rows.append(number)
        for position, kept in cells.items():
            kept.append(same.setdefault(row[position], row[position]))
    if long:
        raise row_error(
            path,
            long,
            f"there are more cells than the header's {width}. Put quotes around a cell that holds the "
            "separator; with decimal commas, separate the cells by semicolons.",
        )
    if short and grid.delimiter:
        warn(
            f"{path}, {rows_named(short)}: fewer cells than the header has. The last ones are taken as empty."
        )
    if summaries:
        warn(f"{path}, {rows_named(summaries)}: a total or an average of other rows is left out.")
    return rows, cells


def _is_decoration(row: list[str]) -> bool:
    """A comment, or a rule or a fence of a table that was pasted from Markdown."""
    return bool(_COMMENT.match(row[0])) or all(map(_RULE.fullmatch, row))


def _names(texts: list[str], header: Header) -> list[str]:
    if header.name == "file":  # Linux tells the two spellings of an accent apart
        return [revived(text) for text in texts]
    names = [unicodedata.normalize("NFC", revived(text)) for text in texts]
    if header.name == "spot":  # as a campaign spells it
        names = ["" if name.lower() in ("centre", "center") else name for name in names]
    # pandas writes a column of whole numbers as 7.0, if one of its cells is empty.
    decimals = [name for name in names if _DECIMAL.fullmatch(name)]
    whole = {name: name[:-2] for name in decimals} if all(name[-2:] == ".0" for name in decimals) else {}
    return [whole.get(name, name) for name in names]


def _numbers(
    codes: np.ndarray, texts: list[str], header: Header, notation: Notation, rows: pd.Index, path: Path
) -> np.ndarray:
    values, faults = np.full(len(texts), np.nan), {}
    for code, text in enumerate(texts):
        try:
            values[code] = parse_number(text, header, notation)
        except Unreadable as fault:
            faults[code] = f"{header.text} {quoted(text)} {fault}"
    if faults:
        raise row_error(path, list(rows[np.isin(codes, list(faults))]), faults[min(faults)])
    return np.asarray(values[codes])


def require(
    table: pd.DataFrame, names: Sequence[str], path: Path | str, purpose: str, hint: str = ""
) -> None:
    """The table must have rows, and one of those columns."""
    if not any(name in table for name in names):
        raise InputError(
            f"{path}: {purpose} needs the column {' or '.join(names)}, but its headers are "
            f"{listed([quoted(title) for title in table.attrs['headers']], 12)}. "
            f"Rename one, or say which it is with --column {names[0]}=HEADER. {hint}".rstrip()
        )
    if not len(table):
        raise InputError(f"{path} has a header and no rows. Add them.")
