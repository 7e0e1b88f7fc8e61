import math

import numpy as np
import pytest

from fitting.errors import FitError
from fitting.planning.budget.antenna import pattern_db, with_elevation_gain
from tests.fitting.floorplan.plans import survey_of


def test_an_80_degree_antenna_is_the_dipole_of_the_paper():
    kl, angle = 1.426, math.radians(47)  # the paper's length, and its steepest angle
    by_hand = 20 * math.log10(
        (math.cos(kl * math.sin(angle)) - math.cos(kl)) / math.cos(angle) / (1 - math.cos(kl))
    )
    assert pattern_db(47, 80) == pytest.approx(by_hand, abs=0.02)


@pytest.mark.parametrize("beamwidth_deg", [10, 40, 48, 60, 78, 89.9, 90, 120, 180])
def test_the_gain_is_3_db_down_at_the_edges_of_the_beam_and_only_falls(beamwidth_deg):
    edges = np.array([-beamwidth_deg / 2, 0, beamwidth_deg / 2])
    assert pattern_db(edges, beamwidth_deg) == pytest.approx([-3.01, 0, -3.01], abs=0.005)
    gain_db = pattern_db(np.arange(91.0), beamwidth_deg)
    assert (np.diff(gain_db) <= 0).all()
    assert gain_db[-1] >= -20


def test_the_pattern_is_taken_out_of_the_loss_once_and_the_rssi_stays():
    survey = survey_of({"distance_m": [2, 10], "height_m": [1, 2]}, [60, 70])
    # The first is 30 degrees down: the edge of both beams.
    once = with_elevation_gain(survey, [60, 60], ap_height_m=2)
    for runs in (once.runs, with_elevation_gain(once, [60, 60], ap_height_m=2).runs):
        assert list(runs["gain_db"]) == pytest.approx([-6.02, 0], abs=0.01)
        assert list(runs["path_loss_db"]) == pytest.approx([53.98, 70], abs=0.01)
        assert list(runs["rssi_dbm"]) == [-40, -50]


def test_coordinates_give_the_angle_where_there_are_any():
    survey = survey_of({"x_m": [0.6], "y_m": [0.8], "height_m": [1]}, [60])
    assert with_elevation_gain(survey, [120], 1 + 3**0.5).runs["gain_db"][0] == pytest.approx(-3.01, abs=0.01)


@pytest.mark.parametrize(
    ("height_m", "beamwidths_deg", "ap_height_m", "said"),
    [
        (1, [80], None, "--ap-height"),
        (None, [80], 2, "Location 0 has no height_m"),
        (100, [80], 2, "only 5 m from it"),
        (1, [0], 2, "degrees above 0"),
        (1, [80, 80, 80], 2, "at most two"),
    ],
)
def test_what_gives_no_angle_is_refused(height_m, beamwidths_deg, ap_height_m, said):
    survey = survey_of({"distance_m": [5], "height_m": [height_m]}, [60])
    with pytest.raises(FitError, match=said):
        with_elevation_gain(survey, beamwidths_deg, ap_height_m)
