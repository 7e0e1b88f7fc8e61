"""The site model with coordinates."""

import json

import numpy as np
import pandas as pd
import pytest

from fitting import Fit, fit, predict, predict_points
from tests.fitting.made_up import survey


def true_loss_db(x_m, y_m):
    """A wall of 18 dB at x = 4 m."""
    return 50 + 22 * np.log10(np.hypot(x_m, y_m)) + 18 * (x_m > 4)


def mapped(count, seed=0):
    random = np.random.default_rng(seed)
    x_m, y_m = random.uniform(-15, 15, (2, count))
    loss_db = true_loss_db(x_m, y_m) + random.normal(0, 1.5, count)
    return fit(survey(np.hypot(x_m, y_m), loss_db, x_m=x_m, y_m=y_m), models=["site"])


def losses_db(fitted, **columns):
    return np.array([point.path_loss_db for point in predict_points(pd.DataFrame(columns), fit=fitted)])


@pytest.fixture(scope="module")
def fitted():
    return mapped(50)


@pytest.mark.parametrize("count", [50, 600], ids=["whole", "in tiles"])
def test_a_wall_that_nobody_counted_is_found(count):
    x_m, y_m = np.array([-9, 9, -9, 9.0]), np.array([-6, -6, 8, 8.0])
    assert losses_db(mapped(count), x_m=x_m, y_m=y_m) == pytest.approx(true_loss_db(x_m, y_m), abs=2)


def test_distance_alone_gets_an_answer_between_the_sides_and_a_wider_interval(fitted):
    placed, unplaced = predict(fit=fitted, x_m=-10, y_m=0), predict(10, fit=fitted)
    assert 72 < unplaced.path_loss_db < 90
    assert unplaced.rssi_high_dbm - unplaced.rssi_low_dbm > 2 * (placed.rssi_high_dbm - placed.rssi_low_dbm)


def test_the_map_is_less_sure_far_from_every_location(fitted):
    within, beyond = predict(fit=fitted, x_m=-8, y_m=0), predict(fit=fitted, x_m=-80, y_m=60)
    assert beyond.rssi_high_dbm - beyond.rssi_low_dbm > within.rssi_high_dbm - within.rssi_low_dbm
    assert beyond.extrapolated


def test_silent_locations_mark_a_dead_zone():
    x_m, y_m = np.random.default_rng(3).uniform(-15, 15, (2, 60))
    loss_db = np.where(x_m > 4, np.nan, 80 + 22 * np.log10(np.hypot(x_m, y_m)))
    fitted = fit(survey(np.hypot(x_m, y_m), loss_db, x_m=x_m, y_m=y_m), models=["site"])
    assert predict(fit=fitted, x_m=10, y_m=0).no_link_probability > 0.7
    assert predict(fit=fitted, x_m=-10, y_m=0).no_link_probability < 0.2


def test_the_fit_is_repeatable_and_survives_its_file(fitted):
    again = Fit.from_json(json.loads(json.dumps(mapped(50).to_json())))
    points = {"x_m": [-3, 6, 12], "y_m": [2, 9, -14]}
    assert losses_db(again, **points) == pytest.approx(losses_db(fitted, **points))


def test_a_missed_scan_at_the_nearest_place_is_left_out_and_named():
    random = np.random.default_rng(4)
    x_m, y_m = random.uniform(-15, 15, (2, 20))
    distance_m, loss_db = np.hypot(x_m, y_m), true_loss_db(x_m, y_m) + random.normal(0, 3, 20)
    others = distance_m > distance_m.min()
    missed = fit(survey(distance_m, np.where(others, loss_db, np.nan), x_m=x_m, y_m=y_m), quick=True)
    without = fit(survey(distance_m[others], loss_db[others], x_m=x_m[others], y_m=y_m[others]), quick=True)
    assert losses_db(missed, x_m=x_m, y_m=y_m) == pytest.approx(losses_db(without, x_m=x_m, y_m=y_m))
    assert any(f"location p{np.argmin(distance_m)}:" in note for note in missed.models["site"].notes)


def test_the_interval_on_a_floor_that_was_not_measured_holds_light_floors_and_heavy(fitted):
    above = predict(fit=fitted, x_m=-8, y_m=0, floors=1)
    for floor_db in (5, 35):
        assert above.rssi_low_dbm < 23 - true_loss_db(-8, 0) - floor_db < above.rssi_high_dbm


@pytest.mark.parametrize("overhead_m", [0, 1.5])
def test_the_readings_say_whether_the_ap_hangs_overhead(overhead_m):
    random = np.random.default_rng(5)
    x_m, y_m = random.uniform(-6, 6, (2, 40))
    loss_db = 50 + 30 * np.log10(np.hypot(np.hypot(x_m, y_m), overhead_m)) + random.normal(0, 1, 40)
    fitted = fit(survey(np.hypot(x_m, y_m), loss_db, x_m=x_m, y_m=y_m), quick=True)
    true_db = 50 + 30 * np.log10(np.hypot(0.5, overhead_m))
    assert losses_db(fitted, x_m=[0.5], y_m=[0]) == pytest.approx([true_db], abs=2)
    assert fitted.to_json()["format"] == (2 if overhead_m else 1)


def test_a_missed_scan_is_seen_in_a_room_where_nothing_is_weak():
    distance_m = np.linspace(3, 12, 20)
    loss_db = 72 + 18 * np.log10(distance_m) + np.random.default_rng(0).normal(0, 3.5, 20)
    fitted = fit(survey(distance_m, np.where(distance_m == distance_m[6], np.nan, loss_db)), quick=True)
    assert any("location p6:" in note for note in fitted.models["site"].notes)
