"""Whether residuals are what least squares assumes: normal, of one variance, and independent.

The three tests are written out because importing `scipy.stats` takes longer than a whole fit.
"""

import math
from dataclasses import dataclass

import numpy as np

from fitting.statistics.arrays import Floats

_LEVEL = 0.05
_FEWEST = 8


@dataclass(frozen=True)
class Check:
    test: str
    statistic: float | None
    p_value: float | None
    passed: bool | None
    verdict: str


def check_residuals(residuals: Floats, fitted: Floats) -> dict[str, Check]:
    """`residuals` are in the order in which they were measured."""
    if len(residuals) < _FEWEST or residuals.std() < 1e-9:
        reason = f"needs {_FEWEST} runs" if len(residuals) < _FEWEST else "the residuals do not vary"
        untested = Check("none", None, None, None, f"Not tested: {reason}.")
        return dict.fromkeys(("normality", "constant_variance", "independence"), untested)
    centred = residuals - residuals.mean()
    return {
        "normality": _normality(centred),
        "constant_variance": _constant_variance(centred, fitted),
        "independence": _independence(centred),
    }


def _check(test: str, statistic: float, p_value: float, good: str, bad: str) -> Check:
    return Check(test, statistic, p_value, p_value >= _LEVEL, good if p_value >= _LEVEL else bad)


def _two_sided(z: float) -> float:
    return math.erfc(abs(z) / math.sqrt(2))


def _normality(centred: Floats) -> Check:
    n = len(centred)
    scores = np.sort(centred) / centred.std(ddof=1) / math.sqrt(2)
    below, above = (np.log([max(math.erfc(sign * z) / 2, 1e-300) for z in scores]) for sign in (-1, 1))
    statistic = float(-n - np.arange(1, 2 * n, 2) @ (below + above[::-1]) / n)
    # D'Agostino and Stephens's approximation, for an estimated mean and deviation.
    a = min(statistic * (1 + 0.75 / n + 2.25 / n**2), 100.0)
    if a >= 0.6:
        p_value = math.exp(1.2937 - 5.709 * a + 0.0186 * a * a)
    elif a >= 0.34:
        p_value = math.exp(0.9177 - 4.279 * a - 1.38 * a * a)
    elif a >= 0.2:
        p_value = 1 - math.exp(-8.318 + 42.796 * a - 59.938 * a * a)
    else:
        p_value = 1 - math.exp(-13.436 + 101.14 * a - 223.73 * a * a)
    return _check(
        "Anderson-Darling",
        statistic,
        p_value,
        "The residuals look normal.",
        "The residuals are not normal, so margins worked out from sigma are rough.",
    )


def _constant_variance(centred: Floats, fitted: Floats) -> Check:
    squares = centred**2
    correlation = (
        float(np.corrcoef(squares, fitted)[0, 1]) if min(squares.std(), fitted.std()) > 1e-9 else 0.0
    )
    statistic = len(centred) * correlation**2
    return _check(
        "Breusch-Pagan (Koenker)",
        statistic,
        _two_sided(math.sqrt(statistic)),
        "The spread looks the same near and far.",
        f"The spread {'grows' if correlation > 0 else 'shrinks'} with the loss, so one sigma does not suit "
        "every distance.",
    )


def _independence(centred: Floats) -> Check:
    n = len(centred)
    statistic = float((np.diff(centred) ** 2).sum() / (centred**2).sum())
    # The mean and variance of von Neumann's ratio, which Durbin and Watson's approaches.
    z = (statistic - 2) / math.sqrt(4 * (n - 2) / (n * n - 1))
    return _check(
        "Durbin-Watson",
        statistic,
        _two_sided(z),
        "One run's residual says nothing of the next.",
        "Successive runs are not independent, so the standard errors mislead. Use the intervals, which "
        "resample locations.",
    )
