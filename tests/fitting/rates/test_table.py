import pytest

from fitting.data import phy
from fitting.rates.forecast import Rate, looked_up
from fitting.rates.table import McsCell, RateCounts
from tests.fitting.made_up import with_rates

COUNTS = RateCounts.of(
    with_rates(
        [
            (20, 23, -52, 8, 2, 30),
            (20, 23, -48, 8, 2, 30),
            (20, 23, -52, 7, 1, 10),
            (20, 23, -53, 5, 2, 4),
            (20, 4, -52, 3, 1, 5),
            (80, 23, -97, 0, 1, 2),
        ]
    )
)


def test_cells_hold_the_commonest_rate_of_bands_aligned_to_minus_97():
    assert COUNTS.mcs_table() == (
        McsCell(20, 4, -52, -48, 3, 1, 1.0, 5, "vht"),
        McsCell(20, 23, -57, -53, 5, 2, 1.0, 4, "vht"),
        McsCell(20, 23, -52, -48, 8, 2, 60 / 70, 70, "vht"),
        McsCell(80, 23, -97, -93, 0, 1, 1.0, 2, "vht"),
    )


@pytest.mark.parametrize("rssi_dbm", [-52, -51.01, -48.5])
def test_the_lookup_floors_and_steps_down(rssi_dbm):
    assert looked_up(COUNTS, rssi_dbm, 20, 23).rates == (Rate(8, 2, 0.75), Rate(7, 1, 0.25))


def test_the_expected_rate_weighs_the_standards_rates():
    assert looked_up(COUNTS, -52, 20, 23).phy_rate_mbps == pytest.approx(0.75 * 156 + 0.25 * 65)


@pytest.mark.parametrize(("rssi_dbm", "bandwidth_mhz"), [(-53.1, 20), (-50, 40)])
def test_where_nothing_was_measured_there_is_no_rate(rssi_dbm, bandwidth_mhz):
    forecast = looked_up(COUNTS, rssi_dbm, bandwidth_mhz, 23)
    assert forecast.rates == ()
    assert "No packet" in forecast.warnings[0]


def test_another_power_borrows_the_nearest_and_says_so():
    forecast = looked_up(COUNTS, -52, 20, 8)
    assert forecast.rates == (Rate(3, 1, 1.0),)
    assert "4 dBm" in forecast.warnings[0]


@pytest.mark.parametrize(
    ("rate", "mbps"),
    [
        (("ht", 7, 1, 20), 65),
        (("vht", 9, 2, 80), 780),
        (("he", 11, 2, 160), 2402),
        (("eht", 13, 1, 320), 2882.4),
    ],
)
def test_phy_rates_are_the_standards(rate, mbps):
    assert phy.phy_rate_mbps(*rate) == pytest.approx(mbps, abs=0.05)
