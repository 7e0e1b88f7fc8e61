"""One fit for many APs: planted truths come back."""

import numpy as np
import pandas as pd
import pytest

from fitting import FitError, fit
from fitting.estimation import preparation
from fitting.floorplan.drawing import Ap, Wall
from fitting.floorplan.plan import FloorPlan
from fitting.prediction.signal import SignalMap
from tests.fitting.models.building.scans import APS, FLOOR_DB, GAMMA, links, observed, places, rms, true_dbm

ELSEWHERE = places(150, seed=9)
TRUE_DBM = np.array([true_dbm(ap, ELSEWHERE) for ap in APS.itertuples()])


def mapped(observations):
    return SignalMap(fit(observations, quick=True))


def test_each_ap_has_its_own_level_with_no_tx_power():
    fitted = fit(observed(places(25)))
    model = fitted.models[fitted.best]
    errors = SignalMap(fitted).at(ELSEWHERE).rssi_dbm - TRUE_DBM
    assert np.abs(errors.mean(axis=1)).max() < 1.3
    assert rms(errors) < 1.5
    assert model.parameters["gamma"] == pytest.approx(GAMMA, abs=0.25)
    assert 1.8 < model.held_out_rmse_db < 3  # the readings have 2 dB of noise
    assert [ap.position_radius_m for ap in fitted.aps] == [None] * 6


def test_intervals_hold_nine_new_readings_in_ten():
    held = []
    for seed in range(4):
        table = places(20, seed)
        found = mapped(observed(table, links(table, wall_db=8, noise_db=3, seed=seed))).at(ELSEWHERE)
        read_dbm = (
            links(ELSEWHERE, wall_db=8, noise_db=3, seed=50 + seed)["rssi_dbm"].to_numpy().reshape(6, -1)
        )
        held += [*(np.abs(read_dbm - found.rssi_dbm) < 1.645 * found.sigma_db)[~np.isnan(read_dbm)]]
    assert 0.85 <= np.mean(held) <= 0.96


def test_an_ap_not_there_yet_meets_the_wall_that_the_others_met():
    table, new = places(50), Ap(15.0, 10.0, ap="new")
    sides = pd.DataFrame({"x_m": [4.0, 26.0], "y_m": 10.0})
    open_dbm, walled_dbm = mapped(observed(table, links(table, wall_db=14))).at(sides, [new]).rssi_dbm[0]
    assert open_dbm - walled_dbm == pytest.approx(14, abs=5)


def test_a_drawn_wall_gets_its_loss():
    table, plan = places(30), FloorPlan(walls=(Wall(((20, -1), (20, 21)), "brick", 0.2),))
    fitted = fit(observed(table, links(table, wall_db=9), floor_plan=plan), quick=True)
    assert fitted.models["building"].parameters["k_brick_db"] == pytest.approx(9, abs=1.5)
    clear_dbm, behind_dbm = (
        SignalMap(fitted).at_distance(np.full(2, 10.0), np.arange(2.0), np.zeros(2)).rssi_dbm[0]
    )
    assert (clear_dbm, behind_dbm) == pytest.approx((-65, -74), abs=2.5)


def test_silence_tells_the_loss_of_a_floor():
    table = places(40, floors=2)
    upstairs = ELSEWHERE.assign(floor=1)
    errors = mapped(observed(table)).at(upstairs).rssi_dbm - (TRUE_DBM - FLOOR_DB)
    assert abs(errors[TRUE_DBM < -70].mean()) < 3  # where nothing upstairs was heard


def test_a_floor_that_was_not_measured_is_not_vouched_for():
    found = mapped(observed(places(20))).at(ELSEWHERE.assign(floor=1))
    for floor_db in (8, 35):
        assert (np.abs(found.rssi_dbm - TRUE_DBM + floor_db) < 1.645 * found.sigma_db).mean() > 0.8


def test_a_missed_scan_beside_an_ap_leaves_no_dent():
    table = places(20)
    read = links(table)
    loudest = read["rssi_dbm"].idxmax()
    missed = read.assign(rssi_dbm=read["rssi_dbm"].drop(loudest))
    maps = [mapped(observed(table, each)).at(ELSEWHERE).rssi_dbm for each in (read.drop(loudest), missed)]
    assert np.abs(maps[0] - maps[1]).max() < 1


def test_an_ap_heard_nowhere_covers_nothing_and_is_named():
    table = places(20)
    read = links(table)
    fitted = fit(observed(table, read.assign(rssi_dbm=read["rssi_dbm"].where(read["ap"] != "c"))), quick=True)
    found_dbm = SignalMap(fitted).at(ELSEWHERE).rssi_dbm
    assert (found_dbm[2] < -75).mean() > 0.95
    assert rms(np.delete(found_dbm - TRUE_DBM, 2, axis=0)) < 2
    assert any("Heard nowhere: 1 AP (c)" in warning for warning in fitted.warnings)


def test_a_sweep_of_one_ap_joins_a_scan_without_lending_it_its_level():
    table = places(36)
    swept = links(table[12:], APS[:1], noise_db=1).assign(method="monitor")
    sweep = [swept.assign(tx_power_dbm=dbm, rssi_dbm=swept["rssi_dbm"] + dbm - 11) for dbm in (10, 23)]
    fitted = fit(observed(table, pd.concat([links(table[:12]), *sweep])), quick=True)
    assert rms(SignalMap(fitted).at(ELSEWHERE).rssi_dbm[0] - TRUE_DBM[0]) < 1.5
    assert fitted.methods == ("monitor", "scan")
    assert any("monitor and scan" in warning for warning in fitted.warnings)


def test_one_place_is_enough_for_a_wide_answer():
    found = mapped(observed(places(1))).at(ELSEWHERE)
    assert (np.abs(found.rssi_dbm - TRUE_DBM) < 1.645 * found.sigma_db).mean() > 0.9


def test_a_dense_survey_is_thinned_and_loses_nothing():
    table = places(700)
    assert (
        rms(mapped(observed(table, links(table, APS[:2]), APS[:2])).at(ELSEWHERE).rssi_dbm - TRUE_DBM[:2])
        < 0.8
    )


def test_several_aps_with_only_distances_are_refused_by_name():
    table = places(6)
    with pytest.raises(FitError, match=r"6 APs \(a, b, c.*--ap NAME"):
        fit(observed(table[["location"]].assign(distance_m=5.0), links(table), None))


def test_a_model_of_one_ap_is_refused_with_the_cure():
    with pytest.raises(FitError, match=r"tmb is for one AP.*--ap NAME"):
        fit(observed(places(6)), models=["tmb"])


def test_too_many_aps_are_refused():
    read = pd.DataFrame(
        {"ap": np.arange(preparation.MAX_APS + 1).astype(str), "location": "p0", "rssi_dbm": -70}
    )
    with pytest.raises(FitError, match="at most 2,000 APs"):
        fit(observed(places(1), read, None))


def test_progress_is_told():
    told = []
    fit(observed(places(8)), progress=told.append)
    assert "Fitting 6 APs" in told
