from dataclasses import replace

import numpy as np
import pytest
import shapely

from fitting import Fit, FitError
from fitting.estimation.extent import MeasuredLocation
from fitting.floorplan.drawing import Outline
from fitting.planning.coverage.area import floor_area, given_area, surroundings
from tests.fitting.floorplan.plans import box, plan_of, wall


def fit_of(plan, *xy):
    locations = tuple(MeasuredLocation(str(n), *each) for n, each in enumerate(xy))
    return Fit({}, {}, floor_plan=plan, locations=locations)


def test_an_outline_goes_before_the_walls():
    plan = replace(plan_of(box(0, 0, 10, 10)), outlines=(Outline(((0, 0), (8, 0), (0, 5))),))
    area = floor_area(fit_of(plan, (1, 1)))
    assert (area.area_m2, area.basis) == (20, "the plan's outline")


def test_outer_walls_enclose_the_floor_though_a_door_is_left_open():
    walls = wall((5, 0), (0, 0), (0, 10), (20, 10), (20, 0), (6.2, 0)), wall((20, 5), (30, 5))
    assert floor_area(fit_of(plan_of(*walls), (3, 3), (15, 8))).area_m2 == pytest.approx(200, abs=0.5)


def test_one_closed_room_is_not_taken_for_the_floor():
    area = floor_area(fit_of(plan_of(box(0, 0, 4, 4)), (2, 2), (6, 2), (9, 2), (9, 5)))
    assert area.basis == "the surroundings of the locations measured"
    assert area.shapes[0].contains(shapely.Point(8, 3))


def test_each_floor_says_where_its_shape_came_from():
    area = floor_area(fit_of(plan_of(box(0, 0, 4, 4)), (2, 2, 0), (2, 2, 1)))
    assert area.bases == {0: "outline", 1: "surroundings"}
    assert "outline on floor 0 and the surroundings" in area.basis


def test_the_inside_of_an_l_is_not_surveyed():
    arms = [(x, y) for x in range(0, 41, 2) for y in range(0, 41, 2) if min(x, y) <= 4]
    shape = surroundings(np.array(arms, float))
    assert shape.contains(shapely.MultiPoint([(39, 3), (3, 39), (3, 3)]))
    assert not shape.intersects(shapely.Point(12, 12))


@pytest.mark.parametrize(
    ("xy", "area_m2"),
    [([(0, 0)], np.pi), ([(0, 0), (0, 0)], np.pi), ([(x, 0) for x in range(0, 21, 2)], 2 * 20 + np.pi)],
)
def test_a_lone_place_or_a_corridor_has_a_margin_of_a_metre(xy, area_m2):
    assert surroundings(np.array(xy, float)).area == pytest.approx(area_m2, rel=0.03)


def test_cells_add_up_to_the_floor():
    cells = given_area([(0, 0), (30, 0), (0, 20)], [1, 2]).cells(500)
    assert cells.groupby("floor")["area_m2"].sum().tolist() == pytest.approx([300, 300])
    assert (cells["x_m"] / 30 + cells["y_m"] / 20 < 1).all()


@pytest.mark.parametrize(
    ("corners", "said"),
    [
        ([(0, 0), (5, 0)], "one line"),
        ([(0, 0), (5, 5), (5, 0), (0, 5)], "cross each other"),
        ([(0, 0), (np.nan, 5)], "two opposite corners"),
        ([(0, 0), (50_000, 14_000)], "in metres"),
    ],
)
def test_an_area_that_makes_no_sense_is_refused(corners, said):
    with pytest.raises(FitError, match=said):
        given_area(corners, [0])
