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
from fitting.statistics.arrays import Floats, Singles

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
SIZES_DB = {"bends": 1.5, "bearing": 1.2, "attenuation": 2.0, "place": 1.5}
_BEND_OCTAVES = np.arange(0.0, 7.0, dtype=np.float32)
_MOST_PATCHES, _PLACE_PATCHES, _LEAST_PATCH_M = 112, 32, 2.0
_WIDTH = 0.6  # of the gap that a patch fills


@dataclass(frozen=True, eq=False)
class Patches:
    """Round patches that cover the survey, each on one floor.

    One fades as (1 + r^2)^-1.5, with r in widths, whose integral along a line takes only a square root.
    """

    centres: Places
    width_m: Floats  # of each

    def at(self, rays: Rays) -> tuple[Singles, Singles]:
        """How much of each patch each ray passes through (1 for all of it), and how deep in it each ends."""
        ap = rays.source.ap
        centres = ((self.centres.xy_m - (ap.x_m, ap.y_m)).T / self.width_m).astype(np.float32)
        unit = (rays.offset_m / np.maximum(rays.level_m, 1e-6)[:, None]).astype(np.float32)
        before = unit @ centres
        after = rays.level_m.astype(np.float32)[:, None] * (1 / self.width_m).astype(np.float32) - before
        from_ap = 1 + (centres**2).sum(axis=0)
        aside = np.maximum(from_ap - before * before, 1)
        from_end = aside + after * after
        near = 1 / np.sqrt(from_end)
        crossed = (before * (1 / np.sqrt(from_ap)) + after * near) / aside
        around = near / from_end
        if not rays.floors.any() and (self.centres.floor == ap.floor).all():
            return crossed * 0.5, around
        ends_on = (rays.places.floor[:, None] == self.centres.floor).astype(np.float32)
        # A ray to another floor spends half of its way on each.
        crossed *= (ends_on + (self.centres.floor == ap.floor).astype(np.float32)) * 0.25
        return crossed, around * ends_on


@dataclass(frozen=True, eq=False)
class Terms:
    patches: Patches
    turn: float  # of the building's walls from the x axis, in radians
    farthest_m: float  # of the links that were heard
    materials: tuple[str, ...]

    @classmethod
    def of(cls, places: Places, heard: Sequence[Rays]) -> Terms:
        """`heard` holds the links on which something arrived."""
        spots = [np.column_stack([places.xy_m, places.floor])]
        for rays in heard:
            ap, offset_m = rays.source.ap, rays.offset_m[:: len(rays.places) // 12 + 1]
            if not rays.source.outside:
                spots += [(ap.x_m, ap.y_m, ap.floor) + offset_m @ np.eye(2, 3) * way for way in (0.1, 0.5)]
        reached = Places.of(dict(zip(("x_m", "y_m", "floor"), np.vstack(spots).round(2).T, strict=True)))
        rows, gaps_m = reached.spread_out(_MOST_PATCHES, _LEAST_PATCH_M)
        # The first are the farthest apart, so they are wide and hold what is common to a whole wing.
        spacing_m = np.minimum(np.append(gaps_m[1:], gaps_m[-1]), np.hypot(*np.ptp(reached.xy_m, axis=0)) / 3)
        spacing_m[_PLACE_PATCHES:] = spacing_m[-1]
        patches = Patches(reached.take(rows), np.maximum(_WIDTH * spacing_m, _LEAST_PATCH_M).round(2))
        farthest_m = max(float(rays.distance_m.max(initial=10.0)) for rays in heard)
        return cls(patches, turn_of(reached.xy_m), farthest_m, heard[0].plan.materials)

    @cached_property
    def groups(self) -> dict[str, slice]:
        """The columns of each."""
        patches = len(self.patches.centres)
        counts = {"trend": len(self._prior[0]), "bends": len(_BEND_OCTAVES), "bearing": 5}
        counts |= {"attenuation": patches, "place": min(patches, _PLACE_PATCHES)}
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

    def at(self, rays: Rays) -> tuple[Floats, Singles]:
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
        columns = np.empty((len(floors), self.groups["place"].stop), np.float32)
        expected_dbm = self._prior[0] @ trend + rays.source.power_db
        # What the readings say of the loss per metre is not carried beyond them: it may be a gain.
        trend[2] = np.minimum(distance_m, self.farthest_m) - 10
        octaves = np.log2(np.minimum(distance_m, self.farthest_m)).astype(np.float32)
        crossed, around = self.patches.at(rays)
        parts = {
            "trend": np.transpose(trend),
            "bends": np.exp(-0.5 * (octaves[:, None] - _BEND_OCTAVES) ** 2),
            "bearing": self._bearing(rays),
            "attenuation": crossed,
            "place": around[:, :_PLACE_PATCHES],
        }
        for name, part in parts.items():
            columns[:, self.groups[name]] = part
        return expected_dbm, columns

    def _bearing(self, rays: Rays) -> Floats:
        """Signal carries along corridors and rows of rooms, and meets most walls when it runs askew."""
        u, v = np.abs(turned(rays.offset_m, self.turn)).T
        blur_m = 2.0 + rays.source.spread_m
        askew = np.minimum(u, v)
        columns = [np.log1p(u / blur_m), np.log1p(v / blur_m), 2 * np.log1p(askew / blur_m)]
        columns += [3 * np.tanh(askew / (1.5 * blur_m)), np.minimum(askew, self.farthest_m) / 8]
        return np.asarray(np.column_stack(columns) * np.where(rays.floors > 0, 0.5, 1.0)[:, None])

    def to_json(self) -> dict[str, Any]:
        patches = {name: getattr(self.patches.centres, name).tolist() for name in ("x_m", "y_m", "floor")}
        patches["width_m"] = self.patches.width_m.tolist()
        return {"patches": patches, "turn": self.turn, "farthest_m": self.farthest_m}

    @classmethod
    def from_json(cls, document: Any, materials: tuple[str, ...]) -> Terms:
        patches = Patches(Places.of(document["patches"]), np.array(document["patches"]["width_m"], float))
        return cls(patches, float(document["turn"]), float(document["farthest_m"]), materials)


def turned(offset_m: Floats, turn: float) -> Floats:
    """Along the building's walls and across them."""
    return np.asarray(offset_m @ np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]]))


def turn_of(xy_m: Floats) -> float:
    """That of the smallest box around the survey. People mostly lay their axes along the walls."""
    turns = np.radians(np.arange(0.0, 90.0, 1.5))
    areas = np.array([np.prod(np.ptp(turned(xy_m, turn), axis=0) + 1) for turn in turns])
    return 0.0 if areas[0] < 1.25 * areas.min() else float(turns[np.argmin(areas)])
