"""The site model without coordinates: planted truths come back, and its intervals hold."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from fitting import Observations, fit, predict, predict_points
from fitting.data.points import Points
from fitting.models.site.censored import regress
from fitting.models.site.levels import Levels
from tests.fitting.made_up import DISTANCES, WALLS, office_loss_db, survey


def site_of(observations):
    return fit(observations, models=["site"])


def scattered(seed, count, gamma=3.0, sigma_db=5.0):
    random = np.random.default_rng(seed)
    distance_m = 40 ** random.uniform(0, 1, count)
    return distance_m, 60 + 10 * gamma * np.log10(distance_m) + random.normal(0, sigma_db, count)


def swept(radiated_dbm):
    """The office at each (bandwidth, power), which radiates what `radiated_dbm` says."""
    locations = pd.DataFrame({"location": DISTANCES.astype(str), "distance_m": DISTANCES, "walls": WALLS})
    settings = pd.DataFrame(list(radiated_dbm), columns=["bandwidth_mhz", "tx_power_dbm"])
    runs = locations[["location"]].merge(settings, how="cross").assign(frequency_mhz=5180)
    rssi_dbm = (np.array(list(radiated_dbm.values())) - office_loss_db()[:, None]).ravel()
    return Observations(locations, runs, pd.DataFrame({"run": runs.index, "rssi_dbm": rssi_dbm}))


def test_planted_parameters_come_back():
    found = site_of(survey(DISTANCES, office_loss_db(), walls=WALLS)).models["site"].parameters
    assert [found[name] for name in ("l0_db", "gamma", "k_db")] == pytest.approx([50, 2.2, 4], abs=0.05)


def test_the_censored_line_is_the_one_that_a_general_optimiser_finds():
    distance_m, loss_db = scattered(0, 400)
    silent, seen_db = loss_db > 95, np.minimum(loss_db, 95)
    design = np.column_stack([np.ones(400), 10 * np.log10(distance_m)])

    def cost(guess):
        errors = stats.norm(design @ guess[:2], guess[2])
        return -np.where(silent, errors.logsf(seen_db), errors.logpdf(seen_db)).sum()

    expected = optimize.minimize(cost, [55, 2.5, 6], method="Nelder-Mead").x
    levels = Levels(Points.of({"distance_m": distance_m}), seen_db, np.zeros(400), silent)
    found = regress(design, levels, (np.zeros((1, 2)), np.full((1, 2), 1e4)), sigma_weight=0)
    assert found.coefficients[0] == pytest.approx(expected[:2], abs=0.03)
    assert found.sigma_db[0] == pytest.approx(expected[2], rel=0.02)


def test_silent_runs_undo_the_bias_of_least_squares():
    plain, censored = [], []
    for seed in range(8):
        distance_m, loss_db = scattered(seed, 120, gamma=4, sigma_db=8)
        heard = loss_db < 114  # -91 dBm
        plain.append(np.polyfit(10 * np.log10(distance_m[heard]), loss_db[heard], 1)[0])
        found = site_of(survey(distance_m, np.where(heard, loss_db, np.nan))).models["site"]
        censored.append(found.parameters["gamma"])
    assert np.mean(plain) < 3.7
    assert abs(np.mean(censored) - 4) < abs(np.mean(plain) - 4) / 3


def test_a_location_counts_once_whatever_its_packets():
    distance_m, loss_db = scattered(1, 12)
    even = survey(distance_m, loss_db)
    counts = pd.DataFrame({"run": range(12), "path_loss_db": loss_db, "packets": [9000, *[10] * 11]})
    uneven = Observations(even.locations, even.runs[["location", "frequency_mhz"]], counts)
    assert site_of(uneven).models["site"].parameters == pytest.approx(site_of(even).models["site"].parameters)


def test_settings_that_radiate_less_than_they_say_are_told_and_predicted():
    radiated_dbm = {(20, 4): 4, (20, 23): 23, (80, 4): 4, (80, 23): 16}
    fitted = site_of(swept(radiated_dbm))
    assert any("23 dBm is only 12 dB above 4 dBm at 80 MHz" in note for note in fitted.models["site"].notes)
    for (width, power), true_dbm in radiated_dbm.items():
        point = predict(10, fit=fitted, walls=2, bandwidth_mhz=width, tx_power_dbm=power)
        assert point.rssi_dbm == pytest.approx(true_dbm - 80, abs=0.4)


def test_settings_that_radiate_what_they_say_get_no_remark():
    assert site_of(swept({(20, 4): 4, (20, 23): 23})).models["site"].notes == ()


def test_a_point_without_walls_gets_the_usual_walls_and_a_wider_interval():
    random = np.random.default_rng(2)
    distance_m = random.uniform(2, 30, 80)
    walls = random.poisson(distance_m / 5)
    loss_db = office_loss_db(distance_m, walls) + random.normal(0, 1, 80)
    fitted = site_of(survey(distance_m, loss_db, walls=walls))
    told, untold = predict(15, fit=fitted, walls=3), predict(15, fit=fitted)
    assert told.path_loss_db == pytest.approx(office_loss_db(15, 3), abs=0.5)
    assert untold.path_loss_db == pytest.approx(office_loss_db(15, 3), abs=2.5)
    assert untold.rssi_high_dbm - untold.rssi_low_dbm > 3 * (told.rssi_high_dbm - told.rssi_low_dbm)


def test_intervals_hold_nine_new_locations_in_ten():
    held = []
    for seed in range(12):
        distance_m, loss_db = scattered(seed, 230)
        fitted = site_of(survey(distance_m[:30], loss_db[:30]))
        points = predict_points(pd.DataFrame({"distance_m": distance_m[30:]}), fit=fitted)
        held += [
            point.rssi_low_dbm <= 23 - true_db <= point.rssi_high_dbm
            for point, true_db in zip(points, loss_db[30:], strict=True)
        ]
    assert 0.85 <= np.mean(held) <= 0.95


def test_one_location_gives_a_wide_answer_and_no_exponent():
    fitted = site_of(survey([5.0], [70.0]))
    assert "gamma" in fitted.models["site"].undetermined
    here, far = predict(5, fit=fitted), predict(25, fit=fitted)
    assert here.path_loss_db == pytest.approx(70, abs=0.5)
    assert 14 < far.path_loss_db - here.path_loss_db < 32  # an exponent of 2 to 4.5
    assert far.rssi_high_dbm - far.rssi_low_dbm > 25


def test_loss_never_falls_with_distance():
    loss_db = 60 + 25 * np.log10(DISTANCES) + np.where((DISTANCES > 5) & (DISTANCES < 11), 20, 0)
    grid = pd.DataFrame({"distance_m": np.geomspace(0.3, 100, 60)})
    points = predict_points(grid, fit=site_of(survey(DISTANCES, loss_db)))
    assert (np.diff([point.path_loss_db for point in points]) >= 0).all()
