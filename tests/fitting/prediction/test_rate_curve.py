import numpy as np
import pytest

from fitting import FitError, fit
from fitting.prediction.rate_curve import RateCurve
from tests.fitting.made_up import with_rates


@pytest.fixture(scope="module")
def fitted():
    """MCS 7 on one stream (65 Mbit/s) from -55 dBm up, and MCS 1 (13 Mbit/s) from -75 down."""
    rows = [(20, 23, rssi, 7, 1, 100) for rssi in range(-55, -34, 4)]
    rows += [(20, 23, rssi, 1, 1, 100) for rssi in range(-83, -74, 2)]
    return fit(with_rates(rows), models=["log-normal"])


def test_a_survey_with_rates_gives_its_own(fitted):
    curve = RateCurve.of(fitted)
    assert (curve.measured, curve.phy) == (True, "vht")
    assert curve.mbps([[-45, -79, -130]]) == pytest.approx(np.array([[65, 13, 0]]), abs=1.5)
    assert (np.diff(curve.mbps(np.arange(-120, 0))) >= 0).all()
    assert curve.mbps(curve.needed_dbm(40)) == pytest.approx(40)


def test_without_rates_the_standards_sensitivities_stand_in():
    curve = RateCurve.of(None, bandwidth_mhz=80, phy="802.11ax")
    assert not curve.measured
    assert "minimum sensitivities" in curve.source
    found = curve.mbps([-76.1, -76, -46, np.nan])
    assert found == pytest.approx([0, 72.1, 1201, np.nan], abs=0.1, nan_ok=True)
    assert curve.needed_dbm(1100) == -46


def test_a_phy_that_was_not_measured_does_not_borrow_anothers_rates(fitted):
    curve = RateCurve.of(fitted, bandwidth_mhz=320, phy="eht")
    assert (curve.measured, curve.top_mbps) == (False, pytest.approx(2882.4, abs=0.1))


@pytest.mark.parametrize(("mbps", "cause"), [(157, "the most is 156"), (0, "above 0"), (np.nan, "above 0")])
def test_a_rate_that_no_signal_gives_is_refused(mbps, cause):
    with pytest.raises(FitError, match=cause):
        RateCurve.of(None).needed_dbm(mbps)


def test_a_width_that_the_phy_lacks_is_refused():
    with pytest.raises(FitError, match="ht has no 80 MHz"):
        RateCurve.of(None, bandwidth_mhz=80, phy="ht")
