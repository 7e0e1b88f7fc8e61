"""The normal and Student distributions on arrays. Importing scipy's takes longer than a whole fit."""

import math

import numpy as np

from fitting.statistics.arrays import Floats

Z_90 = 1.6448536269514722
_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)
# Beyond this, erfc underflows and the tail's asymptotic series is exact to eight digits.
_FAR = 30.0


def log_tail(z: Floats) -> Floats:
    """The logarithm of the chance that a standard normal exceeds `z`."""
    near = np.minimum(z, _FAR).ravel() / math.sqrt(2)
    exact = np.log(np.fromiter(map(math.erfc, near.tolist()), float, near.size) / 2).reshape(np.shape(z))
    if not (z > _FAR).any():
        return np.asarray(exact)
    far = np.maximum(z, _FAR)
    series = log_density(far) - np.log(far) + np.log1p(3 / far**4 - 1 / far**2)
    return np.asarray(np.where(z > _FAR, series, exact))


def log_density(z: Floats) -> Floats:
    return -0.5 * z * z - _LOG_ROOT_TWO_PI


def student_90(freedom: float) -> float:
    """Half the width of the central 90 % of Student's t. Within 1 % from 2 degrees of freedom up."""
    z, n = Z_90, max(freedom, 1.0)
    terms = (
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
    )
    return z + sum(term / n**power for power, term in enumerate(terms, 1))


def hazard(z: Floats) -> Floats:
    """The mean of a standard normal that is known to exceed `z`."""
    return np.exp(log_density(z) - log_tail(z))
