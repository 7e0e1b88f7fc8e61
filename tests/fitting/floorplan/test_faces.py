from itertools import pairwise

import numpy as np
import pytest
import shapely

from fitting.floorplan.faces import centre_lines

# A flat of four rooms, by its centre lines and their thicknesses. One wall has a doorway.
WALLS = [
    ([(0, 0), (12, 0), (12, 8), (0, 8), (0, 0), (1, 0)], 0.4),
    ([(5, 0), (5, 8)], 0.1),
    ([(0, 4), (8, 4)], 0.2),
    ([(9, 4), (12, 4)], 0.2),
]


def faces(angle_deg):
    """As an architect draws it: the outline of all the masonry."""
    bodies = [
        shapely.LineString(points).buffer(thickness / 2, cap_style="flat", join_style="mitre")
        for points, thickness in WALLS
    ]
    rings = shapely.get_rings(shapely.get_parts(shapely.union_all(bodies)))
    corners = [turned(shapely.get_coordinates(ring), angle_deg) for ring in rings]
    return np.concatenate([np.stack([each[:-1], each[1:]], axis=1) for each in corners]).round(4)


def turned(points, angle_deg):
    cos, sin = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
    return points @ np.array([[cos, sin], [-sin, cos]]) + (500_000, 4_000_000)


def crossings(rays, lines):
    return shapely.intersects(shapely.linestrings(rays)[:, None], shapely.linestrings(lines)).sum(axis=1)


@pytest.mark.parametrize("angle_deg", [0, 31, 90])
def test_rays_cross_as_many_walls_as_the_building_has(angle_deg):
    found = centre_lines(faces(angle_deg), "a.dxf")
    true = np.array([pair for points, _ in WALLS for pair in pairwise(points[:5])], float)
    rays = np.random.default_rng(1).uniform((-2, -2), (14, 10), (2000, 2, 2))
    walls = np.array([wall.ends_m for wall in found])
    wrong = crossings(turned(rays, angle_deg), walls) != crossings(rays, true)
    assert wrong.sum() <= 1  # one passes a junction within the rounding of the drawing
    assert {round(wall.thickness_m, 2) for wall in found} == {0.1, 0.2, 0.4}


@pytest.mark.parametrize(
    ("offsets_m", "walls"),
    [
        ([0, 0.02, 0.28, 0.3], [(0.15, 0.3)]),  # plaster on both sides
        ([0, 0.1, 0.2], [(0.1, 0.2)]),  # with its axis
        ([0, 0], [(0, 0)]),
        ([0, 0.1, 1.1, 1.2], [(0.05, 0.1), (1.15, 0.1)]),  # a corridor
        ([0, 0.9], [(0, 0), (0.9, 0)]),
    ],
)
def test_lines_within_one_walls_thickness_are_one_wall(offsets_m, walls):
    found = centre_lines(np.array([[(0, y), (6, y)] for y in offsets_m], float), "a.dxf")
    assert sorted((round(wall.ends_m[0][1], 3), round(wall.thickness_m, 3)) for wall in found) == walls
