"""How the links of one AP share their departure from what all APs have in common.

Each is a covariance of about unit size. `SIZES_DB` holds the deviation that is usual for it.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from fitting.models.building.links import Rays
from fitting.models.building.terms import turned
from fitting.statistics.arrays import Singles

SIZES_DB = {
    "level": 3.0,  # the AP's power and antenna
    "slope": 3.0,  # for a decade of distance
    "position": 1.0,  # the error of a located AP's position, as it shows nearby
    "floor": 2.0,  # a level on each other floor
    "wide ray": 2.0,  # shadows run along rays from the AP
    "ray": 2.0,
    "wing": 1.5,  # neighbours, over 18, 6 and 2 m
    "room": 1.5,
    "desk": 1.5,
    "along": 1.5,  # rows of walls: a random walk outwards from the AP, in the building's two directions
    "across": 1.5,
}
NOISE_DB = 2.5  # what a link shares with no other
_WING_M, _WALK_M, _RAY_FOLDS = 18.0, 10.0, 2.5
_ACROSS_FLOORS = 0.4
_DB_PER_FOLD = 11.0
_LINEAR = ("level", "slope", "position", "position")


@dataclass(frozen=True, eq=False)
class Ends:
    """The far ends of one AP's links, in the coordinates that the kernels use: a column for each link."""

    rows: Singles

    @classmethod
    def of(cls, rays: Rays, turn: float) -> Ends:
        u, v = turned(rays.offset_m, turn).T
        distance_m = rays.distance_m
        # Dividing by the slant distance makes bearings alike under the AP, where they mean little.
        bearing, folds = [u / distance_m, v / distance_m], np.log(distance_m / 10)
        astray = _DB_PER_FOLD * rays.source.spread_m / 2**0.5 / distance_m
        spatial = [u / _WING_M / 2, v / _WING_M / 2, bearing[0] / 2, bearing[1] / 2, folds / _RAY_FOLDS / 2]
        linear = [np.ones(len(u)), folds / np.log(10), astray * bearing[0], astray * bearing[1]]
        return cls(np.array([*spatial, rays.places.floor - rays.source.ap.floor, *linear], np.float32))

    @property
    def floors(self) -> Singles:
        """Above the AP's."""
        return np.asarray(self.rows[5])

    def kernels(self) -> dict[str, Singles]:
        """Each of these ends with each other, a kernel at a time."""
        a, b = self.rows[:, :, None], self.rows[:, None, :]
        same = (a[5] == b[5]).astype(np.float32)
        shared = _ACROSS_FLOORS + (1 - _ACROSS_FLOORS) * same
        kernels = {name: kernel * shared for name, kernel in _spatial(a, b)} | {"floor": same * (a[5] != 0)}
        for name, row in zip(_LINEAR, self.rows[6:], strict=True):
            kernels[name] = kernels.get(name, 0) + np.outer(row, row)
        return kernels

    def covariance(self, others: Ends, sizes_db: Mapping[str, float]) -> Singles:
        total = (self.rows[6:].T * _linear(sizes_db)) @ others.rows[6:]
        spatial = _summed(self.rows[:, :, None], others.rows[:, None, :], sizes_db)
        if self.floors.any() or others.floors.any():
            same = (self.floors[:, None] == others.floors).astype(np.float32)
            level = np.float32(sizes_db["floor"] ** 2) * (others.floors != 0)
            spatial = _ACROSS_FLOORS * spatial + same * ((1 - _ACROSS_FLOORS) * spatial + level)
        total += spatial
        return np.asarray(total)

    def variance(self, sizes_db: Mapping[str, float]) -> Singles:
        total = _linear(sizes_db) @ self.rows[6:] ** 2 + _summed(self.rows, self.rows, sizes_db)
        return np.asarray(total + np.float32(sizes_db["floor"] ** 2) * (self.floors != 0))


def _linear(sizes_db: Mapping[str, float]) -> Singles:
    return np.array([sizes_db[name] ** 2 for name in _LINEAR], np.float32)


def _summed(a: Singles, b: Singles, sizes_db: Mapping[str, float]) -> Singles:
    total = np.zeros(np.broadcast_shapes(a.shape, b.shape)[1:], np.float32)
    for name, kernel in _spatial(a, b):
        total += sizes_db[name] ** 2 * kernel
    return total


def _spatial(a: Singles, b: Singles) -> Iterator[tuple[str, Singles]]:
    """Correlation falls as (1 + r / 2)^-2, which is like exp(-r) at a tenth of the cost."""
    # Walks from the AP share the shorter of their ways, if they go the same way.
    for name, row in (("along", 0), ("across", 1)):
        p, q = a[row] * (2 * _WING_M / _WALK_M), b[row] * (2 * _WING_M / _WALK_M)
        yield name, (np.abs(p) + np.abs(q) - np.abs(p - q)) * 0.5
    for names, rows in ((("wing", "room", "desk"), (0, 1)), (("wide ray", "ray"), (2, 3, 4))):
        kernel = np.square(a[rows[0]] - b[rows[0]])
        for row in rows[1:]:
            kernel += np.square(a[row] - b[row])
        kernel = 1 / np.square(1 + np.sqrt(kernel))
        yield names[0], kernel
        for name in names[1:]:  # each a third as wide as the last
            kernel = kernel * kernel * kernel + 1e-9
            yield name, kernel
