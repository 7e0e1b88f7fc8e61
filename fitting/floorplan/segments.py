"""A plan's walls as arrays of straight pieces that do not overlap, and the corners that they make."""

from __future__ import annotations

from dataclasses import dataclass, fields
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import NDArray

from fitting.floorplan.drawing import OPENING, Drawing, Wall, Xy
from fitting.statistics.arrays import Floats, Indices, Mask

_OVERLAP_M = 0.005
_CLEARANCE_M = 0.01


@dataclass(frozen=True, eq=False)
class Segments:
    start_m: Floats  # one (x, y) a row
    end_m: Floats
    material: Indices  # into the plan's `materials`
    thickness_m: Floats
    floor: Indices
    name: NDArray[np.object_]

    @classmethod
    def of(cls, plan: Drawing) -> Segments:
        drawn = [(wall, ends) for wall in plan.walls for ends in pairwise(wall.points_m)]
        pieces = _uncovered([(wall, ends) for wall, ends in drawn if ends[0] != ends[1]])
        pieces = [(wall, ends) for wall, ends in pieces if wall.material != OPENING]
        ends_m = np.array([ends for _, ends in pieces], dtype=float).reshape(-1, 2, 2)
        return cls(
            start_m=ends_m[:, 0],
            end_m=ends_m[:, 1],
            material=np.array([plan.materials.index(wall.material) for wall, _ in pieces], dtype=np.intp),
            thickness_m=np.array([wall.thickness_m for wall, _ in pieces], dtype=float),
            floor=np.array([wall.floor for wall, _ in pieces], dtype=np.intp),
            name=np.array([wall.name for wall, _ in pieces], dtype=object),
        )

    def __len__(self) -> int:
        return len(self.material)

    def take(self, rows: Mask) -> Segments:
        return Segments(*(getattr(self, column.name)[rows] for column in fields(self)))

    def corners(self) -> tuple[Floats, Indices]:
        """The points, just clear of the walls, at which a route can usefully turn, and each one's material.

        They are the outer corners of each material's walls taken alone: a route may round the end of a
        concrete wall even where drywall carries on from it.
        """
        lines = shapely.linestrings(np.stack([self.start_m, self.end_m], axis=1))
        points, materials = [np.empty((0, 2))], [np.empty(0, np.intp)]
        for material in np.unique(self.material):
            joined = shapely.line_merge(shapely.union_all(np.asarray(lines)[self.material == material]))
            solid = shapely.buffer(joined, _CLEARANCE_M, cap_style="square", join_style="mitre")
            for part in shapely.get_parts(solid):
                for index, ring in enumerate(shapely.get_rings(part)):
                    vertices = shapely.get_coordinates(ring)[:-1]
                    before = vertices - np.roll(vertices, 1, axis=0)
                    after = np.roll(before, -1, axis=0)
                    leftward = before[:, 0] * after[:, 1] - before[:, 1] * after[:, 0]
                    solid_on_left = shapely.is_ccw(ring) == (index == 0)
                    points.append(vertices[(leftward if solid_on_left else -leftward) > 1e-9])
                    materials.append(np.full(len(points[-1]), material))
        xy_m = np.concatenate(points)
        # A wall is not counted at the end of a leg, so a corner on one would let routes through it free.
        touching = shapely.STRtree(np.asarray(lines)).query(shapely.points(xy_m), "dwithin", _OVERLAP_M)[0]
        return np.delete(xy_m, touching, axis=0), np.delete(np.concatenate(materials), touching)


def _uncovered(drawn: list[tuple[Wall, tuple[Xy, Xy]]]) -> list[tuple[Wall, Floats]]:
    """What later walls leave of each: a wall that two rooms share is one, and a door replaces its stretch."""
    if not drawn:
        return []
    ends = np.array([pair for _, pair in drawn], dtype=float)
    floor = np.array([wall.floor for wall, _ in drawn])
    length = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    unit = (ends[:, 1] - ends[:, 0]) / length[:, None]
    lines = np.asarray(shapely.linestrings(ends))
    under, over = shapely.STRtree(lines).query(lines, "dwithin", _OVERLAP_M)
    later = (over > under) & (floor[over] == floor[under])

    kept = [[(0.0, float(whole))] for whole in length]
    for index, cover in zip(under[later], over[later], strict=True):
        offsets = ends[cover] - ends[index, 0]
        low, high = sorted(offsets @ unit[index])
        # The later wall may be far longer than this one, and so stray from its line beyond its ends.
        shorter, longer = sorted((index, cover), key=length.__getitem__)
        across = (ends[shorter] - ends[longer, 0]) @ (-unit[longer, 1], unit[longer, 0])
        if np.abs(across).max() <= _OVERLAP_M:
            parts = (part for a, b in kept[index] for part in ((a, min(b, low)), (max(a, high), b)))
            kept[index] = [(a, b) for a, b in parts if b - a > 1e-9]
    return [
        (wall, ends[index, 0] + np.outer(span, unit[index]))
        for index, (wall, _) in enumerate(drawn)
        for span in kept[index]
    ]
