"""The one reader of tables: our columns, in our units, checked, and indexed by the file's row numbers."""

from collections.abc import Mapping, Sequence
from enum import Enum, auto
from pathlib import Path

import numpy as np
import pandas as pd

from collector.errors import InputError
from collector.tables import silence, wide
from collector.tables.body import read_body
from collector.tables.cells import CellReader
from collector.tables.columns import COLUMNS, LENGTH, column
from collector.tables.dialect import Dialect
from collector.tables.grid import Grid, read_grid
from collector.tables.headers import Header, check_mapping, is_mapped, warn_of_slips
from collector.tables.layout import TableLayout, find_layout
from collector.tables.limits import check_size
from collector.tables.problems import Warn, listed, python_warning, quoted, row_error, rows_named, storable
from fitting.data.accounts import ColumnAccount


class Holds(Enum):
    WISHES = auto()  # places to go to or to predict at, where a distance of 0 is a mistake
    PLACES = auto()  # where someone has measured already, perhaps at the AP itself
    READINGS = auto()  # likewise; and the table may be wide, and may mark silence by a number


def read_table(
    path: Path | str,
    columns: Mapping[str, str] | None = None,
    *,
    warn: Warn = python_warning,
    dialect: Dialect | None = None,
    holds: Holds = Holds.WISHES,
    grid: Grid | None = None,
) -> pd.DataFrame:
    """The known columns of a CSV or `.xlsx` file. An empty number is NaN, and empty text is "".

    `columns` maps our names to foreign headers. `grid` is the file's content, if it is read already. The
    `attrs` are `headers`, all of the file's own; `mapped`, the names for which `columns` found one;
    `account`, of how each was read; `sheet`; `metric`, whether the coordinates' headers name a unit of
    length; `wide`; and `marks`, whether the number that the user gave for silence was found.
    """
    path, mapping, dialect = Path(path), columns or {}, dialect or Dialect()
    check_mapping(mapping)
    grid = grid or read_grid(path, mapping, dialect)
    where = f"{path}, row {grid.header[0]}"
    body = read_body(grid, mapping, path, warn)
    reader = CellReader(body, path, grid.delimiter, mapping, at_ap=holds is not Holds.WISHES)
    layout = find_layout(
        reader, mapping, dialect, where, warn, readings=holds is Holds.READINGS, merged=grid.merged
    )
    used = [*layout.headers, *layout.levels]
    if len(used) > 1:
        body = reader.body = body.with_any_of(used)
    if grid.delimiter and len(short := body.rows[body.short <= max(used, default=-1)]):
        warn(
            f"{path}, {rows_named(short.tolist())}: fewer cells than the header has. The last ones are taken "
            "as empty."
        )
    account = _account(path, grid, reader, layout)
    present = {header.name for header in layout.headers.values()} | ({"rssi_dbm"} if layout.levels else set())
    warn_of_slips(account.unread, present, where, warn)

    index = pd.Index(body.rows, name="row")
    table = pd.DataFrame(index=index)
    for position, header in layout.headers.items():
        if column(header.name).is_text:
            table[header.name] = pd.Series(reader.names(position, header), index, dtype=str)
        else:
            table[header.name] = reader.numbers(position, header)
    if grid.guessed_encoding:
        _warn_of_spelling(
            [
                *(name for key in table.columns if column(key).is_text for name in table[key].unique()),
                *(level.ap for level in layout.levels.values()),
            ],
            path,
            warn,
        )
    marks = False
    if layout.levels:
        table, marks = _with_levels(table, reader, layout, dialect, warn)
    x = next((header for header in layout.headers.values() if header.name == "x_m"), None)
    read = [*layout.headers.values(), *filter(None, [layout.signal])]
    table.attrs = {
        "headers": tuple(title for title in body.titles if title),
        "mapped": {header.name for header in read if is_mapped(header, mapping)},
        "account": account,
        "sheet": grid.sheet,
        "metric": x is not None
        and (x.unit in LENGTH or x.text.lower().rstrip(")]").endswith(("_m", " m", "(m", "[m"))),
        "wide": any(level.ap or level.bssid for level in layout.levels.values()),
        "marks": marks,
    }
    return table


def _with_levels(
    table: pd.DataFrame, reader: CellReader, layout: TableLayout, dialect: Dialect, warn: Warn
) -> tuple[pd.DataFrame, bool]:
    positions, columns = list(layout.levels), list(layout.levels.values())
    check_size(reader.path, len({(level.ap, level.bssid) for level in columns}))
    header = layout.signal or Header("", "rssi_dbm")
    single = len(columns) == 1 and layout.signal is not None
    written = reader.numbers(positions[0] if single else positions, header, wide.WRITTEN_LEVEL)
    levels = silence.rssi_dbm(written, dialect, reader.path, warn).reshape(len(table), len(columns))
    written = written.reshape(levels.shape)
    row, which = np.nonzero((levels >= 0) | (levels <= -128))
    if len(row):
        cell = reader.body.texts[reader.body.codes[row[0], positions[which[0]]]]
        unsigned = not (levels < 0).any() and not dialect.unsigned_rssi
        cure = (
            "If the minus was left off, add --unsigned-rssi; a percentage cannot be read."
            if unsigned
            else f"If it stands for silence, add --not-heard {written[row[0], which[0]]:g}."
        )
        problem = f"{columns[which[0]].title} {quoted(cell)} is impossible. {COLUMNS['rssi_dbm'].rule} {cure}"
        raise row_error(reader.path, table.index[row].tolist(), problem)
    marks = bool((np.isnan(levels) & ~np.isnan(written)).any())
    if single:
        at = sum(position < positions[0] for position in layout.headers)
        table.insert(at, "rssi_dbm", levels[:, 0])
        return table, marks
    return wide.stacked(table, levels, ~np.isnan(written), columns), marks


def _account(path: Path, grid: Grid, reader: CellReader, layout: TableLayout) -> ColumnAccount:
    read, unread = {}, []
    for position, title in enumerate(reader.body.titles):
        shown = title or f"column {position + 1}"
        header = layout.headers.get(position) or (
            layout.signal if list(layout.levels) == [position] else None
        )
        if header:
            units = column(header.name).units
            converted = units.get(header.unit, float) is not float
            read[shown] = f"{header.name}, from {header.unit}" if converted else header.name
        elif position in layout.levels:
            read[shown] = layout.levels[position].meaning
        elif title or reader.body.filled(position):
            unread.append(shown)
    return ColumnAccount(
        storable(path) + (f", sheet {grid.sheet}" if grid.sheet else ""), read, tuple(unread)
    )


def _warn_of_spelling(names: list[str], path: Path, warn: Warn) -> None:
    if foreign := [name for name in names if not name.isascii()]:
        warn(
            f"{path} is not UTF-8, so it was read as Windows-1252. If {quoted(foreign[0])} is misspelt, give "
            "its --encoding, or save the file as UTF-8."
        )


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
