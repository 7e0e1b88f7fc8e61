"""How the links of one AP share their departure from what all APs have in common.

Each is a covariance of about unit size. `SIZES_DB` holds the deviation that is usual for it.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from fitting.models.building.links import Rays
from fitting.models.building.terms import turned
from fitting.statistics.arrays import Floats, Indices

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


@dataclass(frozen=True, eq=False)
class Ends:
    """The far ends of one AP's links, in the coordinates that the kernels use: a column for each link."""

    rows: Floats

    @classmethod
    def of(cls, rays: Rays, turn: float, precision: type = np.float64) -> Ends:
        u, v = turned(rays.offset_m, turn).T
        distance_m = rays.distance_m
        # Dividing by the slant distance makes bearings alike under the AP, where they mean little.
        ray = [u / distance_m, v / distance_m, np.log(distance_m / 10) / _RAY_FOLDS]
        astray = _DB_PER_FOLD * rays.source.spread_m / 2**0.5 / distance_m
        floor = rays.places.floor - rays.source.ap.floor
        return cls(np.array([u, v, *ray, floor, astray * ray[0], astray * ray[1]], precision))

    def take(self, rows: Indices) -> Ends:
        return Ends(self.rows[:, rows])

    def kernels(self, others: Ends) -> Iterator[tuple[str, Floats]]:
        return _kernels(self.rows[:, :, None], others.rows[:, None, :])

    def covariance(self, others: Ends, sizes_db: Mapping[str, float]) -> Floats:
        return _sum(self.kernels(others), sizes_db)

    def variance(self, sizes_db: Mapping[str, float]) -> Floats:
        return _sum(_kernels(self.rows, self.rows), sizes_db)


def _sum(kernels: Iterator[tuple[str, Floats]], sizes_db: Mapping[str, float]) -> Floats:
    name, kernel = next(kernels)
    total = float(sizes_db[name]) ** 2 * kernel
    for name, kernel in kernels:
        total += float(sizes_db[name]) ** 2 * kernel
    return total


def _kernels(a: Floats, b: Floats) -> Iterator[tuple[str, Floats]]:
    """Without those that are 0 for all of these links."""
    u, v = np.abs(a[0] - b[0]), np.abs(a[1] - b[1])
    wing = np.exp(np.sqrt(u * u + v * v) / -_WING_M)
    ray = np.exp(-np.sqrt((a[2] - b[2]) ** 2 + (a[3] - b[3]) ** 2 + (a[4] - b[4]) ** 2))
    room = wing * wing * wing
    spatial = {
        "wing": wing,
        "room": room,
        "desk": (room + 1e-6) * (room + 1e-6) * room,
        "wide ray": ray,
        "ray": ray * ray * ray,
        "along": (np.abs(a[0]) + np.abs(b[0]) - u) / (2 * _WALK_M),
        "across": (np.abs(a[1]) + np.abs(b[1]) - v) / (2 * _WALK_M),
    }
    if a[5].any() or b[5].any():
        same = (a[5] == b[5]).astype(a.dtype)
        shared = _ACROSS_FLOORS + (1 - _ACROSS_FLOORS) * same
        yield "floor", same * (a[5] != 0)
        yield from ((name, kernel * shared) for name, kernel in spatial.items())
    else:
        yield from spatial.items()
    yield "level", np.ones((1,) * wing.ndim, a.dtype)
    yield "slope", a[4] * (b[4] * (_RAY_FOLDS / 2.302585) ** 2)
    if a[6:].any():
        yield "position", a[6] * b[6] + a[7] * b[7]
