import json

import numpy as np
import pandas as pd
import pytest

from fitting import Ap, FitError, coverage, fit
from tests.fitting.open_floor import REACH_M, level_dbm, places, two_aps

FLOOR = [(0, 0), (60, 12)]
# A circle cut by the two long walls, each 6 m from its centre.
ONE_AP_M2 = 2 * (6 * (REACH_M**2 - 36) ** 0.5 + REACH_M**2 * np.arcsin(6 / REACH_M))


@pytest.fixture(scope="module")
def fitted():
    return fit(two_aps(ssid=["ours", "theirs"]), quick=True)


def test_the_share_and_the_gap_are_those_of_the_geometry(fitted):
    found = coverage(fitted, area=FLOOR)
    assert found.share == pytest.approx(2 * ONE_AP_M2 / 720, abs=0.03)
    assert found.share_low < found.share < found.share_high < found.share_low + 0.15
    assert found.gaps[0].x_m > 32
    assert found.gaps[0].area_m2 == pytest.approx(28 * 12 + (16 * 12 - ONE_AP_M2) / 2, rel=0.06)
    assert json.loads(json.dumps(found.to_json(), allow_nan=False))["area"] == "given"


def test_points_count_one_each(fitted):
    xy_m = places(300, seed=5)
    found = coverage(fitted, points=pd.DataFrame(xy_m, columns=["x_m", "y_m"]), min_rssi_dbm=-72)
    assert found.share == pytest.approx(
        (level_dbm(xy_m, [(8, 6), (24, 6)]).max(axis=1) >= -72).mean(), abs=0.03
    )


def test_a_second_ap_is_only_where_two_overlap(fitted):
    xy_m = places(3000, seed=6)
    second, first = np.sort(level_dbm(xy_m, [(8, 6), (24, 6)]), axis=1).T
    expected = ((first >= -67) & (second >= -75)).mean()
    assert coverage(fitted, area=FLOOR, second_ap_dbm=-75).share == pytest.approx(expected, abs=0.03)


def test_a_rate_stands_for_the_signal_that_it_needs(fitted):
    """802.11 has HT MCS 15, 130 Mbit/s at 20 MHz, decoded at -64 dBm."""
    found = coverage(fitted, area=FLOOR, min_rate_mbps=130)
    assert found.requirement.min_rssi_dbm == -64
    assert any("sensitivities" in warning for warning in found.warnings)


def test_another_network_counts_only_with_a_warning(fitted):
    assert any("2 networks" in warning for warning in coverage(fitted, area=FLOOR).warnings)
    assert coverage(fitted, area=FLOOR, only=["OURS"]).share == pytest.approx(ONE_AP_M2 / 720, abs=0.03)


def test_two_new_aps_share_the_bare_half(fitted):
    found = coverage(fitted, area=FLOOR, add=2)
    assert sorted(new.ap.x_m for new in found.added) == pytest.approx([39, 53], abs=2.5)
    assert [new.ap.ap for new in found.added] == ["new-1", "new-2"]
    assert found.share == coverage(fitted, area=FLOOR).share
    assert found.share + sum(new.gain for new in found.added) == pytest.approx(found.added[-1].share)
    assert found.added[0].channel != found.added[1].channel
    assert coverage(fitted, area=FLOOR, aps=[new.ap for new in found.added]).share == pytest.approx(
        found.added[-1].share, abs=0.02
    )


@pytest.mark.parametrize(("target", "count"), [(0.4, 0), (0.6, 1), (0.8, 2)])
def test_a_target_takes_the_fewest(fitted, target, count):
    found = coverage(fitted, area=FLOOR, target=target)
    assert (len(found.added), found.target_met) == (count, True)


def test_candidates_keep_their_names_and_may_fall_short(fitted):
    hooks = [Ap(9, 6, ap="beside west"), Ap(50, 6, ap="=east"), Ap(8, 6, ap="west")]
    found = coverage(fitted, area=FLOOR, target=0.95, candidates=hooks)
    assert (found.added[0].ap.ap, found.added[0].channel, found.target_met) == ("=east", 6, False)
    assert any("cannot be met" in warning for warning in found.warnings)
    assert any("there already: west" in warning for warning in found.warnings)


def test_a_moved_ap_takes_its_cover_along(fitted):
    assert coverage(fitted, area=FLOOR, aps=[Ap(52, 6, ap="west")]).gaps[0].x_m < 45


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"min_rssi_dbm": 67}, "such as -67"),
        ({"min_rssi_dbm": float("nan")}, "below 0"),
        ({"min_rate_mbps": 5000}, "No signal gives"),
        ({"second_ap_dbm": -60}, "more than the -67"),
        ({"target": 95}, "such as 0.95"),
        ({"add": -1}, "from 0 to"),
        ({"add": 1, "target": 0.9}, "not both"),
        ({"candidates": [Ap(1, 1)]}, "Say how many"),
        ({"add": 2, "candidates": [Ap(1, 1)]}, "from 1 candidate"),
        ({"add": 1, "candidates": []}, "0 candidates"),
        ({"add": 1, "candidates": [Ap(900, 600)]}, "m from the floor"),
        ({"add": 1, "candidates": [Ap(1, 1, 7)]}, "on floor 7"),
        ({"add": 1, "candidates": [Ap(50, 6, ap="west")]}, "stands elsewhere"),
        ({"add": 1, "candidates": [Ap(1, 1, ap="a"), Ap(2, 2, ap="a")]}, "Two candidates"),
        ({"area": [(500, 500), (600, 600)]}, "from the survey"),
        ({"points": pd.DataFrame({"distance_m": [3]})}, "no position"),
        ({"floors": [4]}, "Floor 4"),
        ({"only": ["nobody's"]}, "no AP or network"),
    ],
)
def test_what_makes_no_sense_is_refused_with_the_cause(fitted, given, said):
    with pytest.raises(FitError, match=said):
        coverage(fitted, **given)
