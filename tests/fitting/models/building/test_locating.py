import numpy as np
import pandas as pd
import pytest

from fitting import FitError, fit
from tests.fitting.models.building.scans import APS, links, observed, places


def gaps_m(fitted, truth=APS):
    found = pd.DataFrame(map(vars, fitted.aps)).merge(truth, on="ap", suffixes=("", "_true"))
    return np.hypot(found["x_m"] - found["x_m_true"], found["y_m"] - found["y_m_true"]), found


def test_aps_are_found_within_their_radius_and_on_their_floor():
    table, truth = places(70, floors=2), APS.assign(floor=[0, 1, 0, 1, 0, 1])
    off_m, found = gaps_m(fit(observed(table, links(table, truth, noise_db=3), None), quick=True), truth)
    assert off_m.mean() < 2
    assert (off_m <= found["position_radius_m"]).sum() >= 5
    assert found["position_radius_m"].max() < 6
    assert list(found["floor"]) == list(truth["floor"])
    assert not found["outside"].any()


def test_given_positions_stay_beside_located_ones():
    off_m, found = gaps_m(fit(observed(places(30), aps=APS[:3]), quick=True))
    assert list(found["position_radius_m"].isna()) == [True] * 3 + [False] * 3
    assert list(off_m[:3]) == [0, 0, 0]


def test_a_neighbours_ap_is_marked_as_outside():
    table = places(40)
    truth = pd.concat([APS, pd.DataFrame([{"ap": "next door", "x_m": 55, "y_m": 10, "floor": 0}])])
    fitted = fit(observed(table, links(table, truth), None), quick=True)
    assert [ap.ap for ap in fitted.aps if ap.outside] == ["next door"]
    assert any("outside" in warning and "next door" in warning for warning in fitted.warnings)


def test_an_ap_heard_at_four_places_is_named_and_set_aside():
    table = places(12)
    read = links(table)
    read.loc[read.index[read["ap"] == "b"][4:], "rssi_dbm"] = np.nan
    fitted = fit(observed(table, read, None), quick=True)
    assert ([ap.ap for ap in fitted.aps], fitted.set_aside) == (list("acdef"), ("b",))
    assert any("1 AP (b)" in warning for warning in fitted.warnings)
    with pytest.raises(FitError, match="heard at 5 places, and the most is 4"):
        fit(observed(table[:4], links(table[:4]), None))


@pytest.mark.parametrize(("noise_db", "within_m"), [(0, 0.2), (3, 3)])
def test_a_lone_ap_is_located_and_gets_the_catalogue(noise_db, within_m):
    table = places(30)
    read = links(table, APS[3:4], noise_db=noise_db).assign(tx_power_dbm=20, method="")
    fitted = fit(observed(table, read, None, locate=True), models=["log-normal"])
    assert gaps_m(fitted)[0][0] < min(within_m, fitted.aps[0].position_radius_m)
    assert fitted.models["log-normal"].parameters["gamma"] == pytest.approx(2.8, abs=0.6)
    assert any("located" in warning for warning in fitted.warnings)
