import json

import numpy as np
import pytest

from fitting.data.points import Points
from fitting.data.training import Training
from fitting.errors import NotEnoughData
from fitting.estimation.comparison import compare, estimate_on, loss_at
from fitting.models import model_named
from fitting.models.definition import Estimate
from tests.fitting.floorplan.plans import box, located, plan_of, points_on, survey_of, wall

DISTANCE_M = np.array([1, 2, 3, 4, 6, 8, 10, 12, 15, 18, 22, 30.0])
BRICK = np.array([0, 0, 0, 1, 0, 1, 2, 0, 1, 3, 2, 1.0])
GLASS = np.array([0, 0, 1, 0, 0, 1, 0, 2, 3, 1, 0, 2.0])
FLOORS = np.array([0, 0, 0, 0, 0, 0, 1, 0, 2, 0, 3, 0.0])
TYPED = {"distance_m": DISTANCE_M, "walls_brick": BRICK, "walls_glass": GLASS}
WALLS_DB = 8 * BRICK + 1.5 * GLASS
PLANTED = {"wall_brick_db": 8, "wall_glass_db": 1.5}
SPREAD_DB = 20 * np.log10(DISTANCE_M)


def fitted(name, locations, loss_db, plan=None, breakpoint_m=None):
    return estimate_on(model_named(name), Training.of(survey_of(locations, loss_db, plan), breakpoint_m))


@pytest.mark.parametrize("name", ["motley-keenan", "average-wall"])
def test_a_loss_for_each_material_and_floor_is_recovered(name):
    estimate = fitted(name, {**TYPED, "floors": FLOORS}, 48 + SPREAD_DB + WALLS_DB + 14 * FLOORS)
    assert estimate.parameters == pytest.approx({"l0_db": 48, **PLANTED, "floor_db": 14})
    assert not estimate.undetermined


def test_cost_231_recovers_its_constant_and_its_floor_loss():
    floors_db = 15 * FLOORS ** ((FLOORS + 2) / (FLOORS + 1) - 0.46)
    estimate = fitted("cost231", {**TYPED, "floors": FLOORS}, 46.734 + 4 + SPREAD_DB + WALLS_DB + floors_db)
    assert estimate.parameters == pytest.approx({"lc_db": 4, **PLANTED, "floor_db": 15}, abs=1e-3)


@pytest.mark.parametrize(("given_m", "found_m"), [(None, 48**0.5), (7.5, 7.5)])
def test_solah_recovers_both_exponents_and_the_gap_that_holds_the_breakpoint(given_m, found_m):
    loss_db = 44 + np.where(DISTANCE_M <= 7, 12, 27) * np.log10(DISTANCE_M) + WALLS_DB
    assert fitted("solah", TYPED, loss_db, breakpoint_m=given_m).parameters == pytest.approx(
        {"l0_db": 44, "n1": 1.2, "n2": 2.7, **PLANTED, "breakpoint_m": found_m}
    )


def test_solah_gives_no_breakpoint_where_the_slope_does_not_change():
    assert "breakpoint_m" in fitted("solah", TYPED, 44 + SPREAD_DB + WALLS_DB).undetermined


def test_a_plain_count_of_walls_is_one_material():
    estimate = fitted("motley-keenan", {"distance_m": DISTANCE_M, "walls": BRICK}, 48 + SPREAD_DB + 5 * BRICK)
    assert estimate.parameters == pytest.approx({"l0_db": 48, "wall_db": 5})
    typed = Points.of({"distance_m": 10, "walls_concrete": 2})
    assert model_named("motley-keenan").loss_db(estimate, typed) == pytest.approx([78])


def test_materials_that_are_never_crossed_or_only_crossed_together_get_no_number():
    table = {**TYPED, "walls_wood": GLASS, "walls_metal": 0}
    estimate = fitted("motley-keenan", table, 48 + SPREAD_DB + WALLS_DB)
    assert estimate.parameters == pytest.approx({"l0_db": 48, "wall_brick_db": 8})
    assert "do not tell it from" in estimate.undetermined["wall_glass_db"]
    assert "no location behind" in estimate.undetermined["wall_metal_db"]
    points = Points.of({"distance_m": 10, "frequency_mhz": 5180, "walls_brick": 1, "walls_metal": [0, 1]})
    np.testing.assert_allclose(model_named("motley-keenan").loss_db(estimate, points), [76, np.nan])


def test_one_wall_before_every_location_cannot_be_told_from_l0():
    with pytest.raises(NotEnoughData, match="some with no wall"):
        fitted("motley-keenan", {"distance_m": DISTANCE_M, "walls": 1}, 50 + SPREAD_DB)


# A row of rooms 4 m wide, with three locations in each.
XY = [(4 * room + along, across) for room in range(5) for along, across in ((1, 0.5), (2, -1), (3, 1))]
ROOM = np.repeat(np.arange(5), 3)
ROOMS_SPREAD_DB = 20 * np.log10(np.hypot(*np.transpose(XY)))
OWN_DB = [12, -1, 3, 9]


