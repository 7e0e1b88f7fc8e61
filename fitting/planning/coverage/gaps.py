"""The stretches of floor that are more likely than not to fall short."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from fitting.planning.coverage.area import spacing_m
from fitting.statistics.arrays import Floats, Indices

_NEIGHBOURS = 8


@dataclass(frozen=True)
class Gap:
    x_m: float  # a point within it, amid its weaker half
    y_m: float
    floor: int
    area_m2: float
    rssi_dbm: float | None  # the median of the strongest signal in it


def gaps(cells: pd.DataFrame, chance: Floats, strongest_dbm: Floats) -> tuple[Gap, ...]:
    """The largest first."""
    found = []
    for floor, here in cells.assign(short=chance < 0.5, dbm=strongest_dbm).groupby("floor"):
        short = here[here["short"]]
        if short.empty:
            continue
        reach_m = 1.5 * max(spacing_m(here[["x_m", "y_m"]].to_numpy()), here["area_m2"].mean() ** 0.5)
        for _, gap in short.groupby(_groups(short[["x_m", "y_m"]].to_numpy(), reach_m)):
            dbm = gap["dbm"].median()
            xy_m = gap.loc[~(gap["dbm"] > dbm), ["x_m", "y_m"]].to_numpy()
            x_m, y_m = xy_m[np.linalg.norm(xy_m - xy_m.mean(axis=0), axis=1).argmin()].round(2).tolist()
            level = round(float(dbm), 1) if np.isfinite(dbm) else None
            found.append(Gap(x_m, y_m, int(str(floor)), round(float(gap["area_m2"].sum()), 1), level))
    return tuple(sorted(found, key=lambda gap: -gap.area_m2))


def _groups(xy_m: Floats, reach_m: float) -> Indices:
    distinct, of_row = np.unique(xy_m, axis=0, return_inverse=True)
    count = len(distinct)
    near = np.asarray(KDTree(distinct).query(distinct, _NEIGHBOURS + 1, distance_upper_bound=reach_m)[1])
    rows, columns = np.nonzero(near < count)
    joined = coo_array((np.ones(len(rows)), (rows, near[rows, columns])), shape=(count, count))
    return np.asarray(connected_components(joined, directed=False)[1][of_row.ravel()], np.intp)
