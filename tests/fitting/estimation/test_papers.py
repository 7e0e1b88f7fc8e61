"""The papers' results, from the papers' own measurements."""

import pandas as pd
import pytest

from collector import load
from fitting import fit
from fitting.rates.published import published_counts


@pytest.fixture(scope="module")
def office(data):
    folder = data / "upf"
    measurements = folder / "B_D.Path_loss_Spatial_Streams"
    return fit(load(measurements, locations=folder / "locations.csv", frequency_mhz=5000))


def test_every_run_and_packet_is_counted(office):
    assert office.data == {
        "locations": 21,
        "runs": 189,
        "silent_runs": 13,
        "failed_runs": 0,
        "packets": 146169,
    }


@pytest.mark.parametrize(
    ("name", "published", "within"),
    [
        ("l0_db", 54.12, 0.02),
        ("gamma", 2.0607, 0.002),
        ("k_db", 5.25, 0.03),
        ("walls_per_m", 0.1467, 0.00005),
    ],
)
def test_tmb_parameters(office, name, published, within):
    assert office.models["tmb"].parameters[name] == pytest.approx(published, abs=within)


@pytest.mark.parametrize(
    ("model", "published_db"),
    [
        ("tgax-residential", 7.9932),
        ("tgax-enterprise", 7.8431),
        ("log-distance", 13.3454),
        ("wall-factor", 4.8237),
        ("tmb", 7.7283),
        ("itu-p1238", 11.5772),
    ],
)
def test_table_v(office, model, published_db):
    assert office.models[model].rmse_db == pytest.approx(published_db, abs=0.08)


def test_tmb_at_locations_left_out(office):
    assert office.models["tmb"].held_out_rmse_db == pytest.approx(8.41, abs=0.005)


def test_table_vi_has_the_same_cells_and_mostly_the_same_mcs(office, data):
    keys = ["bandwidth_mhz", "tx_power_dbm", "rssi_low_dbm"]
    published = pd.read_csv(data / "upf" / "published-table-vi.csv").set_index(keys)["mcs"].sort_index()
    ours = pd.DataFrame(office.mcs_table).set_index(keys)["mcs"].sort_index()
    assert len(ours) == 103
    assert list(ours.index) == list(published.index)
    assert (ours == published).sum() == 94


def test_the_published_rates_are_what_the_fit_counts(office):
    assert published_counts() == office.rate_counts


@pytest.mark.parametrize(
    ("site", "slope", "sigma_db", "r2"),
    [
        ("2g4-free", 22.165, 5.548, 0.840),
        ("5g-free", 26.650, 7.195, 0.818),
        ("5g-obstacles", 29.070, 5.697, 0.755),
        ("2g4-obstacles", 33.687, 3.910, 0.821),  # of the 25 rows that the paper prints, not of its own 30
    ],
)
def test_the_campus_lines(data, site, slope, sigma_db, r2):
    model = fit(load(data / "sites" / f"campus-{site}.csv")).models["log-normal"]
    found = (10 * model.parameters["gamma"], model.parameters["sigma_db"], model.statistics["r2"])
    assert found == pytest.approx((slope, sigma_db, r2), abs=0.001)
