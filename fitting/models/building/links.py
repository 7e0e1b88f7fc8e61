"""Places, the APs that reach them, and what was read on each link, as arrays."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fitting.data.points import OVERHEAD_M
from fitting.floorplan.drawing import Ap
from fitting.floorplan.plan import FloorPlan
from fitting.statistics.arrays import Floats, Indices, Mask

_FLOOR_APART_M = 1000.0


@dataclass(frozen=True, eq=False)
class Places:
    x_m: Floats
    y_m: Floats
    floor: Floats
    height_m: Floats  # NaN where it is not known

    @classmethod
    def of(cls, columns: Any, floor: float = 0.0) -> Places:
        """From a table or a dictionary of columns. A place that names no floor is on `floor`."""
        x_m, y_m = (np.asarray(columns[name], float) for name in ("x_m", "y_m"))
        floors, height_m = (
            np.asarray(columns[name], float) if name in columns else np.full(len(x_m), np.nan)
            for name in ("floor", "height_m")
        )
        return cls(x_m, y_m, np.where(np.isnan(floors), floor, floors), height_m)

    def __len__(self) -> int:
        return len(self.x_m)

    def take(self, rows: Indices | Mask | slice) -> Places:
        return Places(self.x_m[rows], self.y_m[rows], self.floor[rows], self.height_m[rows])

    @property
    def floors(self) -> Floats:
        """What a floor plan falls back on for a place with no `floor`, which these all have."""
        return np.zeros(len(self))

    @cached_property
    def xy_m(self) -> Floats:
        return np.column_stack([self.x_m, self.y_m])

    def spread_out(
        self, most: int, least_m: float = 0.0, weight: Floats | float = 1.0
    ) -> tuple[Indices, Floats]:
        """Up to `most` rows, each the farthest from those before it, and how far that was, times `weight`."""
        rows, gaps_m = [0], [np.inf]
        squares = np.full(len(self), np.inf)
        spots, storeys, weight = self.x_m + 1j * self.y_m, self.floor * _FLOOR_APART_M, np.square(weight)
        while len(rows) < most:
            apart = spots - spots[rows[-1]]
            apart = apart.real**2 + apart.imag**2 + (storeys - storeys[rows[-1]]) ** 2
            row = int(np.minimum(squares, weight * apart, out=squares).argmax())
            if squares[row] <= least_m**2:
                break
            rows.append(row)
            gaps_m.append(float(squares[row]) ** 0.5)
        return np.array(rows), np.array(gaps_m)

    def gaps_m(self, others: Places) -> Floats:
        """From each of these to each of the others. Another floor is farther than anywhere on one's own."""
        apart = (self.floor[:, None] != others.floor) * _FLOOR_APART_M
        x_m, y_m = self.x_m[:, None] - others.x_m, self.y_m[:, None] - others.y_m
        return np.asarray(np.sqrt(x_m * x_m + y_m * y_m) + apart)


def same_spot(one: Ap, other: Ap) -> bool:
    return one.floor == other.floor and bool(np.hypot(one.x_m - other.x_m, one.y_m - other.y_m) <= 0.01)


@dataclass(frozen=True)
class Source:
    """An AP as the model sees it."""

    ap: Ap
    spread_m: float = 0.0  # the RMS error of its position, if it was located
    outside: bool = False
    power_db: float = 0.0  # its TX power over the building's usual one, where both are known


@dataclass(frozen=True, eq=False)
class Rays:
    """From one AP to some places."""

    source: Source
    places: Places
    plan: FloorPlan

    @cached_property
    def offset_m(self) -> Floats:
        return self.places.xy_m - (self.source.ap.x_m, self.source.ap.y_m)

    @cached_property
    def level_m(self) -> Floats:
        return np.sqrt(self.offset_m[:, 0] ** 2 + self.offset_m[:, 1] ** 2)

    @cached_property
    def floors(self) -> Floats:
        return np.abs(self.places.floor - self.source.ap.floor)

    @cached_property
    def _within_m(self) -> Floats:
        """How far above the AP, floors apart. NaN unless both heights are known."""
        ap = self.source.ap
        return self.places.height_m - (np.nan if ap.height_m is None else ap.height_m)

    @cached_property
    def slant_m(self) -> Floats:
        """As a floor plan has it: heights that are not known are equal."""
        storeys_m = (self.places.floor - self.source.ap.floor) * self.plan.floor_height_m
        return np.sqrt(
            self.level_m**2 + (storeys_m + np.where(np.isnan(self._within_m), 0, self._within_m)) ** 2
        )

    @cached_property
    def distance_m(self) -> Floats:
        """Blurred by the doubt in the AP's position, as the mean of log d over that doubt would be."""
        blur = np.where(np.isnan(self._within_m), OVERHEAD_M**2, 0.1) + self.source.spread_m**2 / 3
        return np.asarray(np.sqrt(self.slant_m**2 + blur))

    @cached_property
    def walls(self) -> Floats:
        """The drawn walls on each ray: a column for each of the plan's materials."""
        if not self.plan.materials:
            return np.zeros((len(self.places), 0))
        crossings = self.plan.seen_from(self.source.ap).crossings(self.places)
        return crossings.totals(self.plan.segments.material, len(self.plan.materials))


@dataclass(frozen=True, eq=False)
class Readings:
    """One AP's links."""

    place: Indices
    rssi_dbm: Floats  # NaN where it was silent
    merged: Floats  # how many neighbouring links each stands for
    method: Indices  # 0 for the method that predictions are in; each other one has an offset of its own

    def __len__(self) -> int:
        return len(self.place)

    @property
    def heard(self) -> Mask:
        return ~np.isnan(self.rssi_dbm)

    def take(self, rows: Indices | Mask) -> Readings:
        return Readings(self.place[rows], self.rssi_dbm[rows], self.merged[rows], self.method[rows])

    def thinned(
        self, places: Places, expected_dbm: Floats, most: int, weight: Floats | float = 1.0
    ) -> Readings:
        """At most so many. Heard neighbours are averaged, about `expected_dbm`; of silent ones, one stays.

        More are kept where `weight` is high.
        """
        if len(self) <= most:
            return self
        here = places.take(self.place)
        # Only links of one kind are neighbours.
        kinds = replace(here, floor=here.floor + 1e3 * (2 * self.method + self.heard))
        kept = kinds.spread_out(most, weight=weight)[0]
        nearest = kinds.gaps_m(kinds.take(kept)).argmin(axis=1)
        merged = np.bincount(nearest, self.merged).astype(float)
        excess_db = np.bincount(nearest, self.merged * (self.rssi_dbm - expected_dbm)) / merged
        return Readings(self.place[kept], expected_dbm[kept] + excess_db, merged, self.method[kept])
