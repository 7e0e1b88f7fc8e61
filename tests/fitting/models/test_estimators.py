"""Each estimator gives back what was planted, and says what the data cannot tell it."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fitting.data.observations import Observations
from fitting.errors import FitError
from fitting.estimation.survey_fit import fit
from fitting.statistics.regression import least_squares, weighted_median
from tests.fitting.made_up import DISTANCES, WALLS, office, office_loss_db, survey

FREE_SPACE_1M_DB = 46.7344


def fitted(name, observations, **options):
    return fit(observations, models=[name], **options).models[name]


def test_tmb_recovers_the_office():
    assert fitted("tmb", office()).parameters == pytest.approx(
        {"l0_db": 50, "gamma": 2.2, "k_db": 4, "walls_per_m": np.mean(WALLS / DISTANCES)}
    )


def test_stray_packets_do_not_move_the_papers_line():
    names = ["a", "b", "c"]
    losses = [(run, 50 + 20 * run + step, 100) for run in range(3) for step in (-1, 0, 1)] + [(2, 120, 10)]
    observations = Observations(
        pd.DataFrame({"location": names, "distance_m": [1, 10, 100], "walls": 0}),
        pd.DataFrame({"location": names}),
        pd.DataFrame(losses, columns=["run", "path_loss_db", "packets"]),
    )
    assert fitted("log-distance", observations).parameters == pytest.approx({"l0_db": 50, "gamma": 2})
    assert fitted("log-normal", observations).parameters["gamma"] > 2.04


def test_log_normal_agrees_with_scipy():
    loss_db = office_loss_db() + np.random.default_rng(2).normal(0, 3, len(DISTANCES))
    model = fitted("log-normal", survey(DISTANCES, loss_db))
    x = 10 * np.log10(DISTANCES)
    line = stats.linregress(x, loss_db)
    sigma_db = np.std(loss_db - line.intercept - line.slope * x, ddof=2)
    assert model.parameters == pytest.approx(
        {"l0_db": line.intercept, "gamma": line.slope, "sigma_db": sigma_db}
    )
    assert [model.statistics[key] for key in ("r2", "gamma_se", "l0_se_db")] == pytest.approx(
        [line.rvalue**2, line.stderr, line.intercept_stderr]
    )


def test_the_breakpoint_form_is_where_the_line_meets_free_space():
    loss_db = FREE_SPACE_1M_DB + 20 * np.log10(4) + 30 * np.log10(DISTANCES / 4)
    statistics = fitted("log-normal", survey(DISTANCES, loss_db)).statistics
    assert statistics["breakpoint_m"] == pytest.approx(4, abs=0.001)
    assert statistics["breakpoint_loss_db"] == pytest.approx(58.776, abs=0.005)


@pytest.mark.parametrize("given", [None, 7.0])
def test_dual_slope_recovers_its_bend(given):
    loss_db = 45 + np.where(
        DISTANCES <= 7, 18 * np.log10(DISTANCES), 18 * np.log10(7) + 40 * np.log10(DISTANCES / 7)
    )
    assert fitted("dual-slope", survey(DISTANCES, loss_db), breakpoint_m=given).parameters == pytest.approx(
        {"l0_db": 45, "n1": 1.8, "n2": 4, "breakpoint_m": 7}, abs=0.02
    )


def test_one_slope_has_no_breakpoint():
    estimate = fitted("dual-slope", survey(DISTANCES, office_loss_db(walls=0))).estimate
    assert "breakpoint_m" in estimate.undetermined
    assert "breakpoint_m" not in estimate.parameters


def test_partitioned_recovers_its_intercept():
    observations = survey([1, 10, 20, 40], [52, 72, 52 + 29.031, 52 + 47.062])
    assert fitted("partitioned", observations).parameters == pytest.approx({"l0_db": 52}, abs=0.001)


def test_linear_attenuation_recovers_its_rate():
    loss_db = FREE_SPACE_1M_DB + 20 * np.log10(DISTANCES) + 0.8 * DISTANCES
    assert fitted("linear-attenuation", survey(DISTANCES, loss_db)).parameters == pytest.approx(
        {"attenuation_db_per_m": 0.8}, abs=1e-4
    )


def test_with_no_wall_k_is_undetermined():
    estimate = fitted("tmb", survey(DISTANCES, office_loss_db(walls=0), walls=0)).estimate
    assert list(estimate.undetermined) == ["k_db"]
    assert estimate.parameters == pytest.approx({"l0_db": 50, "gamma": 2.2, "walls_per_m": 0})


def test_with_no_clear_location_the_rest_is_still_fitted():
    result = fit(survey(DISTANCES, office_loss_db(walls=2), walls=2))
    assert "no wall" in result.skipped["tmb"]
    assert result.models["log-normal"].parameters["gamma"] == pytest.approx(2.2)


def test_one_distance_gives_no_slope():
    result = fit(survey([5, 5, 5], [70, 71, 72], walls=0))
    assert "two distances" in result.skipped["log-normal"]
    assert any("one distance" in warning for warning in result.warnings)
    assert result.models["free-space"].bias_db == pytest.approx(FREE_SPACE_1M_DB + 13.979 - 71, abs=0.001)


def test_bands_are_never_pooled():
    both = survey([1, 10, 1, 10], [40, 60, 50, 80], frequency_mhz=[2437, 2437, 5180, 5180])
    with pytest.raises(FitError, match="--band"):
        fit(both)
    assert fitted("log-normal", both, band="2.4").parameters == pytest.approx({"l0_db": 40, "gamma": 2})
    assert fitted("log-normal", both, band="5").parameters == pytest.approx({"l0_db": 50, "gamma": 3})


@pytest.mark.parametrize(
    ("observations", "cause"),
    [(survey([1, 2], [np.nan, np.nan]), "Nothing was heard"), (survey([1, np.nan], [50, 60]), "location p1")],
)
def test_what_cannot_be_fitted_is_refused(observations, cause):
    with pytest.raises(FitError, match=cause):
        fit(observations)


def test_terms_that_move_together_get_no_coefficient():
    x = np.arange(5.0)
    assert least_squares({"one": np.ones(5), "a": x, "b": 2 * x}, 3 + x) == pytest.approx({"one": 3})


@pytest.mark.parametrize("counts", [[1, 1, 1, 1], [3, 1, 1, 1], [1, 2, 5, 1]])
def test_weighted_median_is_the_median_of_the_repeats(counts):
    values = np.array([4.0, 1, 9, 6])
    assert weighted_median(values, np.array(counts, float)) == np.median(np.repeat(values, counts))
