"""The locations that the rows of a table of runs or measurements were taken at."""

import math
from pathlib import Path

import numpy as np
import pandas as pd

from collector.tables.channels import check_channels
from collector.tables.locations import check_coordinates
from collector.tables.problems import quoted, row_error, storable
from fitting.data.observations import WALL_TYPE_PREFIX, geometry_columns


def link_columns(table: pd.DataFrame) -> list[str]:
    """Those of the table's columns that are counted from an AP."""
    counted = ("distance_m", "walls", "floors")
    return [name for name in table.columns if name in counted or name.startswith(WALL_TYPE_PREFIX)]


def named_places(table: pd.DataFrame, path: Path) -> tuple["pd.Series[str]", pd.DataFrame]:
    """Each row's location, and the locations. Where none is named, equal geometry is one location."""
    check_coordinates(table, path)
    check_channels(table, path)
    geometry = table[geometry_columns(table)]
    if "location" not in table and not len(geometry.columns):
        name = storable(path.stem)
        return pd.Series(name, table.index), pd.DataFrame({"location": [name]})
    names = table["location"].copy() if "location" in table else pd.Series("", table.index, dtype=str)
    if (unnamed := names == "").any():
        placed = geometry.reindex(columns=["distance_m", "x_m"]).notna().any(axis=1)
        if (lost := unnamed & ~placed).any():
            raise row_error(
                path,
                list(table.index[lost]),
                "there is no location, distance_m or x_m and y_m. Fill one in, or remove the row.",
            )
        names.loc[unnamed.to_numpy()] = _by_geometry(geometry[unnamed])

    # The spots of a location's small grid may each have their own coordinates. The centre's count.
    centre = table["spot"] == "" if "spot" in table else pd.Series(True, table.index)
    refuse_two_places(geometry[centre], names[centre], path)
    at_centres = geometry[centre].groupby(names[centre], sort=False).first()
    locations = at_centres.reindex(names.unique()).fillna(geometry.groupby(names, sort=False).median())
    return names, locations.rename_axis("location").reset_index()


def _by_geometry(geometry: pd.DataFrame) -> np.ndarray:
    groups = geometry.groupby(list(geometry.columns), sort=False, dropna=False).ngroup()
    distinct = geometry[~groups.duplicated()].to_dict("records")
    names = [
        _name({str(key): value for key, value in row.items() if not math.isnan(value)}) for row in distinct
    ]
    return np.array(names, object)[groups.to_numpy()]


def _name(given: dict[str, float]) -> str:
    """Such as `(3, 4) 5 m, walls 2`."""
    where = [f"({given.pop('x_m'):.10g}, {given.pop('y_m'):.10g})"] if "x_m" in given else []
    where += [f"{given.pop('distance_m'):.10g} m"] if "distance_m" in given else []
    return ", ".join([" ".join(where), *(f"{name} {value:.10g}" for name, value in given.items())])


def refuse_two_places(geometry: pd.DataFrame, names: "pd.Series[str]", path: Path) -> None:
    for column in geometry.columns:
        values = geometry[column]
        first = values.groupby(names, sort=False).transform("first")
        if (differs := values.notna() & (values != first)).any():
            at = int(differs.argmax())
            raise row_error(
                path,
                list(geometry.index[differs]),
                f"location {quoted(names.iloc[at])} has {column} {values.iloc[at]:g} here and "
                f"{first.iloc[at]:g} above. Correct one, or give each place a name of its own.",
            )
