import io

import numpy as np
import pytest
from PIL import Image

from collector.errors import InputError
from collector.page.floors import QUARTER_TURN, Move, moved, overlaid
from fitting.floorplan.drawing import Ap, Picture, Wall
from fitting.floorplan.plan import FloorPlan


def spotted():
    """An AP on a black spot of the picture, 3 m right of the origin and 1 m above it."""
    image, file = Image.new("L", (200, 100), 255), io.BytesIO()
    image.paste(0, (48, 68, 52, 72))
    image.save(file, "PNG")
    picture = Picture("floor-0.png", 0.1, (20, 80), 0, file.getvalue())
    return FloorPlan((Ap(3, 1, ap="here"), Ap(3, 1, 1, ap="above")), pictures=(picture,))


def spot_m(picture):
    rows, columns = np.nonzero(np.asarray(Image.open(io.BytesIO(picture.data)).convert("L")) < 128)
    (x, y), scale = picture.origin_px, picture.m_per_pixel
    return (columns.mean() + 0.5 - x) * scale, (y - rows.mean() - 0.5) * scale


@pytest.mark.parametrize(
    ("move", "expected"),
    [
        (Move.to_scale(((1, 1), (4, 5)), 10), (6, 2)),
        (QUARTER_TURN, (1, -3)),
        (Move.matching([((0, 0), (10, -5))]), (13, -4)),
        (Move.matching([((0, 0), (1, 1)), ((5, 0), (9, 7))]), (4.6, 6.2)),  # twice the size, turned by 36.9°
    ],
)
def test_an_ap_keeps_its_spot_of_the_picture_and_other_floors_stay(move, expected):
    plan = moved(spotted(), 0, move)
    assert (plan.aps[0].x_m, plan.aps[0].y_m) == pytest.approx(expected)
    assert spot_m(plan.pictures[0]) == pytest.approx(expected, abs=0.1)
    assert plan.aps[1] == spotted().aps[1]


def test_a_hand_that_slips_does_not_blur_the_picture():
    plan = moved(spotted(), 0, Move.matching([((0, 0), (0, 0)), ((20, 0), (20, 0.05))]))
    assert plan.pictures[0].data == spotted().pictures[0].data


def test_one_spot_clicked_twice_gives_no_scale():
    with pytest.raises(InputError, match="far apart"):
        Move.to_scale(((1, 1), (1, 1)), 10)


def test_a_file_replaces_only_what_it_brings_and_only_on_its_floor():
    walls = tuple(Wall(((0, 0), (1, floor)), "brick", 0.2, floor) for floor in (0, 1))
    opened = FloorPlan((Ap(5, 5, 1, ap="here"),), walls=(Wall(((0, 0), (9, 9)), "glass", 0.02, 1),))
    plan = overlaid(FloorPlan(spotted().aps, walls, pictures=spotted().pictures), opened)
    assert [(wall.floor, wall.material) for wall in plan.walls] == [(0, "brick"), (1, "glass")]
    assert [(ap.ap, ap.x_m) for ap in plan.aps] == [("here", 3), ("here-1", 5)]
    assert plan.pictures == spotted().pictures
