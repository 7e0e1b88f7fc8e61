"""A building in a few numbers: the straight line nearest to the whole model, over the heard links."""

import numpy as np

from fitting.models.building.model import Building
from fitting.models.building.terms import TREND
from fitting.statistics.gaussian import Z_90

_DECADE, _FLOOR = (list(TREND).index(name) for name in ("decade", "floor"))
_OUTSIDE = list(TREND).index("outside")


def summary(building: Building) -> tuple[dict[str, float], dict[str, tuple[float, float]], dict[str, str]]:
    """The parameters, their 90 % intervals, and the reasons for those that the links leave open."""
    aps, materials = building.solution.aps, building.plan.materials
    heard = [(each.block, each.block.readings.heard & (each.block.readings.method == 0)) for each in aps]
    columns = np.vstack([block.columns[rows] for block, rows in heard])
    expected_dbm = np.concatenate([block.expected_dbm[rows] - block.source.power_db for block, rows in heard])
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
        read_dbm = np.concatenate([block.value_dbm[rows] - block.source.power_db for block, rows in heard])
        squares = ((read_dbm - design @ values) ** 2).sum()
        parameters["sigma_db"] = float(np.sqrt(squares / (len(columns) - len(kept))))
    return parameters, intervals, undetermined
