import numpy as np
import pytest

from fitting import fit, predict
from fitting.rates.smoothed import SmoothedRates
from tests.fitting.made_up import survey, with_rates

# One stream of MCS 2 when weak, and two of MCS 8 when strong.
TWO_STEPS = [(20, 23, rssi, 2, 1, 500) for rssi in range(-80, -69)] + [
    (20, 23, rssi, 8, 2, 500) for rssi in range(-50, -39)
]


@pytest.fixture(scope="module")
def rates():
    return SmoothedRates.fit(with_rates(TWO_STEPS))


def chances(found):
    return dict(zip(found.rates, found.probability[0], strict=True))


def test_where_the_survey_was_it_gives_the_surveys_rate(rates):
    assert chances(rates.at(-75, 20))[2, 1] > 0.95
    strong = rates.at(-45, 20)
    assert chances(strong)[8, 2] > 0.95
    assert strong.phy_rate_mbps[0] == pytest.approx(156, rel=0.02)  # 802.11ac, long guard interval


@pytest.mark.parametrize(
    ("width", "forbidden"), [(20, {(9, 1), (9, 2)}), (40, set()), (80, set()), (160, set())]
)
def test_every_rssi_has_every_rate_but_those_that_the_bandwidth_forbids(rates, width, forbidden):
    found = rates.at(np.arange(-110, -10, 0.7), width)
    assert set(found.rates) == {(mcs, nss) for mcs in range(10) for nss in (1, 2)} - forbidden
    assert (found.probability > 0).all()
    assert found.probability.sum(axis=1) == pytest.approx(1)


def test_doubt_about_the_rssi_mixes_the_rates(rates):
    mixed = chances(rates.at(-60, 20, sigma_db=15))
    assert 0.25 < mixed[2, 1] < 0.6
    assert 0.25 < mixed[8, 2] < 0.6


def test_a_run_of_many_packets_does_not_outvote_two_others():
    rows = [(20, 23, -60, 7, 2, 100_000), (20, 23, -60, 4, 2, 100), (20, 23, -60, 4, 2, 100)]
    assert chances(SmoothedRates.fit(with_rates(rows)).at(-60, 20))[4, 2] == pytest.approx(2 / 3, abs=0.03)


def test_the_chance_of_no_link_is_half_where_the_survey_fell_silent():
    distance_m = np.geomspace(2, 60, 80)
    loss_db = 60 + 30 * np.log10(distance_m)
    fitted = fit(survey(distance_m, np.where(loss_db < 105, loss_db, np.nan)), models=["site"])
    weak, edge, strong = (predict(fit=fitted, rssi_dbm=rssi).no_link_probability for rssi in (-90, -82, -74))
    assert (weak, strong) == pytest.approx((1, 0), abs=0.01)
    assert edge == pytest.approx(0.5, abs=0.25)
