import pandas as pd
import pytest

from fitting import FitError, Link, Propagation, fit, link_budget, predict, predict_points
from tests.fitting.made_up import office
from tests.fitting.prediction.scans import scanned, true_dbm


@pytest.fixture(scope="module")
def fitted():
    return fit(scanned())


def test_a_point_gets_its_own_ap_or_the_strongest(fitted):
    points = pd.DataFrame({"x_m": [5, 35, 5, 5], "y_m": 6, "ap": ["", None, "East", "02:00:5E:10:00:02"]})
    found = predict_points(points, fit=fitted)
    assert [point.ap for point in found] == ["west", "east", "east", "hall"]
    truth = [true_dbm(ap, x_m, 6) for ap, x_m in (((2, 5), 5), ((38, 5), 35), ((38, 5), 5), ((20, 10), 5))]
    assert [point.rssi_dbm for point in found] == pytest.approx(truth, abs=3)
    assert all(
        point.rssi_low_dbm < dbm < point.rssi_high_dbm for point, dbm in zip(found, truth, strict=True)
    )


def test_with_no_power_there_is_no_loss_and_a_power_is_said_to_be_unused(fitted):
    plain, powered = (predict(fit=fitted, x_m=5, y_m=6, **more) for more in ({}, {"tx_power_dbm": 5}))
    assert (plain.path_loss_db, plain.tx_power_dbm, plain.mcs, plain.warnings) == (None, None, None, ())
    assert (powered.rssi_dbm, powered.path_loss_db) == (plain.rssi_dbm, None)
    assert "Not used: the TX power" in powered.warnings[0]


def test_with_a_power_there_is_a_loss():
    known = fit(scanned(tx_power_dbm=17), quick=True)
    plain, lowered = (predict(fit=known, x_m=5, y_m=6, **more) for more in ({}, {"tx_power_dbm": 7}))
    assert plain.path_loss_db == pytest.approx(17 - plain.rssi_dbm)
    assert (lowered.rssi_dbm, lowered.path_loss_db) == pytest.approx(
        (plain.rssi_dbm - 10, plain.path_loss_db)
    )


@pytest.mark.parametrize("name", ["new", "west"])
def test_an_ap_can_be_added_or_moved(fitted, name):
    aps = pd.DataFrame({"ap": [name], "x_m": 28, "y_m": 14})
    [point] = predict_points(pd.DataFrame({"x_m": [31], "y_m": 14}), fit=fitted, aps=aps)
    assert (point.ap, point.distance_m) == (name, 3)
    assert point.rssi_dbm == pytest.approx(true_dbm((28, 14), 31, 14), abs=3)


def test_aps_can_be_placed_for_a_fit_of_distances():
    aps = pd.DataFrame({"x_m": [0.0, 40], "y_m": 0.0, "tx_power_dbm": [None, 13]})
    points = pd.DataFrame({"x_m": [10, 39], "y_m": 0, "walls": 0})
    near, far = predict_points(points, fit=fit(office(), models=["wall-factor"]), aps=aps)
    assert [(each.ap, each.rssi_dbm) for each in (near, far)] == [
        ("new-1", pytest.approx(23 - 72)),
        ("new-2", pytest.approx(13 - 50)),
    ]


def test_a_distance_gives_a_usual_ap(fitted):
    point = predict(10, fit=fitted)
    assert point.rssi_dbm == pytest.approx(-65, abs=2.5)
    assert "usual AP" in point.warnings[0]


def test_a_link_budget_is_of_a_usual_ap_and_says_what_it_assumes(fitted):
    budget = link_budget(Propagation(fitted), Link(sigma_db=0, fading_margin_db=0))
    assert budget.rates[6].range_m == pytest.approx(10, rel=0.2)  # MCS 6 needs -65 dBm
    assert "TX power is not known" in budget.warnings[0]


@pytest.mark.parametrize(
    ("point", "cause"),
    [
        ({"ap": "lobby"}, "no AP 'lobby'. It has west, hall, east"),
        ({"model": "tmb"}, "one AP"),
        ({"path_loss_db": 70}, "no TX power"),
    ],
)
def test_mistakes_name_their_cause(fitted, point, cause):
    with pytest.raises(FitError, match=cause):
        predict(fit=fitted, x_m=5, y_m=6, **point)
