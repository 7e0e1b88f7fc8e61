"""Tables of places: the locations of a survey, and the points to predict at."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from collector.errors import InputError
from collector.tables.channels import USUAL_MHZ, check_channels, stated_mhz
from collector.tables.dialect import Dialect
from collector.tables.problems import Warn, python_warning, quoted, row_error
from collector.tables.table_reader import read_table, require
from fitting.data.observations import geometry_columns


def read_locations(
    path: Path | str, columns: Mapping[str, str] | None = None, *, warn: Warn = python_warning
) -> pd.DataFrame:
    """`location`, and the geometry and `note` if the file gives them, indexed by row number."""
    return as_locations(read_table(path, columns, warn=warn), path)


def as_locations(table: pd.DataFrame, path: Path | str) -> pd.DataFrame:
    require(table, ("location",), path, "a table of locations")
    names = table["location"]
    if (names == "").any():
        raise row_error(path, list(table.index[names == ""]), "the location has no name. Give it one.")
    if names.duplicated().any():
        name = names[names.duplicated()].iloc[0]
        first, *again = table.index[names == name]
        raise row_error(
            path, again, f"location {quoted(name)} is in row {first} already. Keep one row for it."
        )
    check_coordinates(table, path)
    return table[["location", *geometry_columns(table), *{"note"} & set(table.columns)]]


def read_points(
    path: Path | str,
    columns: Mapping[str, str] | None = None,
    *,
    warn: Warn = python_warning,
    dialect: Dialect | None = None,
) -> pd.DataFrame:
    """The known columns that the file has, indexed by row number. A channel or a band gives the frequency."""
    table = read_table(path, columns, warn=warn, dialect=dialect)
    require(table, ("distance_m", "x_m", "rssi_dbm", "path_loss_db", "location"), path, "a table of points")
    check_coordinates(table, path)
    check_channels(table, path)
    if (account := table.attrs.pop("account")).unread:
        warn(f"{path}: not read: {account.unread_text}.")
    if "channel" in table or "band" in table:
        table["frequency_mhz"] = stated_mhz(table).fillna(
            table.reindex(columns=["band"])["band"].map(USUAL_MHZ)
        )
    if dialect and dialect.m_per_unit and "x_m" in table:
        table[["x_m", "y_m"]] *= dialect.m_per_unit
    return table


def check_coordinates(table: pd.DataFrame, path: Path | str) -> None:
    if ("x_m" in table) != ("y_m" in table):
        raise InputError(
            f"{path} has only one of the columns x_m and y_m. Add the other, or rename this one."
        )
    if "x_m" in table and (half := table["x_m"].isna() != table["y_m"].isna()).any():
        raise row_error(
            path, list(table.index[half]), "only one of x_m and y_m is given. Give both or neither."
        )
