"""A line through the losses that a few wrong ones cannot pull, and how surprising each loss is to it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fitting.statistics.arrays import Floats, Mask
from fitting.statistics.gaussian import log_tail

# What is usual indoors, as a mean and a deviation. Without it, a lone far location could bend the line to
# itself and so never stand out.
_LEVEL, _GAMMA, _WALL_DB, _MATERIAL_DB, _FLOOR_DB = (0, 1e4), (2.6, 1.2), (4.5, 3.0), (0, 6.0), (14, 8.0)
_SIGMA_DB, _SIGMA_WEIGHT = 4.0, 2.0
_SET_ASIDE = 2.8  # deviations


def terms(links: pd.DataFrame) -> tuple[Floats, Floats]:
    """A column for each term, and its usual size and deviation. Walls not counted are the usual ones."""
    walls, distance_m = links["walls"].to_numpy(float), links["distance_m"].to_numpy(float)
    counted = ~np.isnan(walls)
    per_m = walls[counted].sum() / distance_m[counted].sum() if counted.any() else 0.0
    materials = np.nan_to_num(links.filter(regex="^walls_").to_numpy(float))
    columns = [np.ones(len(links)), 10 * np.log10(distance_m), np.where(counted, walls, per_m * distance_m)]
    design = np.column_stack([*columns, np.nan_to_num(links["floors"].to_numpy(float)), materials])
    usual = [_LEVEL, _GAMMA, _WALL_DB, _FLOOR_DB, *[_MATERIAL_DB] * materials.shape[1]]
    return design, np.array(usual, float).T


@dataclass(frozen=True, eq=False)
class Line:
    coefficients: Floats
    covariance: Floats
    sigma_db: float
    freedom: float

    @classmethod
    def through(cls, design: Floats, loss_db: Floats, usual: Floats) -> Line:
        sigma_db = _SIGMA_DB
        for _ in range(3):
            coefficients, covariance = _solved(design, loss_db, usual, np.full(len(design), sigma_db**-2))
            spent = ((design @ covariance) * design).sum() / sigma_db**2
            freedom = len(design) - spent + _SIGMA_WEIGHT
            squares = ((loss_db - design @ coefficients) ** 2).sum() + _SIGMA_WEIGHT * _SIGMA_DB**2
            sigma_db = float(np.sqrt(squares / freedom))
        return cls(coefficients, covariance, sigma_db, float(freedom))

    def at(self, design: Floats) -> tuple[Floats, Floats]:
        """The loss at new locations, and its deviation."""
        doubt = ((design @ self.covariance) * design).sum(axis=1)
        return design @ self.coefficients, np.sqrt(self.sigma_db**2 + doubt)


def agreeing(design: Floats, loss_db: Floats, usual: Floats) -> Mask:
    """The rows near a line that starts as the usual one and heeds a row the less the farther off it is."""
    residual_db = loss_db - design @ usual[0]
    residual_db -= np.median(residual_db)
    for _ in range(12):
        scale_db = max(1.4826 * float(np.median(np.abs(residual_db))), 2.5)
        weight = (1 + (residual_db / (2.5 * scale_db)) ** 2) ** -2 / scale_db**2
        residual_db = loss_db - design @ _solved(design, loss_db, usual, weight)[0]
    return np.asarray(np.abs(residual_db) <= _SET_ASIDE * scale_db)


def chance_beyond(t: float, freedom: float) -> float:
    """That Student's t exceeds this, by Wallace's normal approximation."""
    z = np.sign(t) * np.sqrt(max(freedom - 0.5, 0.5) * np.log1p(t**2 / max(freedom, 1)))
    return float(np.exp(log_tail(np.asarray(z))))


def _solved(design: Floats, loss_db: Floats, usual: Floats, weight: Floats) -> tuple[Floats, Floats]:
    mean, deviation = usual
    covariance = np.linalg.inv((design.T * weight) @ design + np.diag(deviation**-2.0))
    return covariance @ ((design.T * weight) @ loss_db + mean / deviation**2), np.asarray(covariance, float)
