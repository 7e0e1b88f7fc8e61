"""Places and settings at which a model is evaluated, as arrays."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

import numpy as np

from fitting.floorplan.plan import FloorPlan
from fitting.statistics.arrays import Floats, Indices, Mask

# Where heights are not known, an AP hangs about this far above the laptop.
OVERHEAD_M = 1.5

_NUMBERS = (
    *("distance_m", "walls", "floors", "floor", "height_m", "x_m", "y_m"),
    *("frequency_mhz", "bandwidth_mhz", "tx_power_dbm"),
)


class Input(StrEnum):
    """What a model may need to know of a point beyond its distance and frequency."""

    WALLS = "walls"
    WALL_TYPES = "wall types"
    COORDINATES = "coordinates"
    FLOOR_PLAN = "floor plan"  # and coordinates on it


@dataclass(frozen=True, eq=False)
class Points:
    """Arrays of one length. Unknown is NaN, but unknown `floors` is 0: the AP's own floor."""

    distance_m: Floats
    walls: Floats
    floors: Floats  # crossed
    floor: Floats  # the floor plan's number for it
    height_m: Floats
    x_m: Floats
    y_m: Floats
    frequency_mhz: Floats
    bandwidth_mhz: Floats
    tx_power_dbm: Floats
    walls_by_type: Mapping[str, Floats]
    floor_plan: FloorPlan | None = None

    @classmethod
    def of(cls, columns: Any, floor_plan: FloorPlan | None = None) -> Points:
        """From a DataFrame or a dictionary of columns, named as in a table of points. Scalars repeat."""
        names = [name for name in columns if name in _NUMBERS or str(name).startswith("walls_")]
        arrays = np.broadcast_arrays(*(np.atleast_1d(np.asarray(columns[name], float)) for name in names))
        given = dict(zip(names, arrays, strict=True))
        numbers = {name: given.get(name, np.full(len(arrays[0]), np.nan)) for name in _NUMBERS}
        numbers["floors"] = np.nan_to_num(numbers["floors"])
        by_type = {name.removeprefix("walls_"): given[name] for name in names if name not in _NUMBERS}
        if by_type:
            # A row that counts one type has counted them all; a row that counts none says nothing.
            counted = ~np.isnan(list(by_type.values())).all(axis=0)
            by_type = {name: np.where(counted, np.nan_to_num(n), np.nan) for name, n in by_type.items()}
            numbers["walls"] = np.where(np.isnan(numbers["walls"]), sum(by_type.values()), numbers["walls"])
        return cls(**numbers, walls_by_type=by_type, floor_plan=floor_plan)

    def __len__(self) -> int:
        return len(self.distance_m)

    def take(self, rows: Indices | Mask | slice) -> Points:
        return Points(
            **{name: getattr(self, name)[rows] for name in _NUMBERS},
            walls_by_type={name: count[rows] for name, count in self.walls_by_type.items()},
            floor_plan=self.floor_plan,
        )

    @property
    def ap_xy_m(self) -> tuple[float, float]:
        return (0.0, 0.0) if self.floor_plan is None else self.floor_plan.ap_xy_m

    def gives(self, needed: Input) -> Mask:
        if needed is Input.WALLS:
            return ~np.isnan(self.walls)
        if needed is Input.WALL_TYPES:
            first = next(iter(self.walls_by_type.values()), np.full(len(self), np.nan))
            return ~np.isnan(first)
        placed = ~(np.isnan(self.x_m) | np.isnan(self.y_m))
        return placed & (needed is Input.COORDINATES or self.floor_plan is not None)

    def without(self, inputs: Iterable[Input]) -> Points:
        """The same points as told by someone who knows less."""
        unknown = np.full(len(self), np.nan)
        points = self
        for dropped in inputs:
            if dropped is Input.WALLS:
                points = replace(points, walls=unknown, walls_by_type={})
            elif dropped is Input.WALL_TYPES:
                points = replace(points, walls_by_type={})
            else:
                points = replace(points, x_m=unknown, y_m=unknown)
        return points
