import json
from dataclasses import replace

import pytest

from fitting import Fit, FitError, Link, Propagation, fit, link_budget, predict
from tests.fitting.made_up import with_rates

LEVELS = (-40, -44, -48, -52)


@pytest.fixture(scope="module")
def both():
    """At 80 MHz and the same signals: VHT MCS 9 on two streams, and fewer packets of HE MCS 11 on one."""
    rows = [(80, 23, rssi, *rate) for rate in ((9, 2, 100), (11, 1, 60)) for rssi in LEVELS]
    survey = with_rates(rows)
    survey = replace(survey, counts=survey.counts.assign(phy=["vht"] * 4 + ["he"] * 4))
    return Fit.from_json(json.loads(json.dumps(fit(survey, models=["tmb"]).to_json())))


def test_the_mcs_table_keeps_phys_apart(both):
    assert {(cell.phy, cell.mcs, cell.nss, cell.share) for cell in both.mcs_table} == {
        ("vht", 9, 2, 1.0),
        ("he", 11, 1, 1.0),
    }


@pytest.mark.parametrize("model", [None, "tmb"])
@pytest.mark.parametrize(
    ("asked", "expected", "mbps"), [("", ("vht", 9, 2), 780), ("HE", ("he", 11, 1), 600.5)]
)
def test_a_prediction_is_of_the_phy_asked_for_or_the_commonest(both, model, asked, expected, mbps):
    point = predict(fit=both, model=model, rssi_dbm=-44, phy=asked)
    assert (point.phy, point.mcs, point.nss) == expected
    assert point.phy_rate_mbps == pytest.approx(mbps, rel=0.02)


@pytest.mark.parametrize(
    ("phy", "bandwidth_mhz", "rssi_dbm", "mcs", "mbps"),
    [("he", 160, -43, 11, 2402), ("he", 160, -43.5, 10, 2161.8), ("eht", 320, -30, 13, 5764.7)],
)
def test_a_phy_that_was_not_measured_gets_the_standards_rates(phy, bandwidth_mhz, rssi_dbm, mcs, mbps):
    point = predict(rssi_dbm=rssi_dbm, phy=phy, bandwidth_mhz=bandwidth_mhz, frequency_mhz=6115)
    assert (point.mcs, point.nss, point.phy_rate_mbps) == (mcs, 2, pytest.approx(mbps, abs=0.1))
    assert any("minimum sensitivities" in warning for warning in point.warnings)


@pytest.mark.parametrize(
    ("row", "phy"),
    [((20, 23, -40, 7, 1, 9), "vht"), ((20, 23, -40, 11, 1, 9), "he"), ((320, 23, -40, 3, 1, 9), "eht")],
)
def test_where_the_source_names_no_phy_the_oldest_that_fits_is_assumed(row, phy):
    survey = with_rates([row])
    counts = fit(replace(survey, counts=survey.counts.assign(phy="")), models=["free-space"]).rate_counts
    assert (counts.phy, counts.phy_assumed) == (phy, True)


@pytest.mark.parametrize(("phy", "cause"), [("vht", "no 320 MHz channel.*eht"), ("g", "no PHY 'g'")])
def test_an_impossible_phy_is_refused(phy, cause):
    with pytest.raises(FitError, match=cause):
        predict(rssi_dbm=-50, phy=phy, bandwidth_mhz=320)


def test_a_link_budget_covers_eht_at_320_mhz():
    top = link_budget(Propagation(), Link(frequency_mhz=6115, bandwidth_mhz=320)).rates[-1]
    assert (top.mcs, top.sensitivity_dbm, top.phy_rate_mbps) == (13, -34, pytest.approx(2882.4, abs=0.1))
