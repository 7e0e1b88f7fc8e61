"""The floor area that coverage is counted over, and its division into cells."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Literal

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from fitting.errors import FitError
from fitting.estimation.result import Fit
from fitting.floorplan.drawing import Drawing, Xy
from fitting.statistics.arrays import Floats

Basis = Literal["outline", "given", "surroundings", "points"]
BASIS_WORDS: dict[Basis, str] = {
    "outline": "the plan's outline",
    "given": "the area given",
    "surroundings": "the surroundings of the locations measured",
    "points": "the points given",
}

_DOOR_M = 2.0  # a gap in the outer wall up to this wide still closes the floor
_ENCLOSED_SHARE = 0.8  # of the locations, for the walls to count as the floor's edge
_BRIDGED_M = 5.0  # the floor between two locations this near is surveyed, however dense the others are
_LONGEST_M = 10_000.0


@dataclass(frozen=True, eq=False)
class Area:
    shapes: Mapping[int, BaseGeometry]  # by floor
    bases: Mapping[int, Basis]  # where each floor's shape came from

    @property
    def basis(self) -> str:
        """In words."""
        kinds = dict.fromkeys(self.bases.values())
        if len(kinds) == 1:
            return BASIS_WORDS[next(iter(kinds))]
        return " and ".join(
            f"{BASIS_WORDS[kind]} on floor {', '.join(str(n) for n in self.bases if self.bases[n] == kind)}"
            for kind in kinds
        )

    @property
    def area_m2(self) -> float:
        return float(sum(shape.area for shape in self.shapes.values()))

    def on(self, floors: Sequence[int]) -> Area:
        if unknown := [number for number in floors if number not in self.shapes]:
            raise FitError(
                f"Floor {unknown[0]} has no outline and no location measured. Choose from floor "
                f"{', '.join(map(str, self.shapes))}, or give its area."
            )
        return Area({n: self.shapes[n] for n in floors}, {n: self.bases[n] for n in floors})

    def cells(self, most: int = 2000) -> pd.DataFrame:
        """`x_m`, `y_m`, `floor` and `area_m2` of about that many cells of a square grid."""
        step_m = (self.area_m2 / most) ** 0.5
        tables = []
        for floor, shape in self.shapes.items():
            x_m, y_m = np.concatenate([_grid_in(part, step_m) for part in shapely.get_parts(shape)]).T
            tables.append(
                pd.DataFrame({"x_m": x_m, "y_m": y_m, "floor": floor, "area_m2": shape.area / len(x_m)})
            )
        return pd.concat(tables, ignore_index=True)


def floor_area(fit: Fit) -> Area:
    """Each floor's outline or outer walls in the plan, or else the surroundings of its locations."""
    locations, plan = measured(fit), fit.floor_plan or Drawing()
    shapes: dict[int, BaseGeometry] = {}
    bases: dict[int, Basis] = {}
    for floor in sorted({*locations["floor"], *(line.floor for line in plan.outlines), *_walled(plan)}):
        xy_m = locations.loc[locations["floor"] == floor, ["x_m", "y_m"]].to_numpy(float)
        if (outline := _outline(plan, floor, xy_m)) is not None:
            shapes[floor], bases[floor] = outline, "outline"
        elif len(xy_m):
            shapes[floor], bases[floor] = surroundings(xy_m), "surroundings"
    if not shapes:
        raise FitError(
            "The fit does not say where its floor is. Give each location x_m and y_m and fit again, "
            "or give --area or --points."
        )
    return Area(shapes, bases)


def measured(fit: Fit) -> pd.DataFrame:
    """The fit's locations that have coordinates."""
    columns = ["location", "x_m", "y_m", "floor", "height_m"]
    return pd.DataFrame([asdict(location) for location in fit.locations], columns=columns)


def given_area(corners_m: Sequence[Xy], floors: Sequence[int]) -> Area:
    """Two opposite corners of a rectangle, or the corners of a polygon in order, on each of the floors."""
    corners = np.asarray(corners_m, float)
    if corners.ndim != 2 or corners.shape[1] != 2 or len(corners) < 2 or not np.isfinite(corners).all():
        raise FitError("An area is two opposite corners, or a polygon's corners in order, each as x and y.")
    if np.ptp(corners, axis=0).max() > _LONGEST_M:
        raise FitError(f"The area is over {_LONGEST_M:,.0f} m across. Give its corners in metres.")
    (left, bottom), (right, top) = corners.min(axis=0), corners.max(axis=0)
    shape = shapely.box(left, bottom, right, top) if len(corners) == 2 else shapely.Polygon(corners)
    if shape.convex_hull.area < 0.01:
        raise FitError("The area is empty: its corners lie on one line. Give corners that enclose the floor.")
    if not shape.is_valid:
        raise FitError("The area's edges cross each other. Give its corners in order round the edge.")
    return Area(dict.fromkeys(floors, shape), dict.fromkeys(floors, "given"))


