from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fitting import FitError, Observations, compare
from fitting.estimation.change.clusters import neighbourhoods, standing_apart
from fitting.estimation.change.surveys import span_of_rounds
from tests.fitting.open_floor import level_dbm, places, scanned

XY_M = places(30, size_m=(30, 12))
LEVELS = level_dbm(XY_M, [(3, 6), (15, 2), (27, 6)])


def visit(seed, change_db=0.0, aps=slice(None), **runs):
    levels = LEVELS + change_db + np.random.default_rng(seed).normal(0, 1, LEVELS.shape)
    return scanned(XY_M, levels[:, aps], **runs)


def flagged(change):
    return {(link.ap, link.location) for link in change.links if link.significant}


@pytest.mark.parametrize("count", [6, 20, 100])
def test_noise_alone_seldom_stands_apart(count):
    random = np.random.default_rng(0)
    orders = [neighbourhoods(np.arange(count), places(count))]
    alarms = [
        standing_apart(random.normal(0, 3, count), np.ones(count), orders, 0.03).any() for _ in range(200)
    ]
    assert np.mean(alarms) <= 0.06


def test_outliers_do_not_hide_each_other():
    values = np.random.default_rng(0).normal(0, 1, 24)
    values[[2, 11, 20]] = 15, -14, 16
    assert np.flatnonzero(standing_apart(values, np.ones(24), [], 0.03)).tolist() == [2, 11, 20]


@pytest.mark.parametrize("second_seed", [0, 1])
def test_the_same_building_shows_no_change(second_seed):
    change = compare(visit(0), visit(second_seed))
    assert (change.changed, change.verdict) == (False, "No change is more than noise.")
    assert change.noise_db == pytest.approx(2**0.5 if second_seed else 0.3, rel=0.2)


def test_an_adapters_offset_is_kept_apart_from_a_wall():
    behind = XY_M[:, 0] > 21
    change = compare(visit(0), visit(1, 4 - 9 * np.outer(behind, [1, 0, 0])))
    assert change.offset_significant
    assert change.offset_low_db < change.offset_db == pytest.approx(4, abs=0.4)
    assert flagged(change) == {("ap0", f"p{n}") for n in np.flatnonzero(behind)}
    assert [ap.significant for ap in change.aps] == [True, False, False]
    assert change.aps[0].local_db == pytest.approx(-9, abs=1)


def test_a_wall_across_most_of_the_floor_is_no_offset():
    behind = XY_M[:, 0] > 10
    change = compare(visit(0, aps=slice(1)), visit(1, -10.0 * behind[:, None], aps=slice(1)))
    assert not change.offset_significant
    assert [at.significant for at in change.locations] == behind.tolist()


def test_a_missed_scan_is_no_change_and_a_dead_ap_is():
    missed = np.zeros(LEVELS.shape)
    missed[LEVELS[:, 0].argmax(), 0] = np.nan
    assert not compare(visit(0), visit(1, missed)).changed
    for after in (visit(1, np.array([0, 0, np.nan])), visit(1, aps=slice(2))):
        assert "1 AP gone: ap2" in compare(visit(0), after).verdict
    assert "1 AP new: ap2" in compare(visit(1, aps=slice(2)), visit(0)).verdict


def test_locations_are_matched_by_position_when_their_names_mislead():
    shuffled = scanned(XY_M[::-1] + 0.05, LEVELS[::-1])
    change = compare(scanned(XY_M, LEVELS), shuffled, within_m=0.1)
    assert (len(change.locations), {link.change_db for link in change.links}) == (30, {0})
    with pytest.raises(FitError, match="no location in common"):
        compare(visit(0), scanned(XY_M + 100, LEVELS))


def test_another_power_is_said_to_be_in_the_offset():
    change = compare(visit(0, tx_power_dbm=23), visit(1, -3, tx_power_dbm=20))
    assert change.offset_db == pytest.approx(-3, abs=0.4)
    assert any("23 dBm is compared with 20 dBm" in warning for warning in change.warnings)


@pytest.mark.parametrize(("step_db", "changed"), [(0, False), (-2.5, True)])
def test_one_link_is_judged_by_its_rounds(step_db, changed):
    rounds = np.arange(1, 41)
    levels = -60 + np.random.default_rng(0).normal(0, 1, 40) + step_db * (rounds > 20)
    daemon = Observations(
        pd.DataFrame({"location": ["desk"]}),
        pd.DataFrame({"location": "desk", "round": rounds}),
        pd.DataFrame({"rssi_dbm": levels}),
    )
    change = compare(span_of_rounds(daemon, 1, 20), span_of_rounds(daemon, 21, 40))
    assert (change.changed, change.noise_from) == (changed, "rounds")
    with pytest.raises(FitError, match="rounds 1 to 40"):
        span_of_rounds(daemon, 50, 60)


def test_too_few_links_say_that_the_noise_is_assumed():
    one = scanned(XY_M[:2], LEVELS[:2, :1])
    change = compare(one, replace(one, counts=one.counts.assign(rssi_dbm=one.counts["rssi_dbm"] - 2)))
    assert (change.changed, change.offset_db, change.noise_from) == (False, -2, "assumed")
    assert "3 dB is assumed" in change.warnings[-1]
