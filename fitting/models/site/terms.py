"""The terms of the trend, and what is believed of each before anything is measured."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fitting.data.points import Input, Points
from fitting.statistics.arrays import Floats

Detail = Literal["distance", "walls", "wall types"]
Shape = Literal["straight", "per metre", "bent"]

_BEND_OCTAVES = np.arange(-3.0, 4.0)
# Means and deviations, wide enough for the exponents and losses that the catalogue's papers publish.
_WALL_DB, _MATERIAL_DB, _FLOOR_DB = (4.5, 2.5), (0.0, 3.5), (14.0, 6.0)
# No level is likelier than another, so that an unknown TX power shifts L0 and nothing else.
_ANY, _NONE = (0.0, 1e4), (0.0, 1e-4)


@dataclass(frozen=True)
class Terms:
    """The columns for points that give this much detail."""

    detail: Detail
    middle_m: float  # the survey's geometric mean distance
    walls_per_m: float = 0.0
    materials: tuple[str, ...] = ()

    @classmethod
    def of(cls, places: Points) -> list[Terms]:
        """For each level of detail that the survey has, least first."""
        middle_m = float(np.exp(np.log(places.distance_m).mean()))
        found = [cls("distance", middle_m)]
        if (counted := places.gives(Input.WALLS)).any():
            density = float(places.walls[counted].sum() / places.distance_m[counted].sum())
            found.append(cls("walls", middle_m, density))
            if materials := tuple(name for name, n in sorted(places.walls_by_type.items()) if (n > 0).any()):
                found.append(cls("wall types", middle_m, density, materials))
        return found

    def radial(self, distance_m: Floats) -> Floats:
        """The first columns, which depend on distance alone."""
        ratio = distance_m / self.middle_m
        bends = np.exp(-0.5 * (np.log2(ratio)[:, None] - _BEND_OCTAVES) ** 2)
        return np.column_stack([np.ones(len(ratio)), 10 * np.log10(ratio), distance_m - self.middle_m, bends])

    def obstacles(self, points: Points) -> Floats:
        """The other columns. The square roots let each further floor or wall cost less than the first."""
        columns = [points.floors, _diminishing(points.floors)]
        if self.detail != "distance":
            walls = np.where(np.isnan(points.walls), self.walls_per_m * points.distance_m, points.walls)
            columns += [walls, _diminishing(walls), *(_count(points, name) for name in self.materials)]
        return np.column_stack(columns)

    def design(self, points: Points) -> Floats:
        return np.hstack([self.radial(points.distance_m), self.obstacles(points)])

    def doubt(self, points: Points) -> Floats | float:
        """The variance from walls that were not counted, or are of no type that the survey crossed."""
        if self.detail == "distance":
            return 0.0
        expected = self.walls_per_m * points.distance_m
        untyped = np.abs(points.walls - sum(_count(points, name) for name in self.materials))
        typed = untyped**2 * _MATERIAL_DB[1] ** 2 if self.materials else 0.0
        return np.where(np.isnan(points.walls), _WALL_DB[0] ** 2 * (1 + expected), typed)

    def prior(self, shape: Shape, *, diminishing: bool = False) -> Floats:
        """The coefficients' means, and their deviations."""
        # Walls that are not counted show as a steeper slope, or as a loss for each metre.
        counted = self.detail != "distance"
        gamma, per_m = (2.2, 1.0) if counted else (3.0, 1.5), _NONE
        if shape == "per metre":
            gamma, per_m = (2.0, 0.7), (0.1, 0.2) if counted else (0.5, 0.5)
        bend = (0.0, 4.0) if shape == "bent" else _NONE
        rows = [
            _ANY,
            gamma,
            per_m,
            *[bend] * len(_BEND_OCTAVES),
            _FLOOR_DB,
            (3.0, 5.0) if diminishing else _NONE,
        ]
        if counted:
            rows += [_WALL_DB, (1.5, 3.0) if diminishing else _NONE, *[_MATERIAL_DB] * len(self.materials)]
        return np.array(rows).T

    @property
    def named(self) -> dict[str, int]:
        """The columns of the straight shape."""
        floors = 3 + len(_BEND_OCTAVES)
        walls = {} if self.detail == "distance" else {"k_db": floors + 2}
        types = {f"k_{name}_db": floors + 4 + index for index, name in enumerate(self.materials)}
        return {"l0_db": 0, "gamma": 1, **walls, **types, "floor_db": floors}


def _diminishing(count: Floats) -> Floats:
    return np.asarray(np.sqrt(1 + 8 * count) / 2 - 0.5 - count)


def _count(points: Points, material: str) -> Floats:
    count = points.walls_by_type.get(material)
    return np.zeros(len(points)) if count is None else np.where(np.isnan(count), 0.0, count)
