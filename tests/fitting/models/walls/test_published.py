"""Each formula, worked by hand. FS(10 m) is 60.05 dB at 2400 MHz, 66.73 at 5180, 68.00 at 5995."""

import numpy as np
import pytest

from fitting.data.points import Points
from fitting.errors import FitError
from fitting.models import model_named
from fitting.models.definition import Estimate
from fitting.prediction.path_loss import ModelSet
from tests.fitting.floorplan.plans import box, plan_of, points_on, wall


def published_db(name, points):
    return ModelSet(model=name).loss(points).loss_db


@pytest.mark.parametrize(
    ("name", "point", "expected_db"),
    [
        ("motley-keenan", {"frequency_mhz": 2400, "walls_drywall": 2, "walls_concrete": 1}, 60.05 + 8 + 4),
        ("motley-keenan", {"walls_drywall": 2, "walls_concrete": 1}, 66.73 + 6 + 12),
        ("motley-keenan", {"frequency_mhz": 5995, "walls_brick": 1, "floors": 2}, 68.00 + 12 + 36.6),
        ("motley-keenan", {"walls": 3, "walls_reinforced_concrete": 1}, 66.73 + 12 + 2 * 3),
        ("cost231", {"walls_drywall": 2, "walls_concrete": 1}, 66.73 + 6.8 + 6.9),
        ("cost231", {"walls": 1, "floors": 1}, 66.73 + 3.4 + 18.3),
        ("cost231", {"frequency_mhz": 2400, "walls": 0, "floors": 2}, 60.05 + 33.52),  # 18.3 * 2^0.8733
        ("solah", {"frequency_mhz": 2400, "distance_m": 3.23, "walls": 0}, 40.05 + 10.4 * 0.5092),
        ("solah", {"frequency_mhz": 2400, "distance_m": 3.24, "walls": 0}, 40.05 + 25.2 * 0.5105),
        ("solah", {"walls_brick": 2, "walls_partition": 1}, 46.73 + 25.2 + 0.8 + 0.1),
    ],
)
def test_walls_by_type_need_no_plan(name, point, expected_db):
    points = Points.of({"distance_m": 10, "frequency_mhz": 5180, **point})
    assert published_db(name, points) == pytest.approx([expected_db], abs=0.01)


def test_a_wall_three_times_as_thick_loses_twice_as_much():
    plan = plan_of(*(wall((x, -1), (x, 1), thickness_m=e) for x, e in ((2, 0.1), (4, 0.3), (6, 0.1 / 3))))
    assert published_db("adjusted-motley-keenan", points_on(plan, (10, 0))) == pytest.approx(
        [66.73 + 3 + 6 + 1.5], abs=0.01
    )


def test_average_wall_counts_each_wall_at_its_material_s_mean():
    estimate = Estimate({"l0_db": 45, "wall_brick_db": 7, "wall_glass_db": -1})
    points = Points.of({"distance_m": 10, "walls_brick": 2, "walls_glass": 1})
    assert model_named("average-wall").loss_db(estimate, points) == pytest.approx([45 + 20 + 14 - 1])


@pytest.mark.parametrize("name", ["motley-keenan", "adjusted-motley-keenan", "cost231", "dominant-path"])
def test_an_unknown_material_is_refused_until_the_plan_says_what_it_is_like(name):
    def points(material, **more):
        return points_on(plan_of(box(-2, -2, 2, 2, material=material), **more), (10, 0))

    with pytest.raises(FitError, match=r"\[materials\]"):
        published_db(name, points("cob"))
    assert published_db(name, points("cob", material_kinds=(("cob", "heavy"),))) == published_db(
        name, points("concrete")
    )


def test_the_dominant_path_takes_the_corridor_around_a_concrete_core():
    core = box(4, -30, 12, 3, material="concrete")
    outer = box(-2, -30, 18, 5, material="concrete")
    points = points_on(plan_of(core, outer), (16, 0), (2, 0), frequency_mhz=2400)
    # 5 + 8 + 5 m, and two turns of 36.87 degrees, where the straight line would lose 20 dB in two walls.
    around_db = 40.05 + 20 * np.log10(18) + 17.5 * 2 * 36.87 / 90
    assert published_db("dominant-path", points) == pytest.approx([around_db, 46.07], abs=0.1)
    assert around_db < 40.05 + 20 * np.log10(16) + 20 - 4


def test_the_dominant_path_goes_straight_through_a_long_light_wall_and_to_another_floor():
    plan = plan_of(wall((2, -50), (2, 50)))
    points = points_on(
        plan, (10, 0), (10, 0), (91**0.5, 0), floor=[0, 0, 1], frequency_mhz=[2400, 5995, 5180]
    )
    assert published_db("dominant-path", points) == pytest.approx(
        [60.05 + 2, 68.00 + 7.5, 66.73 + 7.5 + 18.3], abs=0.01
    )
