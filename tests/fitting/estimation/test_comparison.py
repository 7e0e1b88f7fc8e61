from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fitting.estimation.survey_fit import fit
from fitting.models import catalogue
from tests.fitting.made_up import DISTANCES, office, office_loss_db, survey


def test_errors_are_those_of_a_line_fitted_without_each_location():
    x, loss_db = np.log10(DISTANCES), office_loss_db()
    inside = np.polyval(np.polyfit(x, loss_db, 1), x) - loss_db
    outside = [
        np.polyval(np.polyfit(np.delete(x, i), np.delete(loss_db, i), 1), x[i]) - loss_db[i]
        for i in range(len(x))
    ]
    model = fit(office(), models=["log-normal"]).models["log-normal"]
    assert model.held_out_rmse_db == pytest.approx(np.sqrt(np.mean(np.square(outside))))
    assert model.rmse_db == pytest.approx(np.sqrt(np.mean(inside**2)))
    assert model.mean_error_db == pytest.approx(np.abs(inside).mean())
    assert model.max_error_db == pytest.approx(np.abs(inside).max())


def test_every_model_is_ranked_or_says_what_it_needs():
    result = fit(office(noise_db=1))
    assert sorted([*result.models, *result.skipped]) == sorted(catalogue())
    errors = [model.held_out_rmse_db for model in result.models.values()]
    assert errors == sorted(errors)
    assert result.skipped["dominant-path"] == "needs a floor plan"


def test_the_true_model_wins():
    assert fit(office()).best == "wall-factor"


def test_with_few_locations_a_lucky_model_is_not_chosen():
    distance_m = np.array([2, 4, 8, 16.0])
    result = fit(survey(distance_m, 46.7344 + 20 * np.log10(distance_m) + [2, -2, -2, 2]))
    assert result.models["free-space"].held_out_rmse_db < result.models["site"].held_out_rmse_db
    assert result.best == "site"
    assert any("too few to rank" in warning for warning in result.warnings)


def test_a_model_gains_nothing_by_having_no_answer():
    """Without either of the two clear locations the paper's line cannot be fitted."""
    walls = np.array([0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5])
    result = fit(survey(DISTANCES, office_loss_db(walls=walls), walls=walls), models=["wall-factor"])
    model = result.models["wall-factor"]
    assert model.rmse_db == pytest.approx(0, abs=1e-6)
    assert model.held_out_rmse_db > 0.5
    assert any("p0, p1" in note for note in model.estimate.notes)


def test_a_model_that_knows_the_settings_offsets_is_the_one_to_use():
    """The offsets cancel in each location's mean, where wall-factor is exact."""
    observations = office()
    runs = pd.concat([observations.runs.assign(bandwidth_mhz=width) for width in (20, 80)])
    losses = np.concatenate([office_loss_db() - 4, office_loss_db() + 4])
    result = fit(
        replace(
            observations, runs=runs, counts=pd.DataFrame({"run": range(len(runs)), "path_loss_db": losses})
        )
    )
    assert result.models["wall-factor"].held_out_rmse_db == pytest.approx(0, abs=1e-6)
    assert result.models["wall-factor"].held_out_run_rmse_db == pytest.approx(4)
    assert result.best == "site"


def test_at_ten_locations_a_lead_of_one_standard_error_is_still_luck():
    distance_m = np.geomspace(2, 30, 10)
    behind = 0
    for seed in range(6):
        loss_db = 45 + 22 * np.log10(distance_m) + np.random.default_rng(seed).normal(0, 5, 10)
        result = fit(survey(distance_m, loss_db), models=["site", "free-space", "tgn-e", "tgn-f"])
        behind += not result.models["site"].tied_with_best
        assert result.best == "site"
    assert behind >= 2


def test_runs_of_two_methods_are_not_pooled_in_silence():
    observations = office()
    runs = pd.concat([observations.runs.assign(method=method) for method in ("monitor", "station")])
    counts = pd.DataFrame({"run": range(24), "path_loss_db": [*office_loss_db(), *office_loss_db() + 3]})
    result = fit(replace(observations, runs=runs, counts=counts), quick=True)
    assert any("station reads -3.0 dB against monitor" in warning for warning in result.warnings)
