import pytest

from fitting.errors import FitError
from fitting.estimation.survey_fit import fit
from fitting.export.rates import counted_probabilities, smoothed_probabilities
from tests.fitting.made_up import office, with_rates

ROWS = [(20, 23, -50, 8, 2, 30), (20, 23, -50, 7, 2, 10), (20, 23, -70, 3, 1, 5), (40, 4, -50, 9, 2, 7)]


@pytest.fixture(scope="module")
def fitted():
    return fit(with_rates(ROWS), models=["log-normal"])


def test_a_probability_is_a_share_of_the_packets_at_one_setting_and_rssi(fitted):
    assert counted_probabilities(fitted).to_numpy().tolist() == [
        [20, 23, -70, 3, 1, 1.0, 5],
        [20, 23, -50, 7, 2, 0.25, 10],
        [20, 23, -50, 8, 2, 0.75, 30],
        [40, 4, -50, 9, 2, 1.0, 7],
    ]


def test_the_smoothed_table_has_no_gaps(fitted):
    totals = smoothed_probabilities(fitted).groupby(["bandwidth_mhz", "rssi_dbm"])["probability"].sum()
    assert list(totals) == pytest.approx([1] * 2 * 81)


@pytest.mark.parametrize("probabilities", [counted_probabilities, smoothed_probabilities])
def test_a_fit_without_rates_says_what_they_need(probabilities):
    with pytest.raises(FitError, match="`mcs` and `nss`"):
        probabilities(fit(office(), models=["tmb"]))
