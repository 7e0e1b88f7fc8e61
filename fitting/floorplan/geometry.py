"""Distance from coordinates. Nothing else works it out."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fitting.floorplan.drawing import Xy
from fitting.statistics.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd

ORIGIN: Xy = (0.0, 0.0)  # where the AP stands unless a plan places it


def level_distance_m(x_m: ArrayLike, y_m: ArrayLike, ap_xy_m: Xy = ORIGIN) -> Floats:
    """As seen from above."""
    return np.asarray(np.hypot(np.asarray(x_m, float) - ap_xy_m[0], np.asarray(y_m, float) - ap_xy_m[1]))


def distances_m(table: pd.DataFrame) -> pd.Series[float]:
    """Each row's own `distance_m`, or else that of its coordinates from an AP at the origin."""
    known = table.reindex(columns=["distance_m", "x_m", "y_m"]).astype(float)
    given = known["distance_m"]
    return given.where(given.notna(), level_distance_m(known["x_m"], known["y_m"]))
