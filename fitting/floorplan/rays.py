"""Which walls straight lines cross.

Seen from one origin, a wall hides an interval of bearings. With the targets sorted by bearing, each wall is
tested only against the rays in its interval, so the work follows the crossings and not rays times walls.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fitting.statistics.arrays import Floats, Indices

if TYPE_CHECKING:
    from fitting.floorplan.segments import Segments

_TOUCHING_M = 1e-6


@dataclass(frozen=True, eq=False)
class Crossings:
    """One entry for each wall that a ray crosses, in no order."""

    rays: int
    ray: Indices
    segment: Indices
    behind_m: Floats  # from the wall to the end of the ray, on the plan

    def totals(self, group: Indices, groups: int, weights: Floats | None = None) -> Floats:
        """Rays by groups: the count of crossed segments in each group, or the sum of their weights."""
        cell = self.ray * groups + group[self.segment]
        totals = np.bincount(cell, None if weights is None else weights[self.segment], self.rays * groups)
        return totals.reshape(self.rays, groups).astype(float)


def crossed(
    segments: Segments,
    origins_m: Floats,
    targets_m: Floats,
    floor_at: Callable[[Indices, Floats], Floats] | None = None,
) -> Crossings:
    """The rays run from each origin in turn to every target.

    `floor_at(ray, share)` is the floor that a ray is on after that share of its length; without it, every
    segment is in the way. A wall at either end of a ray is not crossed. A ray that meets a corner or a joint,
    or runs along a wall, counts as if moved a hair to whichever side has fewer walls.
    """
    # Points are complex numbers here: dividing by a ray's direction gives (along, across) in one step.
    origins, targets = origins_m @ (1, 1j), targets_m @ (1, 1j)
    rays = targets - origins[:, None]
    start, end = segments.start_m @ (1, 1j) - origins[:, None], segments.end_m @ (1, 1j) - origins[:, None]
    ray, seen = _facing(rays, start, end)

    length = np.abs(rays).ravel()
    unturn = (rays.conj().ravel() / np.maximum(length, _TOUCHING_M))[ray]
    a, b = start.ravel()[seen] * unturn, end.ravel()[seen] * unturn
    across_a, across_b = (np.where(np.abs(point.imag) < _TOUCHING_M, 0.0, point.imag) for point in (a, b))
    with np.errstate(divide="ignore", invalid="ignore"):
        along = a.real + (b.real - a.real) * across_a / (across_a - across_b)
    met = (across_a * across_b <= 0) & (along > _TOUCHING_M) & (along < length[ray] - _TOUCHING_M)
    ray, segment, along = ray[met], seen[met] % max(len(segments), 1), along[met]
    left, right = np.maximum(across_a, across_b)[met] > 0, np.minimum(across_a, across_b)[met] < 0
    if floor_at is not None:
        on_floor = floor_at(ray, along / length[ray]) == segments.floor[segment]
        left, right = left & on_floor, right & on_floor

    go_left = np.bincount(ray, left, rays.size) <= np.bincount(ray, right, rays.size)
    kept = np.where(go_left[ray], left, right)
    return Crossings(rays.size, ray[kept], segment[kept], (length[ray] - along)[kept])


def _facing(rays: np.ndarray, start: np.ndarray, end: np.ndarray) -> tuple[Indices, Indices]:
    """Pairs of a ray and a segment that lies in its direction, as flat indices into `rays` and `start`."""
    origins, targets = rays.shape
    # Every origin gets its own stretch of one axis, two turns long so that no interval has to wrap.
    stretch = 8 * np.pi * np.arange(origins)[:, None]
    bearing = np.angle(rays)
    order = np.argsort(bearing, axis=1)
    bearing = np.take_along_axis(bearing, order, axis=1) + stretch
    axis = np.hstack([bearing, bearing + 2 * np.pi]).ravel()
    order += targets * np.arange(origins)[:, None]

    sweep = np.angle(end * start.conj())
    margin = np.minimum(2 * _TOUCHING_M / np.maximum(np.minimum(np.abs(start), np.abs(end)), 1e-12), 1.0)
    low = (np.angle(np.where(sweep > 0, start, end)) - margin + np.pi) % (2 * np.pi) - np.pi + stretch
    first = np.searchsorted(axis, low.ravel())
    sizes = np.searchsorted(axis, (low + np.abs(sweep) + 2 * margin).ravel()) - first
    place = np.arange(sizes.sum()) + np.repeat(first - np.cumsum(sizes) + sizes, sizes)
    return np.hstack([order, order]).ravel()[place], np.repeat(np.arange(len(sizes)), sizes)
