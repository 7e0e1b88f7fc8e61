"""Where the locations are: what the sources say, then the table of locations, then the floor plan."""

from __future__ import annotations

import re
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from collector.errors import InputError
from collector.tables.problems import Warn, listed, quoted
from fitting.data.observations import WALL_TYPE_PREFIX, geometry_columns
from fitting.floorplan.geometry import distances_m

if TYPE_CHECKING:
    from fitting.floorplan.plan import FloorPlan

_POSITION = ["x_m", "y_m"]


class LocationTable(NamedTuple):
    """Of locations."""

    path: Path
    rows: pd.DataFrame


def located(
    locations: pd.DataFrame, table: LocationTable | None, plan: FloorPlan | None, warn: Warn
) -> pd.DataFrame:
    """For one AP, which the plan places or else is at the origin."""
    locations = with_table(locations, table, warn)
    if plan is not None:
        return on_plan(locations, plan, warn)
    warn_of_unused_floors(locations, warn)
    return locations


def with_table(locations: pd.DataFrame, table: LocationTable | None, warn: Warn) -> pd.DataFrame:
    locations = locations.reset_index(drop=True)
    return locations if table is None else _with_table(locations, table.rows, table.path, warn)


def as_written(locations: pd.DataFrame, plan: FloorPlan | None) -> pd.DataFrame:
    """A survey's locations without what was worked out from coordinates, so that it is worked out afresh."""
    if plan is None or len(plan.aps) != 1:
        derived = pd.DataFrame({"distance_m": distances_m(locations[_POSITION])})
    else:
        given = [name for name in ("height_m", "floor", *_POSITION) if name in locations]
        derived = plan.locate(locations[given]).drop(columns=given)
    names = [name for name in derived.columns if name in locations]
    written = locations.assign(**{n: locations[n].mask(np.isclose(locations[n], derived[n])) for n in names})
    return written.drop(columns=[name for name in names if written[name].isna().all()])


def _with_table(locations: pd.DataFrame, table: pd.DataFrame, path: Path, warn: Warn) -> pd.DataFrame:
    """The table's values win, so that it can correct a survey."""
    columns = geometry_columns(table)
    rows = _matching_rows(locations["location"], table["location"])
    given = table[columns].reindex(rows).set_axis(locations.index)
    own = locations.reindex(columns=list(dict.fromkeys([*geometry_columns(locations), *columns]))).astype(
        float
    )
    changed = given.notna() & own[columns].notna() & ~np.isclose(given, own[columns])
    if (moved := changed.any(axis=1)).any():
        first = int(moved.argmax())
        name = str(changed.iloc[first].idxmax())
        which, *others = map(quoted, locations["location"][moved])
        warn(
            f"{path}, row {rows[first]:.0f}: {name} {given[name][first]:g} replaces the source's "
            f"{own[name][first]:g} for location {which}."
            + (f" It also changes {listed(others)}." if others else "")
        )
    # A total and its parts must not come from different counts.
    walls = [name for name in own.columns if name == "walls" or name.startswith(WALL_TYPE_PREFIX)]
    typed = given.filter(regex=f"^{WALL_TYPE_PREFIX}").notna().any(axis=1)
    own.loc[typed | changed.get("walls", False), walls] = np.nan
    return locations[["location"]].join(
        own.assign(**{name: given[name].fillna(own[name]) for name in columns})
    )


def _matching_rows(wanted: pd.Series[str], names: pd.Series[str]) -> pd.Series[float]:
    """`Pos07` finds `7`, unless another name on either side could be meant."""
    exact = dict(zip(names, names.index, strict=True))
    loose = {loose_name(name): row for name, row in exact.items()}
    ours, theirs = Counter(map(loose_name, wanted)), Counter(map(loose_name, names))

    def row(name: str) -> float:
        key = loose_name(name)
        return float(exact.get(name, loose[key] if ours[key] == theirs[key] == 1 else np.nan))

    return wanted.map(row).astype(float)


def loose_name(name: str) -> str:
    bare = re.sub(r"^(position|pos|location|loc|#)[-_ ]?(?=.)", "", name.casefold())
    return re.sub(r"^0*([0-9]+?)(\.0+)?$", r"\1", bare)


def on_plan(locations: pd.DataFrame, plan: FloorPlan, warn: Warn) -> pd.DataFrame:
    if locations.reindex(columns=_POSITION).isna().all(axis=None):
        warn("No location has x_m and y_m, so none can be placed on the floor plan.")
    for disagreement in plan.disagreements(locations):
        warn(disagreement)
    return plan.locate(locations)


def warn_of_unused_floors(locations: pd.DataFrame, warn: Warn) -> None:
    known = locations.reindex(columns=["floor", "floors"])
    if known["floor"].nunique() > 1 and known["floors"].isna().all():
        warn(
            "The column floor counts only with a floor plan or the AP's position, so every location is taken "
            "to be on the AP's floor. Give --ap-at X,Y,FLOOR, or add a column floors: how many are crossed."
        )


def check_placed(locations: pd.DataFrame, runs: pd.DataFrame, table: LocationTable | None) -> None:
    """Where there is geometry at all, every measured location needs a distance."""
    distance_m = distances_m(locations)
    if table is None and distance_m.isna().all():
        return
    where = f"to {table.path}" if table else "to the source, or in a table given with --locations"
    for wrong, problem in (
        (distance_m.isna(), f"has no distance_m, or x_m and y_m. Add them {where}."),
        (
            distance_m <= 0,
            "is at (0, 0), where the AP is taken to be, so its distance is zero. Give the AP's position with "
            "--ap-at X,Y, or estimate it with --locate; or give the location's distance_m.",
        ),
    ):
        first = runs[runs["location"].isin(locations["location"][wrong])].drop_duplicates("location")
        if len(first):
            name, *others = map(quoted, first["location"])
            also = f" The same holds for {listed(others)}." if others else ""
            origin = first["origin"].iloc[0]
            if table and (row := _matching_rows(first["location"], table.rows["location"]).iloc[0]) > 0:
                origin = f"{table.path}, row {row:.0f}"
            raise InputError(f"{origin}: location {name} {problem}{also}")
