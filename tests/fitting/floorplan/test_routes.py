from itertools import pairwise, permutations

import numpy as np
import pytest
import shapely

from fitting.floorplan import routes
from tests.fitting.floorplan.plans import box, plan_of, wall


def best(plan, targets, wall_db, turn_db):
    arrays = (np.array(values, float) for values in (targets, wall_db, turn_db))
    return plan.routes.best(*arrays, np.zeros(len(targets)))


def test_a_route_rounds_the_end_of_a_wall_only_when_that_costs_less():
    plan = plan_of(wall((4, -20), (4, 3)))
    around, through = (best(plan, [(8, 0)], [loss_db], [5]) for loss_db in (10, 3))
    assert around.length_m == pytest.approx([10], abs=0.03)  # two 3-4-5 triangles
    assert around.turns[0] == pytest.approx([73.74 / 90], abs=0.01)
    assert around.walls[0] == [0]
    assert (through.length_m[0], through.walls[0, 0], through.turns[0, 0]) == (8, 1, 0)


def test_no_route_slips_into_a_closed_room_at_a_joint():
    plan = plan_of(wall((2, 2), (6, 2), (6, 6)), wall((6, 6), (2, 6), (2, 2), material="glass"))
    assert list(best(plan, [(4, 4), (5.9, 5.9), (2.1, 2.1)], [50, 50], [0, 0]).walls.sum(axis=1)) == [1, 1, 1]


@pytest.mark.parametrize("seed", range(4))
def test_no_route_of_up_to_three_turns_is_better(seed):
    random = np.random.default_rng(seed)
    ends, targets = random.uniform(-8, 8, (3, 2, 2)), random.uniform(-10, 10, (6, 2))
    plan = plan_of(*(wall(tuple(start), tuple(end)) for start, end in ends))
    corners = [tuple(corner) for corner in plan.segments.corners()[0]]
    stops = [(0, 0), *corners, *map(tuple, targets)]
    lines = shapely.linestrings(ends)
    walls = {leg: shapely.intersects(shapely.LineString(leg), lines).sum() for leg in permutations(stops, 2)}

    def cost_db(route):
        legs = np.diff(route, axis=0) @ (1, 1j)
        turns = np.abs(np.angle(legs[1:] / legs[:-1])).sum() / (np.pi / 2)
        return 20 * np.log10(np.abs(legs).sum()) + 12 * sum(walls[leg] for leg in pairwise(route)) + 4 * turns

    vias = [via for turns in range(4) for via in permutations(corners, turns)]
    tried_db = np.array([min(cost_db([(0, 0), *via, tuple(target)]) for via in vias) for target in targets])
    paths = best(plan, targets, [12], [4])
    found_db = 20 * np.log10(paths.length_m) + 12 * paths.walls[:, 0] + 4 * paths.turns[:, 0]
    assert (found_db <= tried_db + 1e-4).all()
    assert found_db == pytest.approx(tried_db, abs=0.2)


def test_a_huge_plan_keeps_the_corners_nearest_the_ap(monkeypatch):
    monkeypatch.setattr(routes, "MAX_CORNERS", 4)
    plan = plan_of(box(2, -1, 4, 1), box(20, -1, 24, 1))
    assert plan.routes.reach_m == pytest.approx(np.hypot(4.01, 1.01))
    assert best(plan, [(6, 0)], [20], [5]).walls[0] == [0]