def surroundings(xy_m: Floats) -> BaseGeometry:
    """The floor between neighbouring places, and a margin. A courtyard or the inside of an L stays out."""
    xy_m = np.unique(xy_m, axis=0)
    places = shapely.multipoints(xy_m)
    edges = shapely.get_parts(shapely.delaunay_triangles(places, only_edges=True))
    lengths_m = shapely.length(edges)
    longest_m = max(_BRIDGED_M, 2.5 * float(np.median(lengths_m))) if len(edges) else 0.0
    triangles = shapely.get_parts(shapely.delaunay_triangles(places))
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)
    small = np.linalg.norm(np.diff(corners, axis=1), axis=2).max(axis=1, initial=0) <= longest_m
    between = shapely.union_all(triangles[small])
    shapely.prepare(between)
    # Along a corridor there are no triangles, so each place is joined to the next as well.
    ends = np.asarray(KDTree(xy_m).query(shapely.get_coordinates(edges))[1]).reshape(-1, 2)
    tree = minimum_spanning_tree(
        coo_array((lengths_m, tuple(ends.T)), shape=(len(xy_m),) * 2).tocsr()
    ).tocoo()
    steps = np.stack([xy_m[tree.row], xy_m[tree.col]], axis=1)[tree.data <= 3 * longest_m]
    thin = np.concatenate([np.asarray(shapely.linestrings(steps)), np.asarray(shapely.points(xy_m))])
    parts = [between, *thin[~shapely.covers(between, thin)]]
    margin_m = float(np.clip(spacing_m(xy_m) / 2, 1.0, 3.0))
    return shapely.union_all(shapely.buffer(np.array(parts), margin_m, quad_segs=4))


def spacing_m(xy_m: Floats) -> float:
    """The usual distance from a place to the next; 0 if there is only one."""
    xy_m = np.unique(xy_m, axis=0)
    return float(np.median(np.asarray(KDTree(xy_m).query(xy_m, 2)[0])[:, 1])) if len(xy_m) > 1 else 0.0


def _walled(plan: Drawing) -> set[int]:
    return {wall.floor for wall in plan.walls}


def _outline(plan: Drawing, floor: int, locations_m: Floats) -> BaseGeometry | None:
    drawn = [shapely.Polygon(line.points_m).buffer(0) for line in plan.outlines if line.floor == floor]
    if drawn and (outline := shapely.union_all(drawn)).area > 0:
        return outline
    walls = [shapely.LineString(wall.points_m) for wall in plan.walls if wall.floor == floor]
    solid = shapely.union_all(
        shapely.buffer(np.array(walls, object), _DOOR_M / 2, cap_style="square", join_style="mitre")
    )
    filled = shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(solid)))
    # The little extra takes away a wall that encloses nothing.
    enclosed = shapely.union_all(filled).buffer(-_DOOR_M / 2 - 0.01, join_style="mitre")
    enclosed = enclosed.buffer(0.01, join_style="mitre")
    inside = np.asarray(shapely.dwithin(enclosed, shapely.points(locations_m), 0.5))
    if enclosed.area < 1 or (len(inside) and inside.mean() < _ENCLOSED_SHARE):
        return None
    return enclosed


def _grid_in(shape: BaseGeometry, step_m: float) -> Floats:
    left, bottom, right, top = shape.bounds
    # A long thin shape across its bounding box would need a vast grid for few cells.
    step_m = max(step_m, ((right - left) * (top - bottom) / 4e6) ** 0.5)
    edges = (
        np.linspace(a, b, max(round((b - a) / step_m), 1) + 1) for a, b in ((left, right), (bottom, top))
    )
    x_m, y_m = (axis.ravel() for axis in np.meshgrid(*((edge[1:] + edge[:-1]) / 2 for edge in edges)))
    inside = shapely.contains_xy(shape, x_m, y_m)
    if not inside.any():
        return shapely.get_coordinates(shape.representative_point())
    return np.column_stack([x_m[inside], y_m[inside]])
