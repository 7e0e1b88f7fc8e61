"""A straight line through all links, with a level for each AP: enough to locate APs and to begin from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fitting.models.building.hearing import Hearing
from fitting.models.building.links import Rays, Readings
from fitting.models.building.terms import turned
from fitting.statistics.arrays import Floats

# Means and deviations: the RSSI at 10 m, then the loss for a decade, a metre, a floor, any floor at all,
# and for running askew of the corridors.
_PRIOR = np.array([(-62.0, 15.0), (-25.0, 5.0), (-0.2, 0.2), (-12.0, 6.0), (-5.0, 8.0), (-2.0, 5.0)]).T
_CORRIDOR_M = 3.0
_LEVEL_DB, _SCATTER_DB = 5.0, 6.0
_LINKS_TO_ONE = 4.0  # neighbouring links err together, so this many count as one against the prior
_MOST_LINKS = 30_000


def design(distance_m: Floats, floors: Floats, offset_m: Floats) -> list[Floats]:
    """`offset_m` is from the AP, along the building's walls and across them, in its last axis."""
    askew_m = np.minimum(np.abs(offset_m[..., 0]), np.abs(offset_m[..., 1]))
    through = np.minimum(floors, 1)
    askew = (1 - through) * (askew_m**2 / (askew_m**2 + _CORRIDOR_M**2) - 0.5)
    return [np.ones_like(distance_m), np.log10(distance_m / 10), distance_m - 10, floors, through, askew]


@dataclass(frozen=True)
class Line:
    coefficients: Floats
    levels_db: Floats  # of each AP
    level_db: float  # their deviation
    scatter_db: float
    turn: float

    @classmethod
    def fit(cls, links: Sequence[tuple[Rays, Readings]], hearing: Hearing, turn: float) -> Line:
        columns = np.vstack(
            [
                np.column_stack(design(rays.distance_m, rays.floors, turned(rays.offset_m, turn)))
                for rays, _ in links
            ]
        )
        rssi_dbm = np.concatenate([readings.rssi_dbm for _, readings in links])
        ap = np.repeat(np.arange(len(links)), [len(readings) for _, readings in links])
        if len(ap) > _MOST_LINKS:
            rows = np.random.default_rng(0).choice(len(ap), _MOST_LINKS, replace=False)
            columns, rssi_dbm, ap = columns[rows], rssi_dbm[rows], ap[rows]
        silent = np.isnan(rssi_dbm)
        value_dbm, noise = np.where(silent, hearing.limit_dbm - 5, rssi_dbm), np.where(silent, 300.0, 0.0)
        level, scatter = _LEVEL_DB**2, _SCATTER_DB**2
        for _ in range(6):
            weight = 1 / (scatter + noise) / _LINKS_TO_ONE
            sums = np.column_stack([np.bincount(ap, weight * c, len(links)) for c in (*columns.T, value_dbm)])
            doubt = 1 / (sums[:, 0] + 1 / level)
            normal = (columns.T * weight) @ np.column_stack([columns, value_dbm])
            normal -= (sums[:, :-1].T * doubt) @ sums
            coefficients = np.linalg.solve(
                normal[:, :-1] + np.diag(_PRIOR[1] ** -2), normal[:, -1] + _PRIOR[0] / _PRIOR[1] ** 2
            )
            levels_db = doubt * (sums[:, -1] - sums[:, :-1] @ coefficients)
            fitted_dbm = columns @ coefficients + levels_db[ap]
            level = float((levels_db**2 + doubt).sum() + 4 * _LEVEL_DB**2) / (len(links) + 4)
            squares = (rssi_dbm - fitted_dbm)[~silent] ** 2
            scatter = float(squares.sum() + 2 * _SCATTER_DB**2) / (max(len(squares) - len(links), 0) + 2)
            value_dbm[silent], noise[silent] = hearing.stand_ins(
                fitted_dbm[silent], np.full(silent.sum(), scatter)
            )
        return cls(coefficients, levels_db, level**0.5, scatter**0.5, turn)

    def along(self, rays: Rays) -> Floats:
        return self.at(rays.distance_m, rays.floors, turned(rays.offset_m, self.turn))

    def at(self, distance_m: Floats, floors: Floats, offset_m: Floats) -> Floats:
        """The RSSI of a usual AP."""
        terms = zip(self.coefficients, design(distance_m, floors, offset_m), strict=True)
        return np.asarray(sum(coefficient * column for coefficient, column in terms))
