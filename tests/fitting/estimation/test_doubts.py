from dataclasses import replace

import numpy as np
import pytest

from collector import load
from fitting import Link, Propagation, fit, link_budget, predict
from fitting.estimation.doubts import doubts
from tests.fitting.made_up import DISTANCES, WALLS, office, office_loss_db, survey
from tests.fitting.prediction.scans import APS, scan_table, scanned

NOISE_DB = np.random.default_rng(5).normal(0, 2, len(DISTANCES))


def mistyped(row, times):
    distance_m = DISTANCES * np.where(np.arange(len(DISTANCES)) == row, times, 1)
    return survey(distance_m, office_loss_db() + NOISE_DB, walls=WALLS)


@pytest.mark.parametrize(("row", "times"), [(1, 10), (3, 10), (5, 10), (11, 10), (9, 0.1), (4, 100)])
def test_a_misplaced_decimal_point_is_named_with_the_distance_that_was_meant(row, times):
    [doubt] = doubts(mistyped(row, times))
    assert doubt.startswith(f"Location p{row} does not fit")
    assert f"A distance of {DISTANCES[row]:g} m would fit" in doubt
    assert f"--exclude p{row}" in doubt


def test_two_mistakes_do_not_hide_each_other():
    distance_m = DISTANCES * [1, 1, 1, 10, 1, 10, 1, 1, 1, 1, 1, 1]
    found = doubts(survey(distance_m, office_loss_db() + NOISE_DB, walls=WALLS))
    assert {doubt.split()[1] for doubt in found} == {"p3", "p5"}


def test_walls_that_were_not_counted_are_suggested():
    [doubt] = doubts(survey(DISTANCES, office_loss_db(walls=WALLS + 8 * (DISTANCES == 18)), walls=WALLS))
    assert "p9" in doubt
    assert "32 dB weaker" in doubt
    assert "12 walls" in doubt


def test_a_mistyped_coordinate_is_named():
    x_m, y_m = DISTANCES * np.cos(np.arange(12)), DISTANCES * np.sin(np.arange(12))
    x_m[3] *= 10
    [doubt] = doubts(survey(np.nan, office_loss_db(walls=0) + NOISE_DB, x_m=x_m, y_m=y_m))
    assert "p3" in doubt
    assert "would fit at (-3.96, 0.5645)" in doubt


def test_the_doubt_changes_no_estimate_and_follows_the_fit():
    wrong = mistyped(3, 10)
    fitted = fit(wrong, models=["log-normal"])
    plain = np.polyfit(10 * np.log10(wrong.locations["distance_m"]), wrong.runs["path_loss_db"], 1)[0]
    assert fitted.models["log-normal"].parameters["gamma"] == pytest.approx(plain)
    for warnings in (
        fitted.warnings,
        predict(5, fit=fitted).warnings,
        link_budget(Propagation(fitted), Link()).warnings,
    ):
        assert "p3 does not fit" in warnings[0]


@pytest.mark.parametrize("count", [2, 4, 12])
def test_a_signal_that_rises_is_said_also_of_a_fit_saved_without_doubts(count):
    fitted = fit(survey(DISTANCES[:count], 100 - 25 * np.log10(DISTANCES[:count])), models=["log-normal"])
    [doubt] = fitted.doubts
    assert "rises with distance, by 25 dB" in doubt
    assert "rises with distance" in predict(2, fit=replace(fitted, doubts=())).warnings[0]


@pytest.mark.parametrize("loss_db", [np.full(12, 70.0), 70 + 8 * (-1.0) ** np.arange(12)])
def test_a_fit_that_explains_nothing_is_said(loss_db):
    [doubt] = doubts(survey(DISTANCES, loss_db))
    assert "explains next to nothing" in doubt


def test_walls_may_explain_what_distance_does_not():
    walls = np.array([6, 6, 5, 5, 4, 4, 2, 2, 1, 0, 0, 0])
    assert doubts(survey(DISTANCES, 40 + 20 * np.log10(DISTANCES) + 9 * walls, walls=walls)) == ()


def test_clean_surveys_stay_quiet():
    random = np.random.default_rng(0)
    noisy = (survey(DISTANCES, office_loss_db() + random.normal(0, 5, 12), walls=WALLS) for _ in range(80))
    assert sum(bool(doubts(each)) for each in noisy) <= 4  # one survey in twenty, at 5 dB of scatter
    assert doubts(office()) == doubts(scanned()) == ()


def test_real_surveys_stay_quiet(data):
    paper = load(data / "upf/B_D.Path_loss_Spatial_Streams", locations=data / "upf/locations.csv")
    sites = [load(path, tx_power_dbm=20) for path in sorted((data / "sites").glob("*.csv"))[:6]]
    assert [doubts(each) for each in (paper, *sites)] == [()] * 7


@pytest.mark.parametrize(
    ("x_m", "words"), [(65.0, "would fit at (6.5, 5.5)"), (34.0, "would fit near (6.5, ")]
)
def test_among_several_aps_a_misplaced_location_is_named_with_where_it_belongs(x_m, words):
    table = scan_table()
    table.loc[table["location"] == "p9", "x_m"] = x_m
    [doubt] = doubts(scanned(table))
    assert doubt.startswith("Location p9 does not fit")
    assert words in doubt


def test_one_missed_ap_is_no_misfit():
    table = scan_table()
    table.loc[(table["location"] == "p8") & (table["ap"] == "west"), "rssi_dbm"] = np.nan
    assert doubts(scanned(table)) == ()


def test_an_ap_in_the_wrong_place_is_named():
    [doubt] = doubts(scanned(aps=APS.assign(x_m=[36, 20, 38])))
    assert "rises with distance from the AP west" in doubt


def test_readings_that_belong_to_no_place_explain_nothing():
    table = scan_table()
    [doubt] = doubts(scanned(table.assign(rssi_dbm=np.random.default_rng(1).permutation(table["rssi_dbm"]))))
    assert "explains next to nothing" in doubt
