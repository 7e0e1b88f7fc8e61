"""Censored regression with Gaussian priors, for many priors or resamples at once.

A silent location enters the likelihood as the tail beyond its bound (Gustafson et al., IEEE Wireless
Communications Letters 4(5), 2015). Every array's first axis runs over the regressions.
"""

from dataclasses import dataclass

import numpy as np

from fitting.models.site.levels import Levels
from fitting.statistics.arrays import Floats
from fitting.statistics.gaussian import Z_90, log_density, log_tail, student_90

_USUAL_SIGMA_DB = 5.0
# The locations at which their own errors count for as much as the normal distribution's word.
_LOCATIONS_TO_CALIBRATE = 40


@dataclass(frozen=True)
class Regressions:
    coefficients: Floats
    covariance: Floats
    sigma_db: Floats
    log_evidence: Floats
    leverage: Floats
    freedom: Floats


def regress(
    design: Floats,
    levels: Levels,
    prior: tuple[Floats, Floats],
    *,
    sigma_weight: float,
    spread: Floats | float = 1.0,
    draws: Floats | float = 1.0,
) -> Regressions:
    """Newton's method on the coefficients, in step with a restricted-likelihood update of sigma.

    `prior` is the coefficients' means and deviations. A location's variance is `spread` times sigma squared,
    plus its own, and it counts `draws` times. A usual sigma counts for `sigma_weight` locations.
    """
    mean, precision = prior[0], prior[1] ** -2.0
    silent, loss_db = np.flatnonzero(levels.silent), levels.loss_db
    count = max(len(mean), *(len(np.atleast_2d(rows)) for rows in (spread, draws)))
    squares = np.full((count, 1), _USUAL_SIGMA_DB**2)
    fitted_db = np.tile(loss_db, (count, 1))
    ridge, pulled = precision[:, :, None] * np.eye(design.shape[1]), precision * mean
    for _ in range(60):
        variance = squares * spread + levels.variance
        score, information, _ = _derivatives(loss_db - fitted_db, variance, silent)
        weight = information / variance
        covariance = np.linalg.inv((design.T * (weight * draws)[:, None, :]) @ design + ridge)
        totals = ((weight * fitted_db + score / np.sqrt(variance)) * draws) @ design + pulled
        coefficients = (covariance @ totals[:, :, None])[:, :, 0]
        before_db, fitted_db = fitted_db, coefficients @ design.T
        leverage = weight * np.einsum("cnp,np->cn", design @ covariance, design)

        score, information, log_likelihood = _derivatives(loss_db - fitted_db, variance, silent)
        share = draws * squares * spread / variance
        freedom = (share * information * (1 - leverage)).sum(axis=1) + sigma_weight
        usual = sigma_weight * _USUAL_SIGMA_DB**2 / squares[:, 0]
        step = np.clip(((share * score**2).sum(axis=1) + usual) / freedom, 0.02, 10)
        squares = squares * step[:, None]
        if np.abs(step - 1).max() < 0.02 and (not len(silent) or np.abs(fitted_db - before_db).max() < 0.05):
            break
    # Laplace's approximation.
    log_evidence = (draws * log_likelihood).sum(axis=1) + 0.5 * (
        np.linalg.slogdet(covariance)[1]
        + (np.log(precision) - precision * (coefficients - mean) ** 2).sum(axis=1)
        - sigma_weight * np.log(squares[:, 0])
        - usual
    )
    return Regressions(coefficients, covariance, np.sqrt(squares[:, 0]), log_evidence, leverage, freedom)


def _derivatives(excess_db: Floats, variance: Floats, silent: np.ndarray) -> tuple[Floats, Floats, Floats]:
    """The log-likelihood's slope and curvature by the mean, in standard units, and its value."""
    score = excess_db / np.sqrt(variance)
    information, value = np.ones(score.shape), -0.5 * (score**2 + np.log(variance))
    if len(silent):
        z = score[:, silent]
        value[:, silent] = tail = log_tail(z)
        score[:, silent] = beyond = np.exp(log_density(z) - tail)
        information[:, silent] = np.clip(beyond * (beyond - z), 0, 1)
    return score, information, value


def widening(errors: Floats, freedom: float) -> float:
    """The factor on a predicted deviation that makes 1.645 of them a 90 % interval.

    `errors` are those of locations left out, in deviations. With few, Student's t decides; with many, they
    do, so that the interval holds where the scatter is not normal.
    """
    student = student_90(freedom)
    if not len(errors):
        return student / Z_90
    ranks = np.arange(1, len(errors) + 1) / (len(errors) + 1)
    seen = float(np.interp(0.9, ranks, np.sort(np.abs(errors))))
    trust = len(errors) / (len(errors) + _LOCATIONS_TO_CALIBRATE)
    return (trust * seen + (1 - trust) * student) / Z_90
