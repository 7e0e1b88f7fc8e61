import numpy as np
import pandas as pd
import pytest

from fitting import FitError, fit, predict, predict_points
from tests.fitting.made_up import DISTANCES, office, office_loss_db, survey, with_rates


@pytest.fixture(scope="module")
def fitted():
    return fit(office())


def test_the_published_model_answers_as_the_authors_function_does():
    point = predict(10)
    assert (point.model, point.bandwidth_mhz, point.tx_power_dbm) == ("tmb", 20, 23)
    assert point.rssi_dbm == pytest.approx(-59.43, abs=0.005)
    assert (point.mcs, point.nss) == (7, 2)
    assert point.rates[0].probability == pytest.approx(479 / 548)  # counted in the authors' files with awk
    assert sum(rate.probability for rate in point.rates) == pytest.approx(1)
    assert not point.extrapolated


def test_an_rssi_skips_the_path_loss():
    point = predict(rssi_dbm=-59.43)
    assert point.model is None
    assert point.rates == predict(10).rates


@pytest.mark.parametrize(
    ("point", "reason"),
    [
        ({"distance_m": 0.5}, "0.5 m is outside"),
        ({"distance_m": 60}, "60 m is outside"),
        ({"distance_m": 5, "frequency_mhz": 2437}, "not 2.4 GHz"),
        ({"distance_m": 5, "bandwidth_mhz": 160}, "160 MHz was not measured"),
        ({"distance_m": 5, "tx_power_dbm": 30}, "30 dBm is outside"),
        ({"rssi_dbm": -105}, "weaker than any packet"),
    ],
)
def test_extrapolation_is_said(point, reason):
    answer = predict(**point)
    assert answer.extrapolated
    assert any(reason in warning for warning in answer.warnings)


def test_each_point_gets_the_best_model_that_its_inputs_allow(fitted):
    walled, bare = predict_points(pd.DataFrame({"distance_m": [10, 10], "walls": [2, np.nan]}), fit=fitted)
    assert walled.model == "wall-factor"
    assert walled.path_loss_db == pytest.approx(50 + 22 + 8)
    assert bare.model != "wall-factor"
    assert bare.rssi_high_dbm - bare.rssi_low_dbm > walled.rssi_high_dbm - walled.rssi_low_dbm


def test_power_and_gain_move_the_rssi(fitted):
    point = predict(10, fit=fitted, model="wall-factor", walls=0, tx_power_dbm=10, gain_db=3)
    assert point.rssi_dbm == pytest.approx(10 + 3 - 72)


def test_a_fits_rates_come_from_its_own_packets():
    own = fit(with_rates([(20, 23, -40 - 5 * step, 3, 1, 100) for step in range(4)]))
    for model in (None, "tmb"):
        point = predict(2, fit=own, model=model)
        assert (point.mcs, point.nss) == (3, 1)


def test_a_wall_whose_loss_is_unknown_is_not_guessed():
    open_plan = fit(survey(DISTANCES, office_loss_db(walls=0), walls=0))
    with pytest.raises(FitError, match="no location behind a wall"):
        predict(10, fit=open_plan, model="wall-factor", walls=1)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"distance_m": 0}, "distance above 0"),
        ({"distance_m": float("inf")}, "distance above 0"),
        ({}, "does not say where"),
        ({"rssi_dbm": 60}, "below 0 dBm"),
        ({"distance_m": 5, "walls": -1}, "count from 0"),
        ({"distance_m": 5, "frequency_mhz": 5.18}, "in MHz"),
        ({"distance_m": 5, "wals": 1}, "no 'wals'"),
        ({"distance_m": 5, "model": "wall-factor"}, "--walls"),
        ({"distance_m": 5, "model": "dual-slope"}, "no published parameters"),
        ({"distance_m": 5, "model": "tbm"}, "no model 'tbm'"),
    ],
)
def test_mistakes_name_their_cause(arguments, cause):
    with pytest.raises(FitError, match=cause):
        predict(**arguments)
