"""A building in a few numbers: the straight line nearest to the whole model, over the heard links."""

import numpy as np

from fitting.data.points import OVERHEAD_M
from fitting.floorplan.drawing import Ap
from fitting.models.building.kernels import Ends
from fitting.models.building.links import Places, Rays, Source
from fitting.models.building.model import Building
from fitting.models.building.terms import TREND
from fitting.statistics.arrays import Floats
from fitting.statistics.gaussian import Z_90

_DECADE, _FLOOR = (list(TREND).index(name) for name in ("decade", "floor"))
_MOST_SPOTS, _BEARINGS, _DISTANCES = 12, 4, 24
_OUTSIDE = list(TREND).index("outside")


def summary(building: Building) -> tuple[dict[str, float], dict[str, tuple[float, float]], dict[str, str]]:
    """The parameters, their 90 % intervals, and the reasons for those that the links leave open."""
    columns, expected_dbm, read_dbm = _heard(building)
    materials = building.plan.materials
    named = {"rssi_1m_dbm": np.ones(len(columns)), "gamma": -10 * (columns[:, _DECADE] + 1)}
    named["floor_db"] = -columns[:, _FLOOR]
    named |= {f"k_{name}_db": -columns[:, len(TREND) + 2 + index] for index, name in enumerate(materials)}
    named["outside"] = columns[:, _OUTSIDE]
    kept: dict[str, np.ndarray] = {}
    for name, column in named.items():
        if np.linalg.matrix_rank(np.column_stack([*kept.values(), column]), tol=0.05) > len(kept):
            kept[name] = column
    reason = "the links that were heard do not tell it from the others"
    undetermined = {name: reason for name in named if name not in kept and named[name].any()}
    design = np.column_stack(list(kept.values()))
    projection = np.linalg.pinv(design)
    values = projection @ (expected_dbm + columns @ building.solution.weights)
    deviations = np.linalg.norm(projection @ columns @ building.solution.root, axis=1) * building.widening
    parameters = {name: float(value) for name, value in zip(kept, values, strict=True) if name != "outside"}
    intervals = {
        name: (float(value - Z_90 * deviation), float(value + Z_90 * deviation))
        for name, value, deviation in zip(kept, values, deviations, strict=True)
        if name in parameters
    }
    if len(columns) > len(kept) + 1:
        squares = ((read_dbm - design @ values) ** 2).sum()
        parameters["sigma_db"] = float(np.sqrt(squares / (len(columns) - len(kept))))
    return parameters, intervals, undetermined


def usual_link(
    building: Building, distance_m: Floats, walls: Floats, floors: Floats
) -> tuple[Floats, Floats]:
    """The RSSI of a usual AP and its deviation, over the spots and bearings that the survey has.

    Walls count where the plan has some, each as the mean of those that heard links crossed.
    """
    rssi_dbm, sigma_db = np.empty((2, len(distance_m)))
    grid_m = np.geomspace(1, max(distance_m.max(initial=0), 100), _DISTANCES)
    counted = ~np.isnan(walls) & bool(building.plan.materials)
    for storeys, count in {*zip(floors, np.where(counted, walls, -1), strict=True)}:
        rows = (floors == storeys) & (np.where(counted, walls, -1) == count)
        curves = _curves(building, grid_m, storeys, count)
        rssi_dbm[rows], sigma_db[rows] = (
            np.interp(np.log(distance_m[rows]), np.log(grid_m), c) for c in curves
        )
    return rssi_dbm, sigma_db


def _curves(building: Building, grid_m: Floats, floors: float, walls: float) -> tuple[Floats, Floats]:
    """`walls` is negative where they are to be those of the plan."""
    blocks = [each.block for each in building.solution.aps]
    blocks = [block for block in blocks if not block.source.outside] or blocks
    first = len(TREND) + 2
    crossed = _heard(building)[0][:, first : first + len(building.plan.materials)].sum(axis=0) + 1e-6
    level_m = np.sqrt(np.maximum(grid_m**2 - (floors * building.plan.floor_height_m) ** 2 - OVERHEAD_M**2, 0))
    solution, means, variances = building.solution, [], []
    for block in blocks[:: len(blocks) // _MOST_SPOTS + 1]:
        ap = block.source.ap
        towards = building.places.xy_m[block.readings.place] - (ap.x_m, ap.y_m)
        for x_m, y_m in towards[:: len(towards) // _BEARINGS + 1]:
            ray = level_m * np.exp(1j * np.arctan2(y_m, x_m))
            at = {"x_m": ap.x_m + ray.real, "y_m": ap.y_m + ray.imag}
            rays = Rays(Source(Ap(ap.x_m, ap.y_m, ap.floor)), Places.of(at, ap.floor + floors), building.plan)
            if walls >= 0:
                vars(rays)["walls"] = np.tile(walls * crossed / crossed.sum(), (len(grid_m), 1))
            expected_dbm, columns = building.terms.at(rays)
            means.append(expected_dbm + columns @ solution.weights)
            own = Ends.of(rays, building.terms.turn).variance(building.sizes_db)
            variances.append(own + ((columns @ solution.root) ** 2).sum(axis=1))
    variance = building.widening**2 * (np.mean(variances, axis=0) + building.sizes_db["noise"] ** 2)
    variance += np.var(means, axis=0) + building.unmeasured_db(np.array(floors)) ** 2
    return np.minimum.accumulate(np.mean(means, axis=0)), np.sqrt(variance)


def _heard(building: Building) -> tuple[Floats, Floats, Floats]:
    """The heard links' columns, what was expected of them and what was read, at the usual TX power."""
    blocks = [each.block for each in building.solution.aps]
    heard = [(block, block.readings.heard & (block.readings.method == 0)) for block in blocks]
    return (
        np.vstack([block.columns[rows] for block, rows in heard]).astype(float),
        np.concatenate([block.expected_dbm[rows] - block.source.power_db for block, rows in heard]),
        np.concatenate([block.value_dbm[rows] - block.source.power_db for block, rows in heard]),
    )
