"""What all APs share: a trend, the drawn walls, and maps of attenuation and of good and bad places.

Each is a set of columns for a link, whose weights are normal about 0 with one deviation for each group.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fitting.models.building.links import Places, Rays
from fitting.statistics.arrays import Floats, Indices

# Means and deviations, in dB of signal. The level is that of a usual AP at 10 m.
TREND = {
    "level": (-60.0, 15.0),
    "decade": (-23.0, 7.0),
    "metre": (-0.2, 0.2),
    "floor": (-13.0, 7.0),
    "any floor": (-4.0, 9.0),
    "decade through a floor": (4.0, 7.0),
    "outside": (0.0, 6.0),
}
_WALL_DB, _FURTHER_WALLS_DB, _MATERIAL_DB = (-4.5, 2.5), (-1.5, 3.0), (0.0, 3.5)
# The usual deviation of each group whose size the readings decide.
SIZES_DB = {
    "bends": 1.5,
    "bearing": 1.0,
    "attenuation": 1.5,
    "wide attenuation": 1.5,
    "place": 1.0,
    "wide place": 1.5,
}
_BEND_OCTAVES = np.arange(0.0, 7.0, dtype=np.float32)
_MOST_PATCHES, _WIDE_PATCHES, _LEAST_PATCH_M = 96, 16, 2.0


@dataclass(frozen=True, eq=False)
class Patches:
    """Round patches that cover the survey, each on one floor."""

    centres: Places
    width_m: float

    def crossed(self, rays: Rays) -> Floats:
        """How much of each patch each ray passes through: 1 for all of it, through its middle."""
        ap = rays.source.ap
        centres = ((self.centres.xy_m - (ap.x_m, ap.y_m)) / self.width_m).astype(np.float32).T
        unit = (rays.offset_m / np.maximum(rays.level_m, 1e-6)[:, None]).astype(np.float32)
        along = unit @ centres
        length = (rays.level_m / self.width_m).astype(np.float32)[:, None]
        # The line integral of a Gaussian, with tanh for the error function.
        share = np.tanh(0.85 * along) + np.tanh(0.85 * (length - along))
        share *= np.exp(np.maximum((along * along - (centres**2).sum(axis=0)) / 2, -20))
        # A ray to another floor spends half of its way on each.
        share *= (self._on(rays.places) + (self.centres.floor == ap.floor).astype(np.float32)) / 4
        return np.asarray(share)

    def around(self, places: Places) -> Floats:
        """How far inside each patch each place is."""
        origin_m = self.centres.xy_m[0]
        (x, y), (u, v) = (
            ((each.xy_m - origin_m) / self.width_m).astype(np.float32).T for each in (places, self.centres)
        )
        squares = (x[:, None] - u) ** 2 + (y[:, None] - v) ** 2
        return np.asarray(np.exp(np.maximum(squares / -2, -20)) * self._on(places))

    def _on(self, places: Places) -> Floats:
        return np.asarray((places.floor[:, None] == self.centres.floor).astype(np.float32))


@dataclass(frozen=True, eq=False)
class Terms:
    fine: Patches
    wide: Patches
    turn: float  # of the building's walls from the x axis, in radians
    farthest_m: float  # of the links that were heard
    materials: tuple[str, ...]

    @classmethod
    def of(cls, places: Places, heard: Sequence[Rays]) -> Terms:
        """`heard` holds the links on which something arrived."""
        parts = [places]
        for rays in heard:
            ap, ends = rays.source.ap, rays.places.take(slice(None, None, len(rays.places) // 12 + 1))
            if not rays.source.outside:
                parts += [
                    Places(ap.x_m + s * (ends.x_m - ap.x_m), ap.y_m + s * (ends.y_m - ap.y_m), *rest)
                    for s in (0.1, 0.5)
                    for rest in [(np.full(len(ends), float(ap.floor)), ends.height_m)]
                ]
        names = ("x_m", "y_m", "floor")
        reached = Places.of({name: np.concatenate([getattr(p, name) for p in parts]) for name in names})
        rows, gaps_m = reached.spread_out(_MOST_PATCHES, _LEAST_PATCH_M)
        fine, wide = (
            Patches(reached.take(rows[:count]), float(np.clip(0.7 * gaps_m[:count].min(), 1.5, 50)))
            for count in (_MOST_PATCHES, min(_WIDE_PATCHES, len(rows) // 4 + 1))
        )
        farthest_m = max(float(rays.distance_m.max(initial=10.0)) for rays in heard)
        return cls(fine, wide, _turn(reached.xy_m), farthest_m, heard[0].plan.materials)

    @cached_property
    def groups(self) -> dict[str, slice]:
        """The columns of each."""
        fine, wide = len(self.fine.centres), len(self.wide.centres)
        counts = {"trend": len(self._prior[0]), "bends": len(_BEND_OCTAVES), "bearing": 5}
        counts |= {"attenuation": fine, "wide attenuation": wide, "place": fine, "wide place": wide}
        ends = np.cumsum(list(counts.values())).tolist()
        return {
            name: slice(end - count, end) for (name, count), end in zip(counts.items(), ends, strict=True)
        }

    @cached_property
    def _prior(self) -> Floats:
        walls = [_WALL_DB, _FURTHER_WALLS_DB, *[_MATERIAL_DB] * len(self.materials)] if self.materials else []
        prior = np.array([*TREND.values(), *walls]).T
        if self.materials:  # the walls account for what the distance otherwise would
            prior[0, 1:3] = -21.0, -0.03
        return prior

    def deviations(self, sizes_db: dict[str, float]) -> Floats:
        """Of every column's weight."""
        sized = [
            np.full(part.stop - part.start, sizes_db[name])
            for name, part in self.groups.items()
            if name != "trend"
        ]
        return np.concatenate([self._prior[1], *sized])

    def trend(self, weights: Floats) -> Floats:
        """The trend's coefficients, which are the first columns' weights about their prior means."""
        return np.asarray(self._prior[0] + weights[self.groups["trend"]])

    def at(self, rays: Rays) -> tuple[Floats, Floats]:
        """What is expected of each link before any reading, and its columns."""
        distance_m, floors = rays.distance_m, rays.floors
        decades, through = np.log10(distance_m / 10), np.minimum(floors, 1)
        ones = np.ones(len(floors))
        trend = [
            ones,
            decades,
            distance_m - 10,
            floors,
            through,
            through * decades,
            ones * rays.source.outside,
        ]
        if self.materials:
            walls = rays.walls.sum(axis=1)
            trend += [walls, np.sqrt(1 + 8 * walls) / 2 - 0.5 - walls, *rays.walls.T]
        columns = np.empty((len(floors), self.groups["wide place"].stop), np.float32)
        expected_dbm = self._prior[0] @ trend + rays.source.power_db
        # What the readings say of the loss per metre is not carried beyond them: it may be a gain.
        trend[2] = np.minimum(distance_m, self.farthest_m) - 10
        octaves = np.log2(np.minimum(distance_m, self.farthest_m)).astype(np.float32)
        parts = {
            "trend": np.transpose(trend),
            "bends": np.exp(-0.5 * (octaves[:, None] - _BEND_OCTAVES) ** 2),
            "bearing": self._bearing(rays),
            "attenuation": self.fine.crossed(rays),
            "wide attenuation": self.wide.crossed(rays),
            "place": self.fine.around(rays.places),
            "wide place": self.wide.around(rays.places),
        }
        for name, part in parts.items():
            columns[:, self.groups[name]] = part
        return expected_dbm, columns  # type: ignore[return-value]

    def _bearing(self, rays: Rays) -> Floats:
        """Signal carries along corridors and rows of rooms, and meets most walls when it runs askew."""
        u, v = np.abs(turned(rays.offset_m, self.turn)).T
        blur_m = 2.0 + rays.source.spread_m
        askew = np.minimum(u, v)
        columns = [np.log1p(u / blur_m), np.log1p(v / blur_m), 2 * np.log1p(askew / blur_m)]
        columns += [3 * np.tanh(askew / (1.5 * blur_m)), np.minimum(askew, self.farthest_m) / 8]
        return np.column_stack(columns) * np.where(rays.floors > 0, 0.5, 1.0)[:, None]

    def to_json(self) -> dict[str, Any]:
        centres = self.fine.centres
        return {
            "patches": {name: getattr(centres, name).tolist() for name in ("x_m", "y_m", "floor")},
            "wide_patches": len(self.wide.centres),
            "widths_m": [self.fine.width_m, self.wide.width_m],
            "turn": self.turn,
            "farthest_m": self.farthest_m,
        }

    @classmethod
    def from_json(cls, document: Any, materials: tuple[str, ...]) -> Terms:
        centres, (fine_m, wide_m) = Places.of(document["patches"]), document["widths_m"]
        wide = Patches(centres.take(slice(document["wide_patches"])), float(wide_m))
        turn, farthest_m = float(document["turn"]), float(document["farthest_m"])
        return cls(Patches(centres, float(fine_m)), wide, turn, farthest_m, materials)


def turned(offset_m: Floats, turn: float) -> Floats:
    """Along the building's walls and across them."""
    return offset_m @ np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]])


def _turn(xy_m: Floats) -> float:
    """That of the smallest box around the survey. People mostly lay their axes along the walls."""
    turns = np.radians(np.arange(0.0, 90.0, 1.5))
    areas: Indices = np.array([np.prod(np.ptp(turned(xy_m, turn), axis=0) + 1) for turn in turns])
    return 0.0 if areas[0] < 1.25 * areas.min() else float(turns[np.argmin(areas)])
