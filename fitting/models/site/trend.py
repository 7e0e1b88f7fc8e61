"""Loss from distance, floors and walls: several shapes of curve, averaged by how well each fits."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fitting.data.points import Points
from fitting.models.site.censored import regress, widening
from fitting.models.site.levels import Levels
from fitting.models.site.terms import Shape, Terms
from fitting.statistics.arrays import Floats

_SHAPES: dict[Shape, float] = {"straight": 0.5, "per metre": 0.3, "bent": 0.2}
# The scatter's deviation goes as distance to one of these powers.
_GROWTHS = (0.0, 0.3)
_SIGMA_WEIGHT = 1.5


@dataclass(frozen=True)
class Trend:
    terms: Terms
    coefficients: Floats
    covariance: Floats
    sigma_db: float  # between locations, at the middle distance
    growth: float
    widening: float
    range_m: tuple[float, float]

    @classmethod
    def fit(cls, terms: Terms, levels: Levels) -> Trend:
        places = levels.places
        levels = replace(levels, variance=levels.variance + terms.doubt(places))
        range_m = float(places.distance_m.min()), float(places.distance_m.max())
        crossing = (False, True) if terms.detail != "distance" or places.floors.max() > 1 else (False,)
        kinds = [(shape, fading) for shape in _SHAPES for fading in crossing]
        priors = np.repeat(
            [terms.prior(shape, diminishing=fading) for shape, fading in kinds], len(_GROWTHS), 0
        )
        growth = np.tile(_GROWTHS, len(kinds))
        spread = _spread(places.distance_m, terms, range_m, growth[:, None])
        design = terms.design(places)
        found = regress(
            design, levels, (priors[:, 0], priors[:, 1]), sigma_weight=_SIGMA_WEIGHT, spread=spread
        )

        weight = np.exp(found.log_evidence - found.log_evidence.max())
        weight *= np.repeat([_SHAPES[shape] for shape, _ in kinds], len(_GROWTHS))
        weight /= weight.sum()
        coefficients = weight @ found.coefficients
        apart = found.coefficients - coefficients
        covariance = np.einsum("c,cpq->pq", weight, found.covariance) + (apart.T * weight) @ apart

        left_out = (found.sigma_db[:, None] ** 2 * spread + levels.variance) * np.maximum(
            1 - found.leverage, 1e-6
        )
        errors = weight @ ((levels.loss_db - found.coefficients @ design.T) / np.sqrt(left_out))
        wider = widening(errors[~levels.silent], float(weight @ found.freedom) + _SIGMA_WEIGHT)
        return cls(
            terms,
            coefficients,
            covariance,
            float(weight @ found.sigma_db),
            float(weight @ growth),
            wider,
            range_m,
        )

    def loss_db(self, points: Points) -> Floats:
        radial_db, used = self._radial_db(points.distance_m)
        return radial_db + self.terms.obstacles(points) @ self.coefficients[used:]

    def variance(self, points: Points) -> Floats:
        """Of a new location's level, widened so that its intervals hold."""
        return self.widening**2 * (self.doubt(points) + self.scatter(points) + self.terms.doubt(points))

    def doubt(self, points: Points) -> Floats:
        """The variance of the curve itself, which more locations would lessen."""
        design = self.terms.design(points)
        return np.asarray(((design @ self.covariance) * design).sum(axis=1))

    def scatter(self, points: Points) -> Floats:
        return self.sigma_db**2 * _spread(points.distance_m, self.terms, self.range_m, self.growth)

    def _radial_db(self, distance_m: Floats) -> tuple[Floats, int]:
        """The curve, made to rise with distance, and the number of columns that it takes."""
        grid_m = np.exp(np.linspace(np.log(self.range_m[0]), np.log(self.range_m[1]), 64))
        radial = self.terms.radial(grid_m)
        curve_db = radial @ self.coefficients[: radial.shape[1]]
        curve_db = (np.maximum.accumulate(curve_db) + np.minimum.accumulate(curve_db[::-1])[::-1]) / 2
        within_db = np.interp(np.log(distance_m), np.log(grid_m), curve_db)
        # Outside the survey, the bends are held and the exponent is at least 1.
        edge_m = np.clip(distance_m, *self.range_m)
        gamma, per_m = self.coefficients[1:3]
        beyond_db = 10 * max(gamma, 1) * np.log10(distance_m / edge_m) + max(per_m, 0) * (distance_m - edge_m)
        return within_db + beyond_db, radial.shape[1]

    def to_json(self) -> dict[str, Any]:
        return {
            **vars(self),
            "terms": {**vars(self.terms), "materials": list(self.terms.materials)},
            "coefficients": self.coefficients.tolist(),
            "covariance": self.covariance.tolist(),
            "range_m": list(self.range_m),
        }

    @classmethod
    def from_json(cls, document: Any) -> Trend:
        terms, (nearest_m, farthest_m) = document["terms"], document["range_m"]
        return cls(
            Terms(terms["detail"], terms["middle_m"], terms["walls_per_m"], tuple(terms["materials"])),
            np.array(document["coefficients"], float),
            np.array(document["covariance"], float),
            float(document["sigma_db"]),
            float(document["growth"]),
            float(document["widening"]),
            (nearest_m, farthest_m),
        )


def _spread(distance_m: Floats, terms: Terms, range_m: tuple[float, float], growth: Floats | float) -> Floats:
    return np.asarray((np.clip(distance_m, *range_m) / terms.middle_m) ** (2 * growth))
