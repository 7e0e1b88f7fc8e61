"""The cells or points that coverage is counted on, and the signal that APs give there."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from fitting.errors import FitError
from fitting.floorplan.drawing import Ap
from fitting.planning.coverage.area import Area, measured, surroundings
from fitting.prediction.signal import SignalMap, Signals
from fitting.statistics.arrays import Floats

_MOST_CELLS = 2000  # a sample of this many points gives their share to about one in a hundred


@dataclass(frozen=True, eq=False)
class Ground:
    signal_map: SignalMap
    area: Area
    cells: pd.DataFrame  # `x_m`, `y_m`, `floor`, `height_m`, `area_m2`

    @classmethod
    def of_area(cls, signal_map: SignalMap, area: Area, most: int = _MOST_CELLS) -> Ground:
        return cls(signal_map, area, area.cells(most).assign(height_m=held_at_m(signal_map)))

    @classmethod
    def of_points(cls, signal_map: SignalMap, points: pd.DataFrame, floor: int | None) -> Ground:
        """`floor` is that of a point which names none."""
        cells = points.reindex(columns=["x_m", "y_m", "floor", "height_m"]).astype(float)
        if cells.empty:
            raise FitError("There are no points. List some, with x_m and y_m.")
        if len(lost := np.flatnonzero(~np.isfinite(cells["x_m"] + cells["y_m"]))):
            raise FitError(f"The point in row {cells.index[lost[0]]} has no position. Give its x_m and y_m.")
        if floor is None and cells["floor"].isna().any():
            raise FitError("The building has several floors. Give each point's in a column `floor`.")
        cells = cells.fillna({"floor": floor or 0, "height_m": held_at_m(signal_map)}).astype({"floor": int})
        if len(cells) > _MOST_CELLS:
            cells = cells.sample(_MOST_CELLS, random_state=0)
        shapes = {
            int(n): surroundings(cells.loc[cells["floor"] == n, ["x_m", "y_m"]].to_numpy())
            for n in np.unique(cells["floor"])
        }
        each_m2 = sum(shape.area for shape in shapes.values()) / len(cells)  # every point counts the same
        area = Area(shapes, dict.fromkeys(shapes, "points"))
        return cls(signal_map, area, cells.assign(area_m2=each_m2).reset_index(drop=True))

    def coarser(self) -> Ground:
        """With no more cells than it takes to rank places for an AP."""
        most = int(np.clip(self.area.area_m2 / 2, 400, 1200))
        if "points" not in self.area.bases.values():
            return Ground.of_area(self.signal_map, self.area, most)
        return replace(self, cells=self.cells.sample(min(1200, len(self.cells)), random_state=0))

    @cached_property
    def weights(self) -> Floats:
        return np.asarray(self.cells["area_m2"] / self.cells["area_m2"].sum())

    def signals(self, aps: Sequence[Ap]) -> Signals:
        return self.signal_map.at(self.cells, aps)


def held_at_m(signal_map: SignalMap) -> float:
    """The height at which the survey's laptop was held; NaN if it does not say."""
    heights_m = measured(signal_map.fit)["height_m"].dropna()
    return float(heights_m.median()) if len(heights_m) else np.nan
