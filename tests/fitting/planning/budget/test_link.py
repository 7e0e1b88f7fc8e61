import math

import numpy as np
import pytest

from fitting.errors import FitError
from fitting.estimation.survey_fit import fit
from fitting.planning.budget.curve import Propagation
from fitting.planning.budget.link import Link, link_budget
from fitting.planning.budget.ranges import mcs_ranges
from tests.fitting.made_up import office

FRONT, SIDE = Propagation(preset="conference-front"), Propagation(preset="conference-side")
TGN_E, TGN_F = Propagation(model="tgn-e"), Propagation(model="tgn-f")
# Heereman et al., section V: what Tables IV and V start from.
PAPER = {"frequency_mhz": 2400, "range_m": 30, "area_m2": 10_000, "gain_db": 4, "phy": "ht"}


def budget(propagation, **changes):
    return link_budget(propagation, Link(**{**PAPER, **changes}))


@pytest.mark.parametrize(
    ("propagation", "change", "factor"),
    [
        *((model, {"frequency_mhz": 5200}, "4.7") for model in (TGN_E, TGN_F)),
        *((model, {"frequency_mhz": 5500}, "5.3") for model in (TGN_E, TGN_F)),
        (FRONT, {"range_m": 15}, "1.5"),
        (SIDE, {"range_m": 15}, "1.2"),
        *((model, {"antennas": "2x2:1"}, "0.25") for model in (TGN_E, FRONT)),
        (FRONT, {"antennas": "2x2:2"}, "1"),
        *((model, {"bandwidth_mhz": 40}, "2") for model in (TGN_E, FRONT)),
    ],
)
def test_the_paper_s_factors_on_radiated_power(propagation, change, factor):
    after, before = (budget(propagation, **each).rates[7].radiated_mw for each in (change, {}))
    assert f"{after / before:.2g}" == factor


@pytest.mark.parametrize(
    ("propagation", "change", "mbps"),
    [
        (TGN_E, {}, 65),
        (TGN_E, {"frequency_mhz": 5200}, 39),
        (TGN_F, {"frequency_mhz": 5200, "sigma_db": 6}, 58.5),
        (TGN_E, {"frequency_mhz": 5500}, 65),
        (TGN_E, {"antennas": "2x2:2"}, 130),
        (TGN_E, {"bandwidth_mhz": 40}, 81),
        (FRONT, {"frequency_mhz": 5200}, 65),
        (SIDE, {"bandwidth_mhz": 40}, 135),
    ],
)
def test_the_paper_s_best_rates_within_the_eirp_limit(propagation, change, mbps):
    assert budget(propagation, **change).best_phy_rate_mbps == pytest.approx(mbps)


def test_equations_7_to_9_by_hand():
    rate = budget(FRONT, range_m=None, tx_power_dbm=0).rates[7]
    # 0 + 64 + 2 + 2 = 43 + 14 log R + 1.2816 * 2.0 + 5.8
    assert rate.range_m == pytest.approx(15.43, abs=0.01)
    assert (rate.access_points, rate.radiated_mw) == pytest.approx((13.37, 13.37), abs=0.01)
    assert (rate.whole_access_points, rate.whole_radiated_mw) == (14, 14)
    assert budget(FRONT, range_m=rate.range_m).rates[7].tx_power_dbm == pytest.approx(0, abs=1e-3)


def test_a_range_outside_the_measurements_is_marked():
    assert [budget(FRONT, range_m=each).rates[0].extrapolated for each in (3, 15, 30)] == [True, False, True]


@pytest.mark.parametrize(("frequency_mhz", "most_dbm"), [(2412, 18), (5320, 21), (5500, 28), (5955, 21)])
def test_the_power_is_held_to_the_eirp_limit_and_that_is_said(frequency_mhz, most_dbm):
    found = budget(TGN_E, frequency_mhz=frequency_mhz, range_m=None, tx_power_dbm=33, phy=None)
    assert found.rates[0].tx_power_dbm == most_dbm
    assert "EIRP" in found.warnings[0]


def test_a_range_ends_at_the_first_hole_in_coverage():
    # At 20 m TGn E's margin steps from 3.8 to 7.7 dB, and 66.07 + 5.8 + 6 is within the step.
    rate = budget(TGN_E, range_m=None, gain_db=0, tx_power_dbm=-82 + 77.87).rates[0]
    assert rate.range_m == pytest.approx(20, abs=0.001)


def test_a_rate_that_reaches_nowhere_has_no_range_and_no_aps():
    found = budget(Propagation(), frequency_mhz=5180, range_m=None, tx_power_dbm=-20)
    assert (found.best_mcs, found.rates[0].range_m, found.rates[0].access_points) == (None, None, None)


@pytest.mark.parametrize(
    ("link", "phy", "highest", "sensitivity_dbm"),
    [
        ({"frequency_mhz": 2412}, "ht", 7, -64),
        ({}, "vht", 8, -59),
        ({"bandwidth_mhz": 80, "antennas": "1x2"}, "vht", 9, -54),
        ({"frequency_mhz": 6115, "bandwidth_mhz": 160}, "he", 11, -43),
    ],
)
def test_each_band_has_its_own_rates(link, phy, highest, sensitivity_dbm):
    found = link_budget(TGN_E, Link(**link))
    assert (found.phy, found.rates[-1].mcs, found.rates[-1].sensitivity_dbm) == (
        phy,
        highest,
        sensitivity_dbm,
    )


@pytest.mark.parametrize(
    ("link", "said"),
    [
        ({"coverage_percent": 0.9}, "from 50"),
        ({"area_m2": math.nan}, "area_m2"),
        ({"antennas": "1x2:2"}, "no more streams"),
        ({"frequency_mhz": 2412, "bandwidth_mhz": 80}, "Give 20, 40"),
        ({"frequency_mhz": 5.2}, "in MHz"),
        ({"frequency_mhz": 6115, "phy": "vht"}, "Give he"),
    ],
)
def test_an_impossible_link_is_refused(link, said):
    with pytest.raises(FitError, match=said):
        link_budget(TGN_E, Link(**link))


def test_a_fit_s_ranges_are_at_its_own_power_and_gain():
    fitted = fit(office(), models=["log-distance"])
    rate = mcs_ranges(fitted, sigma_db=0, fading_margin_db=0)[7]
    assert rate.range_m == pytest.approx(np.power(10, (23 + 64 - 50) / 22), rel=1e-4)
