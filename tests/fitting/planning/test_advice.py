import numpy as np
import pandas as pd

from fitting import advise
from tests.fitting.made_up import office_loss_db, survey
from tests.fitting.models.building import scans


def clear(distance_m, noise_db=2, **columns):
    distance_m = np.asarray(distance_m, float)
    noise = np.random.default_rng(0).normal(0, noise_db, len(distance_m))
    return survey(distance_m, office_loss_db(distance_m, columns.get("walls", 0)) + noise, **columns)


def planned(**columns):
    table = pd.DataFrame(columns)
    return table.assign(location=list("abc")[: len(table)])


def test_many_locations_well_spread_have_settled():
    advice = advise(clear(np.geomspace(1, 30, 25)))
    assert advice.settled
    assert advice.uncertainty_db < 1.5


def test_few_bunched_or_wild_locations_have_not():
    for observations, cause in (
        (clear([1, 5, 20]), "3 locations"),
        (clear(np.linspace(8, 12, 20)), "8 to 12 m"),
        (clear(np.geomspace(1, 30, 10), noise_db=14), "would do"),
    ):
        advice = advise(observations)
        assert not advice.settled
        assert cause in advice.summary


def test_it_picks_the_distance_that_is_missing():
    assert advise(clear([2, 2.5, 3, 3.5]), planned(distance_m=[3, 20, 4])).next_location == "b"


def test_it_does_not_send_anyone_far_out_of_range():
    assert advise(clear(np.geomspace(2, 8, 12)), planned(distance_m=[9000, 30])).next_location == "b"


def test_it_asks_for_what_the_papers_method_lacks():
    walled = advise(clear([4, 8, 16], walls=np.array([1, 2, 3])), planned(distance_m=[25, 5], walls=[5, 0]))
    assert (walled.next_location, "no wall" in walled.suggestion) == ("b", True)
    assert advise(clear([2, 5, 12], walls=np.zeros(3))).place["walls"] >= 1


def test_with_coordinates_it_picks_the_blank_on_the_map():
    x_m, y_m = np.random.default_rng(1).uniform([-20, -10], [-1, 10], (30, 2)).T
    distance_m = np.hypot(x_m, y_m)
    observations = survey(distance_m, office_loss_db(distance_m, 0) + 6 * np.sin(y_m / 4), x_m=x_m, y_m=y_m)
    assert advise(observations, planned(x_m=[-10, 10], y_m=[0, 0])).next_location == "b"


def test_with_nothing_heard_it_starts_near_the_ap():
    advice = advise(survey([40], [np.nan]), planned(distance_m=[12, 2, 30]))
    assert (advice.settled, advice.next_location) == (False, "b")


def test_of_several_aps_it_sends_one_to_the_wing_that_was_not_scanned():
    table = scans.places(40).query("x_m < 20")
    advice = advise(scans.observed(table), planned(x_m=[8, 33, 12], y_m=[10, 10, 5]))
    assert (advice.next_location, advice.locations) == ("b", len(table))
    assert advise(scans.observed(table)).place["x_m"] > 20


def test_a_building_settles_with_many_places_and_not_with_few():
    assert advise(scans.observed(scans.places(70))).settled
    assert "4 locations heard" in advise(scans.observed(scans.places(4))).summary


def test_before_any_ap_can_be_located_it_says_what_is_lacking():
    advice = advise(scans.observed(scans.places(3), aps=None), planned(x_m=[8, 900], y_m=[10, 0]))
    assert (advice.settled, advice.next_location) == (False, "a")
    assert "5 places" in advice.summary
