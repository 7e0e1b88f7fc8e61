"""A campaign's locations: from a table, checked against each other, and placed on the floor plan."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError

from collector.campaign.mistakes import key_mistakes
from collector.campaign.schema import FARTHEST_M, NEAREST_M, WALL_TYPE_PREFIX, Location
from collector.errors import InputError
from fitting.errors import FitError

if TYPE_CHECKING:
    import pandas as pd

    from fitting.floorplan.plan import FloorPlan


def read_location_table(path: Path, warn: Callable[[str], None]) -> tuple[Location, ...]:
    from collector.tables import read_locations

    locations = []
    for number, row in read_locations(path, warn=warn).iterrows():
        try:
            locations.append(Location.model_validate(_known(row.to_dict())))
        except ValidationError as error:
            raise InputError(f"{path}, row {number}: {key_mistakes(error, Location)[0]}") from None
    return tuple(locations)


def _known(row: dict[Any, Any]) -> dict[str, Any]:
    return {
        name: value
        for name, value in row.items()
        if (name in Location.model_fields or name.startswith(WALL_TYPE_PREFIX))
        and value != ""
        and not (isinstance(value, float) and math.isnan(value))
    }


def location_mistakes(
    locations: Sequence[Location], plan: FloorPlan | None, *, scanning: bool = False
) -> Iterator[str]:
    seen = set()
    for each in locations:
        which = f"locations: {each.location!r}"
        if each.location in seen:
            yield f"{which} is listed twice. Rename one; to measure a place twice, set sweep.repeats."
        seen.add(each.location)
        if (each.x_m is None) != (each.y_m is None):
            yield f"{which} has only one of x_m and y_m. Give both."
        elif each.distance_m is None and each.x_m is None and not scanning:
            yield f"{which} has no position. Give distance_m, or x_m and y_m."
    if locations and not scanning and (plan or any(each.x_m is not None for each in locations)):
        try:
            table = geometry(locations, plan)
        except FitError as error:
            yield f"locations: {error}"
            return
        for name in table["location"][table["distance_m"] < NEAREST_M]:
            yield f"locations: {name!r} has the AP's own x_m and y_m. Move it, or give distance_m."
        for name in table["location"][table["distance_m"] > FARTHEST_M]:
            yield f"locations: {name!r} is over 100 km from the AP. Check the unit and origin of x_m and y_m."


def as_table(locations: Sequence[Location]) -> pd.DataFrame:
    """A table of locations, with only what was written."""
    import pandas as pd

    table = pd.DataFrame([each.to_row() for each in locations], columns=None if locations else ["location"])
    numbers = ["distance_m", "walls", "floors", "height_m", "x_m", "y_m"]
    numbers += sorted(name for name in table.columns if name.startswith(WALL_TYPE_PREFIX) or name == "floor")
    return table.reindex(columns=["location", *numbers]).astype(dict.fromkeys(numbers, float))


def geometry(
    locations: Sequence[Location], plan: FloorPlan | None, *, scanning: bool = False
) -> pd.DataFrame:
    """A table of locations, with the distances and walls that follow from the rest filled in.

    A scan has no one AP to count them from. Its locations are on floor 0 unless they say otherwise.
    """
    from fitting.floorplan.geometry import distances_m

    table = as_table(locations)
    wall_types = [name for name in table.columns if name.startswith(WALL_TYPE_PREFIX)]
    table["walls"] = table["walls"].fillna(table[wall_types].sum(axis=1, min_count=1))
    if scanning:
        floor = table["floor"] if "floor" in table else table["floors"] * math.nan
        return table.assign(floor=floor.mask(floor.isna() & table["x_m"].notna() & table["floors"].isna(), 0))
    if plan is not None:
        return plan.locate(table)
    return table.assign(distance_m=distances_m(table))


def located(
    locations: Sequence[Location], plan: FloorPlan | None, *, scanning: bool = False
) -> list[Location]:
    if not locations:
        return []
    rows = geometry(locations, plan, scanning=scanning).to_dict("records")
    return [
        Location.model_validate(_known(row) | {"note": each.note})
        for each, row in zip(locations, rows, strict=True)
    ]
