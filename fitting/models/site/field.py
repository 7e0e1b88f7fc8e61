"""Loss at coordinates: the trend, and its residual over space."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fitting.models.site.censored import widening
from fitting.models.site.kernels import Pairs, own_variance, positions
from fitting.models.site.kriging import Basis, Conditioned, tiles
from fitting.models.site.levels import Levels
from fitting.models.site.scales import kernel_variances
from fitting.models.site.terms import Terms
from fitting.points import Floats, Indices, Points

# Up to `_EXACT` locations, all of them answer each point. Beyond, those around the point's tile do, with a few
# from all over for the trend, so that time and memory grow no faster than the survey.
_EXACT, _TILE, _AROUND, _ALL_OVER = 256, 64, 176, 40
_BLOCK, _MOST_BLOCKS, _TILES_TO_CALIBRATE = 64, 6, 8
_POINTS_AT_ONCE = 2048
_FLOOR_M = 10.0  # as far as a floor puts two places apart, in choosing neighbours


@dataclass(frozen=True)
class Field:
    basis: Basis
    levels: Levels
    where: Floats  # the levels' positions
    variances: Mapping[str, float]
    own: float  # the variance that a location shares with no other
    widening: float = 1.0

    @classmethod
    def fit(cls, terms: Terms, levels: Levels) -> Field:
        where = positions(levels.places)
        expected_db, _ = Basis(terms, 0.0).at(levels.places)
        basis = Basis(terms, float(np.mean(levels.loss_db - expected_db)))
        blocks = [(where[rows], Conditioned(basis, levels.take(rows))) for rows in _blocks(where)]
        field = cls(basis, levels, where, *kernel_variances(blocks))
        errors = field._left_out_errors()
        return cls(basis, levels, where, field.variances, field.own, widening(errors, 2 + len(errors) / 2))

    def at(self, points: Points) -> tuple[Floats, Floats]:
        """The loss, and the variance of a new location's level, widened so that its intervals hold."""
        where = positions(points)
        loss_db, features = self.basis.at(points)
        variance = (features**2).sum(axis=1) + own_variance(where, self.variances) + self.own
        for tile, rows in self._by_tile(where):
            near, known, inverse = self._solved(tile)
            for some in np.array_split(rows, 1 + len(rows) // _POINTS_AT_ONCE):
                shared = Pairs(where[some], self.where[near]).covariance(self.variances)
                shared += features[some] @ known.features.T
                weights = shared @ inverse
                loss_db[some] += weights @ known.value_db
                variance[some] -= (weights * shared).sum(axis=1)
        return loss_db, self.widening**2 * (np.maximum(variance, self.own) + self.basis.terms.doubt(points))

    @cached_property
    def _tiles(self) -> list[Indices]:
        return tiles(_space(self.where), _EXACT if len(self.where) <= _EXACT else _TILE)

    def _by_tile(self, where: Floats) -> Iterator[tuple[Indices, Indices]]:
        """Each point belongs to the tile of the location nearest to it."""
        if len(self._tiles) == 1:
            yield self._tiles[0], np.arange(len(where))
            return
        space, wanted = _space(self.where), _space(where)
        best, least = np.zeros(len(where), int), np.full(len(where), np.inf)
        for index, tile in enumerate(self._tiles):
            gap = _squared_gap(wanted, space[tile])
            best[gap < least], least = index, np.minimum(gap, least)
        for index in np.unique(best):
            yield self._tiles[index], np.flatnonzero(best == index)

    def _solved(self, tile: Indices) -> tuple[Indices, Conditioned, Floats]:
        near = tile
        if len(self._tiles) > 1:
            space = _space(self.where)
            around = np.argsort(_squared_gap(space, space[tile]), kind="stable")[:_AROUND]
            all_over = np.concatenate(self._tiles)[:: len(space) // _ALL_OVER]
            near = np.unique(np.concatenate([tile, around, all_over]))
        where, known = self.where[near], Conditioned(self.basis, self.levels.take(near))
        return (
            near,
            known,
            known.solve(Pairs(where, where).covariance(self.variances) + self.own * np.eye(len(near))),
        )

    def _left_out_errors(self) -> Floats:
        errors = []
        for tile in self._tiles[:: max(len(self._tiles) // _TILES_TO_CALIBRATE, 1)]:
            near, known, inverse = self._solved(tile)
            scored = np.isin(near, tile) & ~self.levels.silent[near]
            errors.append((inverse @ known.value_db / np.sqrt(inverse.diagonal()))[scored])
        return np.concatenate(errors)

    def to_json(self) -> dict[str, Any]:
        """Without the terms and the levels, which it shares with others."""
        return {
            "level_db": self.basis.level_db,
            "variances": dict(self.variances),
            "own": self.own,
            "widening": self.widening,
        }

    @classmethod
    def from_json(cls, document: Any, terms: Terms, levels: Levels) -> Field:
        basis, where = Basis(terms, document["level_db"]), positions(levels.places)
        return cls(basis, levels, where, dict(document["variances"]), document["own"], document["widening"])


def _space(where: Floats) -> Floats:
    return np.nan_to_num(where[:, [0, 1, 3]] * (1, 1, _FLOOR_M))


def _squared_gap(space: Floats, tile: Floats) -> Floats:
    """From each position to the nearest of the tile."""
    return np.asarray(((tile**2).sum(axis=1) - 2 * space @ tile.T).min(axis=1) + (space**2).sum(axis=1))


def _blocks(where: Floats) -> list[Indices]:
    """Groups small enough to try many kernels on. Neighbours show the short scales; others the long."""
    groups = tiles(_space(where), _BLOCK)
    if len(groups) == 1:
        return groups
    order, count = np.concatenate(groups), min(len(groups), _MOST_BLOCKS // 2)
    chosen = np.linspace(0, len(groups) - 1, count).astype(int)
    return [*(groups[index] for index in chosen), *(order[index :: len(groups)] for index in chosen)]
