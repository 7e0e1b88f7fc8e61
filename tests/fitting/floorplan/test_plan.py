import numpy as np
import pandas as pd
import pytest
import shapely

from fitting.errors import FitError
from fitting.floorplan.plan import parse_floor_plan
from tests.fitting.floorplan.plans import CONFIGS, box, located, plan_of, wall

# Adame, Carrascosa and Bellalta, Table III.
DISTANCES_M = [1.0, 0.934, 3.084, 4.266, 2.717, 2.879, 3.995, 2.945, 5.778, 9.286, 11.141]
DISTANCES_M += [10.669, 13.884, 15.801, 17.579, 18.508, 22.02, 24.304, 8.975, 7.267, 4.623]
WALLS = [0, 0, 0, 0, 0, 0, 0, 0, 2, 1, 4, 3, 4, 4, 5, 3, 2, 2, 3, 2, 1]


def test_the_simulated_office_has_the_distances_and_walls_of_the_paper():
    plan = parse_floor_plan((CONFIGS / "office-plan.toml").read_text())
    table = plan.locate(pd.read_csv(CONFIGS / "office-locations.csv"))
    assert list(table["distance_m"].round(3)) == DISTANCES_M
    assert list(table["walls"]) == WALLS


CROSS = [wall((2, 2), end) for end in ((2, 0), (2, 4), (0.5, 2), (4, 2))]


@pytest.mark.parametrize(
    ("walls", "point", "count"),
    [
        pytest.param([wall((2, -1), (2, 1))], (4, 0), 1, id="through a wall"),
        pytest.param([wall((2, -1), (2, 1))], (2, 0), 0, id="ending on a wall"),
        pytest.param([wall((0, -1), (0, 1))], (4, 0), 0, id="from an AP on a wall"),
        pytest.param([wall((2, 0), (2, 1))], (4, 0), 0, id="grazing a wall's end"),
        pytest.param([wall((1, 0), (3, 0))], (4, 0), 0, id="along a wall"),
        pytest.param([wall((2, -1), (2, 0), (2, 1))], (4, 0), 1, id="through a joint"),
        pytest.param([wall((2, -1), (2, 0)), wall((2, 1), (2, 0))], (4, 0), 1, id="where two walls meet"),
        pytest.param([box(-1, -1, 1, 1)], (3, 3), 1, id="out through a corner"),
        pytest.param([box(1, 1, 2, 2)], (3, 3), 2, id="through a room's diagonal"),
        pytest.param([box(1, -1, 2, 1)], (3, 3), 0, id="touching a room's corner"),
        pytest.param([box(1, 0, 2, 1)], (3, 0), 0, id="along a room's side"),
        pytest.param([box(1, 0, 2, 1), box(1, -1, 2, 0)], (3, 0), 2, id="along the wall between two rooms"),
        pytest.param([wall((2, 0), (2, 4)), wall((2, 2), (5, 2))], (4, 4), 1, id="through a T"),
        pytest.param(CROSS, (4, 4), 2, id="through a crossing"),
        pytest.param([box(-1, -1, 1, 1), box(1, -1, 3, 1)], (2, 0), 1, id="a wall that two rooms draw"),
        pytest.param([wall((-2, -1), (-2, 1))], (-4, 0), 1, id="due west, where bearings wrap"),
        pytest.param([box(-0.1, -0.1, 0.1, 0.3)], (0.7, 2.1), 1, id="a corner in inexact decimals"),
    ],
)
def test_walls_are_counted_soundly(walls, point, count):
    assert located(plan_of(*walls), point)["walls"][0] == count


def test_counts_agree_with_shapely_on_a_random_plan():
    random = np.random.default_rng(1)
    ends, targets = random.uniform(-20, 20, (60, 2, 2)), random.uniform(-25, 25, (300, 2))
    plan = plan_of(*(wall(tuple(start), tuple(end)) for start, end in ends), ap=(1, 2))
    rays = shapely.linestrings([[(1, 2), target] for target in targets])
    expected = shapely.intersects(rays[:, None], shapely.linestrings(ends)).sum(axis=1)
    assert list(located(plan, *targets)["walls"]) == list(expected)


def test_a_later_wall_replaces_its_stretch_of_an_earlier_one():
    plan = plan_of(
        wall((2, -5), (2, 5), material="brick"),
        wall((2, -0.5), (2, 0.5), material="wood"),
        wall((2, 1.5), (2, 2.5), material="opening"),
    )
    table = located(plan, (4, 0), (4, 4), (4, -4))
    assert table[["walls_brick", "walls_wood"]].to_numpy().tolist() == [[0, 1], [0, 0], [1, 0]]


def test_a_ray_to_another_floor_meets_the_walls_of_the_floor_that_it_is_on():
    walls = [
        wall((x, -1), (x, 1), floor=floor, material=f"m{floor}") for x in (1, 2, 3.5) for floor in (0, 1)
    ]
    # From 1 m up to 4 m over 4 m of ground: it passes the 3 m slab at x = 2.67.
    row = located(plan_of(*walls, ap_height_m=1), (4, 0), floor=1, height_m=1).iloc[0]
    assert (row["distance_m"], row["floors"], row["walls_m0"], row["walls_m1"]) == (5, 1, 2, 1)


def test_a_count_of_floors_is_refused_where_it_could_mean_up_or_down():
    plan = plan_of(*(wall((1, -1), (1, 1), floor=floor) for floor in (-1, 1)))
    with pytest.raises(FitError, match="Give its `floor`"):
        located(plan, (4, 0), floors=1)


def test_given_values_stay_and_contradictions_are_told():
    plan = plan_of(wall((2, -1), (2, 1)))
    table = pd.DataFrame(
        {
            "location": ["same", "other", "unplaced"],
            "x_m": [4, 4, None],
            "y_m": [0, 0, None],
            "distance_m": [None, 9, 7],
            "walls": [1, 3, None],
        }
    )
    filled = plan.locate(table)
    np.testing.assert_array_equal(
        filled[["distance_m", "walls", "walls_drywall"]], [[4, 1, 1], [9, 3, np.nan], [7, np.nan, np.nan]]
    )
    pd.testing.assert_frame_equal(plan.locate(filled), filled)
    distance, walls = plan.disagreements(table)
    assert "other gives distance_m 9, but the floor plan gives 4" in distance
    assert "other gives walls 3" in walls


def test_a_plan_with_no_walls_gives_distances_and_leaves_the_walls_unknown():
    row = located(plan_of(ap=(1, 1)), (4, 5)).iloc[0]
    assert row["distance_m"] == 5
    assert np.isnan(row["walls"])
