"""Loss at coordinates: the trend, and its residual over space."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fitting.data.points import OVERHEAD_M, Points
from fitting.models.site.censored import widening
from fitting.models.site.kernels import Pairs, own_variance, positions
from fitting.models.site.kriging import Basis, Conditioned, tiles
from fitting.models.site.levels import Levels
from fitting.models.site.scales import kernel_variances
from fitting.models.site.terms import Terms
from fitting.statistics.arrays import Floats, Indices

# Up to `_EXACT` locations, all of them answer each point. Beyond, those around the point's tile do, with a
# few from all over for the trend, so that time and memory grow no faster than the survey.
_EXACT, _TILE, _AROUND, _ALL_OVER = 400, 128, 220, 40
_BLOCK, _MOST_BLOCKS, _TILES_TO_CALIBRATE = 64, 6, 4
_PAIRS_AT_ONCE = 100_000
_BLEND_M = 2.0
_FEWEST_FOR_OVERHEAD, _AGAINST_OVERHEAD = 5, 1.5  # locations; a log-likelihood
_FLOOR_M = 10.0  # as far as a floor puts two places apart, in choosing neighbours


@dataclass(frozen=True)
class Field:
    basis: Basis
    levels: Levels
    where: Floats  # the levels' positions
    variances: Mapping[str, float]
    own: float  # the variance that a location shares with no other
    widening: float = 1.0
    overhead_m: float = 0.0  # how far above the locations the AP is taken to hang, beyond what distances say

    @classmethod
    def fit(cls, terms: Terms, levels: Levels, like: Field | None = None) -> Field:
        """With `like`, its kernels serve."""
        overhead_m = _overhead_m(levels)
        levels = replace(levels, places=_below(levels.places, overhead_m))
        where = positions(levels.places)
        expected_db, _ = Basis(terms, 0.0).at(levels.places)
        basis = Basis(terms, float(np.mean(levels.loss_db - expected_db)))
        if like:
            return cls(basis, levels, where, like.variances, like.own, like.widening, overhead_m)
        blocks = [(where[rows], Conditioned(basis, levels.take(rows))) for rows in _blocks(where)]
        field = cls(basis, levels, where, *kernel_variances(blocks), overhead_m=overhead_m)
        errors = field._left_out_errors()
        calibrated = replace(field, widening=widening(errors, 2 + len(errors) / 2))
        calibrated._solutions.update(field._solutions)
        return calibrated

    def at(self, points: Points) -> tuple[Floats, Floats]:
        """The loss, and the variance of a new location's level, widened so that its intervals hold."""
        size = max(_PAIRS_AT_ONCE // min(len(self.where), _EXACT), 512)
        if len(points) <= size:
            return self._at(points, np.float64)
        parts = (points.take(slice(start, start + size)) for start in range(0, len(points), size))
        # For so many, single precision halves the time, and moves no answer by 0.001 dB.
        loss_db, variance = np.hstack([self._at(part, np.float32) for part in parts])
        return loss_db, variance

    def _at(self, points: Points, precision: type[np.floating]) -> tuple[Floats, Floats]:
        points = _below(points, self.overhead_m)
        where = positions(points)
        loss_db, features = self.basis.at(points)
        variance = (features**2).sum(axis=1) + own_variance(where, self.variances) + self.own
        for tile, share in enumerate(self._shares(where)):
            if len(rows := np.flatnonzero(share)):
                near, known, inverse = self._solved(tile)
                shared = features[rows] @ known.features.T
                shared += Pairs(where[rows], self.where[near], precision).covariance(self.variances)
                weights = shared @ inverse
                loss_db[rows] += share[rows] * (weights @ known.value_db)
                variance[rows] -= share[rows] * np.einsum("ij,ij->i", weights, shared)
        return loss_db, self.widening**2 * (np.maximum(variance, self.own) + self.basis.terms.doubt(points))

    @cached_property
    def _tiles(self) -> list[Indices]:
        return tiles(_space(self.where), _EXACT if len(self.where) <= _EXACT else _TILE)

    def _shares(self, where: Floats) -> Floats:
        """Each tile's say at each point. It fades out, so that a map has no seam to be taken for a wall."""
        if len(self._tiles) == 1:
            return np.ones((1, len(where)))
        space, wanted = _space(self.where), _space(where)
        gap_m = np.array([_gap_m(wanted, space[tile]) for tile in self._tiles])
        least_m = gap_m.min(axis=0)
        share = np.maximum(1 - (gap_m - least_m) / (_BLEND_M + least_m / 2), 0) ** 2
        return np.asarray(share / share.sum(axis=0))

    def _solved(self, tile: int) -> tuple[Indices, Conditioned, Floats]:
        """The locations that answer for a tile, their losses, and the inverse of their covariance."""
        if tile not in self._solutions:
            near = self._tiles[tile]
            if len(self._tiles) > 1:
                space = _space(self.where)
                around = np.argsort(_gap_m(space, space[near]), kind="stable")[:_AROUND]
                all_over = np.concatenate(self._tiles)[:: len(space) // _ALL_OVER]
                near = np.unique(np.concatenate([near, around, all_over]))
            where, known = self.where[near], Conditioned(self.basis, self.levels.take(near))
            covariance = Pairs(where, where).covariance(self.variances) + self.own * np.eye(len(near))
            known.settle(covariance)
            self._solutions[tile] = near, known, known.inverse(covariance)
        return self._solutions[tile]

    @cached_property
    def _solutions(self) -> dict[int, tuple[Indices, Conditioned, Floats]]:
        return {}

    def _left_out_errors(self) -> Floats:
        errors = []
        for tile in range(0, len(self._tiles), max(len(self._tiles) // _TILES_TO_CALIBRATE, 1)):
            near, known, inverse = self._solved(tile)
            scored = np.isin(near, self._tiles[tile]) & ~self.levels.silent[near]
            errors.append((inverse @ known.value_db / np.sqrt(inverse.diagonal()))[scored])
        return np.concatenate(errors)

    def to_json(self) -> dict[str, Any]:
        """Without the terms and the levels, which it shares with others."""
        return {
            "level_db": self.basis.level_db,
            "variances": dict(self.variances),
            "own": self.own,
            "widening": self.widening,
            "overhead_m": self.overhead_m,
        }

    @classmethod
    def from_json(cls, document: Any, terms: Terms, levels: Levels) -> Field:
        basis, overhead_m = Basis(terms, document["level_db"]), float(document.get("overhead_m", 0.0))
        sizes = dict(document["variances"]), document["own"], document["widening"]
        return cls(basis, levels, positions(levels.places), *sizes, overhead_m)


def _overhead_m(levels: Levels) -> float:
    """Distances as seen from above make the signal soar near the AP, as it does not under a ceiling.

    So the AP is taken to hang overhead, unless heights are in the distances or the readings speak against it.
    """
    rows = ~levels.silent & (levels.places.floors == 0)
    x_m, y_m, distance_m, _ = positions(levels.places)[rows].T
    if len(distance_m) < _FEWEST_FOR_OVERHEAD or (distance_m**2 - x_m**2 - y_m**2 > 0.5**2).mean() > 0.5:
        return 0.0
    walls, misfits = np.nan_to_num(levels.places.walls[rows]), []
    for overhead_m in (0.0, OVERHEAD_M):
        design = np.column_stack([np.ones(len(walls)), walls, np.log(np.hypot(distance_m, overhead_m))])
        left_db = levels.loss_db[rows] - design @ np.linalg.lstsq(design, levels.loss_db[rows])[0]
        misfits.append(left_db @ left_db + 1e-9)
    return 0.0 if len(walls) / 2 * np.log(misfits[1] / misfits[0]) > _AGAINST_OVERHEAD else OVERHEAD_M


def _below(points: Points, overhead_m: float) -> Points:
    return replace(points, distance_m=np.hypot(points.distance_m, overhead_m)) if overhead_m else points


def _space(where: Floats) -> Floats:
    return np.nan_to_num(where[:, [0, 1, 3]] * (1, 1, _FLOOR_M))


def _gap_m(space: Floats, tile: Floats) -> Floats:
    """From each position to the nearest of the tile."""
    squares = ((tile**2).sum(axis=1) - 2 * space @ tile.T).min(axis=1) + (space**2).sum(axis=1)
    return np.asarray(np.sqrt(np.maximum(squares, 0)))


def _blocks(where: Floats) -> list[Indices]:
    """Groups small enough to try many kernels on. Neighbours show the short scales; others the long."""
    groups = tiles(_space(where), _BLOCK)
    if len(groups) == 1:
        return groups
    order, count = np.concatenate(groups), min(len(groups), _MOST_BLOCKS // 2)
    chosen = np.linspace(0, len(groups) - 1, count).astype(int)
    return [*(groups[index] for index in chosen), *(order[index :: len(groups)] for index in chosen)]
