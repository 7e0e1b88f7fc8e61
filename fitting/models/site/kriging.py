"""A Gaussian process over some locations, with the trend fitted jointly and the silent ones as bounds."""

from dataclasses import dataclass

import numpy as np

from fitting.data.points import Points
from fitting.models.site.levels import Levels
from fitting.models.site.terms import Terms
from fitting.statistics.arrays import Floats, Indices
from fitting.statistics.gaussian import hazard

_ANY_LEVEL_DB = 100.0


@dataclass(frozen=True)
class Basis:
    """The trend's prior as a mean and as features, whose inner product is its covariance."""

    terms: Terms
    level_db: float

    def at(self, points: Points) -> tuple[Floats, Floats]:
        mean, deviation = self.terms.prior("straight", diminishing=True)
        design = self.terms.design(points)
        return self.level_db + design @ mean, design * np.minimum(deviation, _ANY_LEVEL_DB)


class Conditioned:
    """Locations with their covariance. A silent one gives way to the measurement that would say the same.

    That is expectation propagation: `value_db` and `noise` are a heard location's own, and a stand-in's.
    """

    def __init__(self, basis: Basis, levels: Levels) -> None:
        mean_db, self.features = basis.at(levels.places)
        self.silent = np.flatnonzero(levels.silent)
        self._bound_db = levels.loss_db - mean_db
        self._edge = levels.variance + basis.terms.doubt(levels.places)
        self.value_db, self.noise = self._bound_db.copy(), self._edge.copy()
        self.value_db[self.silent] += 5.0
        self.noise[self.silent] += 25.0

    def inverse(self, covariance: Floats) -> Floats:
        """Of the whole: this covariance of the residuals, the trend's and the noise."""
        whole = covariance + self.features @ self.features.T + np.diag(self.noise)
        return np.asarray(np.linalg.inv(whole), float)

    def settle(self, covariance: Floats) -> None:
        """Finds the stand-ins under this covariance of the residuals."""
        if not len(silent := self.silent):
            return
        inverse = self.inverse(covariance)
        # The silent locations given the heard ones, so that each round inverts their block alone.
        given = np.linalg.inv(inverse[np.ix_(silent, silent)])
        expected_db = self.value_db[silent] - given @ (inverse[silent] @ self.value_db)
        given -= np.diag(self.noise[silent])
        for _ in range(6):
            self._propagate(expected_db, np.linalg.inv(given + np.diag(self.noise[silent])))

    def _propagate(self, expected_db: Floats, inverse: Floats) -> None:
        silent = self.silent
        value_db, noise = self.value_db[silent], self.noise[silent]
        mean_db = value_db - inverse @ (value_db - expected_db) / inverse.diagonal()
        variance = np.maximum(1 / inverse.diagonal() - noise, 1e-3)
        total = variance + self._edge[silent]
        z = np.clip((self._bound_db[silent] - mean_db) / np.sqrt(total), -4, 30)
        beyond = hazard(z)
        new_noise = np.maximum(total / (beyond * (beyond - z)) - variance, 1e-3)
        new_db = mean_db + np.sqrt(total) / (beyond - z)
        # Neighbours that all move at once overshoot, so each goes only part of the way.
        precision = 0.6 / new_noise + 0.4 / noise
        self.value_db[silent] = (0.6 * new_db / new_noise + 0.4 * value_db / noise) / precision
        self.noise[silent] = 1 / precision


def tiles(where: Floats, most: int) -> list[Indices]:
    """The rows in groups of neighbours, by halving along the longest side."""
    groups, found = [np.arange(len(where))], []
    while groups:
        rows = groups.pop()
        if len(rows) <= most:
            found.append(rows)
        else:
            along = where[rows, np.ptp(where[rows], axis=0).argmax()]
            groups += np.array_split(rows[np.argsort(along, kind="stable")], 2)
    return found
