"""The ways in which two places share their departure from the trend, each a covariance of unit size.

- `ray:A:B`: shadows run along rays from the AP. Correlation falls over A radians and B e-folds of distance.
- `wall:D`: walls that face D degrees from the x axis. Each adds its loss to all that lies behind it, so the
  loss is a random walk along that direction, outwards from the AP.
- `step:D:A:B`: one heavy wall that faces D degrees, somewhere from A to B metres along that direction.
- `near:M`: furniture and standing waves, shared over M metres.
"""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from fitting.data.points import Points
from fitting.statistics.arrays import Floats

_WALK_M = 10.0
_ACROSS_A_FLOOR = 0.5


def positions(points: Points) -> Floats:
    """x and y from the AP (NaN if not known), distance and floor: a row for each point."""
    x_m, y_m = points.ap_xy_m
    floor = np.where(np.isnan(points.floor), points.floors, points.floor)
    if points.floor_plan is not None:
        floor = points.floor_plan.floors_of(points).astype(float)
    return np.column_stack([points.x_m - x_m, points.y_m - y_m, points.distance_m, floor])


class Pairs:
    """Each of some positions with each of others. One without coordinates shares nothing with the rest."""

    def __init__(self, one: Floats, other: Floats, precision: type[np.floating] = np.float64) -> None:
        a, b = (np.ascontiguousarray(_filled(end).T, precision) for end in (one, other))
        self._one: Floats = a[:, :, None]
        self._other: Floats = b[:, None, :]
        floors, floor = np.unique(a[3], return_inverse=True)
        self._shared: Floats = (_ACROSS_A_FLOOR ** np.abs(floors[:, None] - b[3]))[floor]
        self._shared *= _placed(one)[:, None] & _placed(other)
        if one is other:
            np.fill_diagonal(self._shared, 1.0)

    def kernel(self, name: str) -> Floats:
        return np.asarray(self._shared * self._on_one_floor(name))

    def _on_one_floor(self, name: str) -> Floats:
        kind, *sizes = name.split(":")
        if kind == "wall":
            a, b = (along(end, float(sizes[0])) / (2 * _WALK_M) for end in (self._one, self._other))
            return np.asarray(np.abs(a) + np.abs(b) - np.abs(a - b))
        if kind == "step":
            return np.asarray(np.minimum(_behind(self._one, sizes), _behind(self._other, sizes)))
        if kind == "ray":
            apart = np.sqrt(
                self._chord_squared / float(sizes[0]) ** 2 + self._folds_squared / float(sizes[1]) ** 2
            )
        else:
            apart = self._apart_m / float(sizes[0])
        return np.asarray(np.exp(-apart))

    def covariance(self, variances: Mapping[str, float]) -> Floats:
        total = np.zeros_like(self._shared)
        for name, variance in variances.items():
            total += variance * self._on_one_floor(name)
        return np.asarray(self._shared * total)

    def walls(self, degrees: Floats) -> Floats:
        """The `wall` kernels of all those directions at once."""
        a, b = (along(end, degrees[:, None, None]) / (2 * _WALK_M) for end in (self._one, self._other))
        return np.asarray(self._shared * (np.abs(a) + np.abs(b) - np.abs(a - b)))

    @cached_property
    def _apart_m(self) -> Floats:
        return np.sqrt(_squared_gap(self._one, self._other))

    @cached_property
    def _chord_squared(self) -> Floats:
        # Dividing by the slant distance makes bearings alike under the AP, where they mean little.
        a, b = (end[:2] / np.maximum(end[2], np.hypot(*end[:2])) for end in (self._one, self._other))
        return _squared_gap(a, b)

    @cached_property
    def _folds_squared(self) -> Floats:
        return np.asarray((np.log(self._one[2]) - np.log(self._other[2])) ** 2)


def own_variance(where: Floats, variances: Mapping[str, float]) -> Floats:
    """The covariance of each position with itself."""
    total, ends = np.zeros(len(where)), _filled(where).T
    for name, variance in variances.items():
        kind, *sizes = name.split(":")
        if kind == "wall":
            total += variance * np.abs(along(ends, float(sizes[0]))) / _WALK_M
        else:
            total += variance * (_behind(ends, sizes) if kind == "step" else 1.0)
    return total


def along(ends: Floats, degrees: Floats | float) -> Floats:
    cos, sin = (np.asarray(part(np.radians(degrees)), ends.dtype) for part in (np.cos, np.sin))
    return np.asarray(ends[0] * cos + ends[1] * sin)


def ramp(ahead_m: Floats, inner_m: Floats | float, outer_m: Floats | float) -> Floats:
    return np.clip((ahead_m - inner_m) / (outer_m - inner_m), 0, 1)


def _squared_gap(a: Floats, b: Floats) -> Floats:
    return np.asarray((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2)


def _behind(ends: Floats, sizes: list[str]) -> Floats:
    degrees, inner_m, outer_m = map(float, sizes)
    return ramp(along(ends, degrees), inner_m, outer_m)


def _placed(where: Floats) -> np.ndarray:
    return np.asarray(~np.isnan(where[:, :2]).any(axis=1))


def _filled(where: Floats) -> Floats:
    """Any bearing will do for a position that has none."""
    filled, unplaced = where.copy(), ~_placed(where)
    filled[unplaced, :2] = where[unplaced, 2:3] / np.sqrt(2)
    return filled
