from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from collector import read_floor_plan
from drivers.equipment.protocols import Position
from drivers.simulated.building import APS, WALL_DB, WALLS, Building, Wall

PLAN = Path(__file__).parents[3] / "configs" / "building-plan.toml"
POINTS = np.random.default_rng(1).uniform((0.5, 0.5), (39.5, 19.5), (60, 2))


def losses_db(building, seed=1, radio=APS[0]):
    places = (Position(str(n), x_m=x, y_m=y, floor=0) for n, (x, y) in enumerate(POINTS))
    return np.array([building.loss_db(radio, place, 5180, seed) for place in places])


def test_the_plan_draws_the_building_that_is_simulated():
    plan = read_floor_plan(PLAN)
    assert [Wall(each.points_m, each.floor, WALL_DB[each.material]) for each in plan.walls] == list(WALLS)
    assert [(each.ap, each.x_m, each.y_m, each.floor, each.bssid.split()[0]) for each in plan.aps] == [
        (each.name, each.x_m, each.y_m, each.floor, each.bssid()) for each in APS
    ]


def test_its_walls_are_those_that_the_plan_counts():
    plan = read_floor_plan(PLAN)
    counted = plan.seen_from(plan.aps[0]).locate(pd.DataFrame(POINTS, columns=["x_m", "y_m"]))
    expected_db = sum(counted[f"walls_{material}"] * loss_db for material, loss_db in WALL_DB.items())
    assert losses_db(Building(WALLS)) - losses_db(Building()) == pytest.approx(expected_db)


def test_another_seed_is_another_survey_of_the_same_building():
    difference_db = losses_db(Building(), seed=2) - losses_db(Building())
    assert abs(difference_db.mean()) < 1
    assert 1.5 < difference_db.std() < 3


def test_an_added_wall_costs_only_the_links_that_cross_it():
    walled = Building((Wall(((16, 0), (16, 20)), 0, 12),))
    assert losses_db(walled) - losses_db(Building()) == pytest.approx(12 * (POINTS[:, 0] > 16))
