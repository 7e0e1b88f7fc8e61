import warnings

import numpy as np
import pytest
from scipy import stats

from fitting.statistics.residuals import check_residuals

N = 200
FITTED = np.linspace(50, 100, N)
NOISE = np.random.default_rng(3).normal(0, 1, N)


def failed(residuals):
    return {name for name, check in check_residuals(residuals, FITTED).items() if not check.passed}


def test_gaussian_noise_passes():
    assert failed(NOISE) == set()


@pytest.mark.parametrize(
    ("residuals", "name"),
    [
        (np.exp(NOISE), "normality"),
        (NOISE * (FITTED - 45), "constant_variance"),
        (np.convolve(NOISE, np.ones(4), "same"), "independence"),
    ],
)
def test_each_fault_is_found(residuals, name):
    assert name in failed(residuals)


def test_statistics_agree_with_scipy():
    checks = check_residuals(NOISE, FITTED)
    with warnings.catch_warnings(action="ignore"):
        assert checks["normality"].statistic == pytest.approx(stats.anderson(NOISE).statistic)
    lagrange = N * stats.linregress(FITTED, (NOISE - NOISE.mean()) ** 2).rvalue ** 2
    assert checks["constant_variance"].p_value == pytest.approx(stats.chi2.sf(lagrange, 1))


def test_each_check_cries_wolf_about_one_time_in_twenty():
    draws = np.random.default_rng(4).normal(0, 1, (400, N))
    alarms = [name for residuals in draws for name in failed(residuals)]
    for name in ("normality", "constant_variance", "independence"):
        assert 8 <= alarms.count(name) <= 34


def test_a_handful_is_not_tested():
    assert {check.passed for check in check_residuals(NOISE[:5], FITTED[:5]).values()} == {None}