def rooms(thicknesses_m=(0.1,) * 4):
    return plan_of(*(wall((4 * n, -3), (4 * n, 3), thickness_m=e) for n, e in enumerate(thicknesses_m, 1)))


def behind_db(walls_db):
    return np.cumsum([0, *walls_db])[ROOM]


def test_the_adjusted_model_recovers_the_loss_of_the_median_wall():
    plan = rooms((0.1, 0.3, 0.1, 0.9))
    loss_db = 47 + ROOMS_SPREAD_DB + behind_db([2.5, 5, 2.5, 10])
    estimate = fitted("adjusted-motley-keenan", located(plan, *XY), loss_db, plan)
    assert estimate.parameters == pytest.approx({"l0_db": 47, "wall_drywall_db": 2.5})


def test_each_wall_s_own_loss_and_the_exponent_in_line_of_sight_are_recovered():
    plan = rooms()
    loss_db = 47 + np.where(ROOM == 0, 0.7, 1) * ROOMS_SPREAD_DB + behind_db(OWN_DB)
    estimate = fitted("effective-wall", located(plan, *XY), loss_db, plan)
    assert estimate.parameters == pytest.approx({"l0_db": 47, "n": 1.4, "wall_drywall_db": 5.75})
    assert [each["loss_db"] for each in estimate.state["walls"]] == pytest.approx(OWN_DB)

    # Through JSON, and on the plan with a new wall drawn first, which takes the mean.
    stored = Estimate(estimate.parameters, state=json.loads(json.dumps(estimate.state)))
    edited = plan_of(wall((-2, -3), (-2, 3)), *plan.walls)
    points = points_on(edited, (0, 10), (10, 0), (-10, 0))
    assert model_named("effective-wall").loss_db(stored, points) == pytest.approx([61, 67 + 11, 67 + 5.75])


def test_average_wall_on_a_plan_is_the_mean_of_the_own_losses():
    plan = rooms()
    estimate = fitted("average-wall", located(plan, *XY), 47 + ROOMS_SPREAD_DB + behind_db(OWN_DB), plan)
    assert estimate.parameters == pytest.approx({"l0_db": 47, "wall_drywall_db": 5.75})


def test_a_room_with_no_location_leaves_its_wall_at_the_mean_and_the_next_makes_up_the_rest():
    plan, kept = rooms(), ROOM != 2
    loss_db = (47 + ROOMS_SPREAD_DB + behind_db(OWN_DB))[kept]
    table = located(plan, *XY)[kept]
    estimate = fitted("effective-wall", table, loss_db, plan)
    assert len(estimate.state["walls"]) == 3
    assert loss_at(model_named("effective-wall"), estimate, Points.of(table, plan)) == pytest.approx(loss_db)


def test_effective_wall_beats_average_wall_at_unmeasured_places_where_the_walls_differ():
    plan, noise_db = rooms(), np.random.default_rng(0).normal(0, 1, len(XY))
    survey = survey_of(located(plan, *XY), 47 + ROOMS_SPREAD_DB + behind_db(OWN_DB) + noise_db, plan)
    models = compare(map(model_named, ["average-wall", "effective-wall"]), Training.of(survey)).models
    assert models["effective-wall"].held_out_rmse_db < 0.5 * models["average-wall"].held_out_rmse_db


def test_the_dominant_path_recovers_the_turn_around_a_core_that_no_route_crosses():
    plan = plan_of(box(4, -30, 12, 3, material="concrete"), wall((-3, -50), (-3, 50)))
    seen, walled = np.array([(1, 1), (2, -5), (0, 9)]), np.array([(-5, 0), (-8, 4)])
    shaded = np.array([(14, 0), (16, 0), (18, -2), (15, 2), (13, -3)])
    past = shaded - (12, 3)
    right_angles = (36.87 + np.degrees(np.arctan2(-past[:, 1], past[:, 0]))) / 90
    length_m = np.concatenate([np.hypot(*seen.T), np.hypot(*walled.T), 13 + np.hypot(*past.T)])
    loss_db = 46.73 + 3 + 20 * np.log10(length_m) + np.concatenate([[0] * 3, [4] * 2, 11 * right_angles])
    estimate = fitted("dominant-path", located(plan, *seen, *walled, *shaded), loss_db, plan)
    planted = {"lc_db": 3, "wall_drywall_db": 4, "turn_concrete_db": 11}
    assert estimate.parameters == pytest.approx(planted, abs=0.1)
    assert "12.5 dB is assumed" in estimate.undetermined["wall_concrete_db"]


@pytest.mark.parametrize("name", ["adjusted-motley-keenan", "effective-wall", "dominant-path"])
def test_a_plan_without_walls_is_not_enough(name):
    plan = plan_of()
    with pytest.raises(NotEnoughData, match="floor plan with walls"):
        fitted(name, located(plan, *XY), 47 + ROOMS_SPREAD_DB, plan)
