from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fitting import FitError, fit, predict_points
from fitting.floorplan.drawing import Ap
from fitting.prediction.signal import SignalMap
from tests.fitting.made_up import office
from tests.fitting.models.building.scans import APS, links, observed, places, true_dbm

POINTS = places(60, seed=5)


@pytest.fixture(scope="module")
def many():
    table = places(15)
    return SignalMap(fit(observed(table, links(table, wall_db=8)), quick=True))


@pytest.fixture(scope="module")
def lone():
    table = places(15)
    read = links(table, APS[:1]).assign(tx_power_dbm=20, method="")
    return SignalMap(fit(observed(table, read, APS[:1]), quick=True))


@pytest.fixture(params=["many", "lone"])
def signals(request):
    return request.getfixturevalue(request.param)


def test_a_map_of_one_ap_says_what_predict_says(lone):
    points = predict_points(POINTS[["x_m", "y_m"]], fit=lone.fit)
    assert lone.at(POINTS).rssi_dbm[0] == pytest.approx([point.rssi_dbm for point in points], abs=0.3)


def test_an_ap_that_is_new_or_moved_is_loud_where_it_stands(signals):
    for ap in (Ap(30.0, 9.0, ap="new"), replace(signals.aps[0], x_m=30.0, y_m=9.0)):
        near = POINTS[POINTS["x_m"] > 22]
        assert signals.at(near, [ap]).rssi_dbm[0] == pytest.approx(true_dbm(ap, near), abs=7)


def test_draws_have_the_maps_mean_and_deviation(signals):
    aps = [signals.aps[0], Ap(30.0, 9.0, ap="new")]
    found, draws = signals.at(POINTS, aps), signals.draws(POINTS, aps, count=1500)
    assert np.abs((draws.mean(axis=0) - found.rssi_dbm) / found.sigma_db).max() < 0.12
    assert draws.std(axis=0) == pytest.approx(found.sigma_db, rel=0.1)


def test_neighbouring_places_and_neighbouring_aps_err_together(many):
    points = pd.DataFrame({"x_m": [30, 30.5, 5], "y_m": [10, 10, 18]})
    aps = [Ap(20.0, 3.0, ap="one"), Ap(20.0, 3.0, ap="twin"), Ap(38.0, 18.0, ap="far")]
    draws = many.draws(points, aps, count=1000)
    by_place, by_ap = np.corrcoef(draws[:, 0].T)[0], np.corrcoef(draws[:, :, 0].T)[0]
    assert by_place[1] > max(0.6, by_place[2] + 0.15)
    assert by_ap[1] > max(0.5, by_ap[2] + 0.3)


def test_an_aps_draws_do_not_depend_on_its_company(many):
    together, alone = many.draws(POINTS, count=5), many.draws(POINTS, many.aps[3:4], count=5)
    assert np.array_equal(together[:, 3], alone[:, 0])


def test_the_strongest_on_a_dense_grid_is_the_greatest_of_all(many):
    grid = places(1500, seed=6)
    (best, found), every = many.strongest(grid), many.at(grid)
    assert found.rssi_dbm[0] == pytest.approx(every.rssi_dbm.max(axis=0), abs=1e-3)
    assert found.sigma_db[0] == pytest.approx(every.sigma_db[best, np.arange(len(grid))], abs=1e-3)


def test_a_tx_power_counts_where_the_others_is_known_and_is_remarked_on_elsewhere(many):
    usual, weak = Ap(9.0, 9.0, ap="new"), Ap(9.0, 9.0, ap="new", tx_power_dbm=8)
    known = SignalMap(fit(observed(places(8), aps=APS.assign(tx_power_dbm=18)), quick=True))
    assert np.subtract(*known.at(POINTS, [usual, weak]).rssi_dbm) == pytest.approx(10)
    assert known.remarks([weak]) == []
    assert np.subtract(*many.at(POINTS, [usual, weak]).rssi_dbm) == pytest.approx(0)
    assert "new is not used" in many.remarks([weak])[0]


def test_no_points_give_no_signals(signals):
    assert signals.at(POINTS[:0]).rssi_dbm.shape == (len(signals.aps), 0)


def test_a_fit_without_coordinates_has_no_map():
    with pytest.raises(FitError, match="no coordinates"):
        SignalMap(fit(office(), quick=True))
