"""One floor of a fit as a grid of cells, which the page colours."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np
import pandas as pd
import shapely
from scipy.ndimage import binary_dilation, distance_transform_edt
from shapely.geometry.base import BaseGeometry

from fitting.floorplan.drawing import Ap
from fitting.planning.coverage.ground import held_at_m
from fitting.planning.coverage.odds import chance
from fitting.planning.coverage.requirement import Requirement
from fitting.prediction.rate_curve import RateCurve
from fitting.prediction.signal import SignalMap, Signals
from fitting.statistics.arrays import Floats, Mask

_CELLS = 2_000  # on the floor
_BLOCK = 4  # cells to the side of a block
_RIVAL_DB = 3.0  # an AP this close to the strongest in a block may serve in it, or in the next
_FEW_APS = 3
_MOST_CELLS = 40_000  # in its bounding box
_LEVELS_DBM = np.arange(-100, -19.5, 0.5)
_NINE_IN_TEN = 1.645  # standard deviations


class Raster:
    """The fit's APs are worked out once, so dragging a new one costs only that one."""

    def __init__(self, signal_map: SignalMap, floor: int, shape: BaseGeometry) -> None:
        self._map, rates = signal_map, RateCurve.of(signal_map.fit)
        left, bottom, right, top = shape.bounds
        step_m = max(shape.area / _CELLS, (right - left) * (top - bottom) / _MOST_CELLS) ** 0.5
        xs, ys = (np.arange(a - step_m / 2, b + step_m, step_m) for a, b in ((left, right), (bottom, top)))
        x_m, y_m = np.meshgrid(xs, ys)
        inside = shapely.contains_xy(shape, x_m, y_m)
        inside.flat[np.argmin(np.hypot(x_m - (at := shape.representative_point()).x, y_m - at.y))] = True
        # A cell just beyond the edge copies its neighbour, so that the page can interpolate right up to it.
        away, nearest = cast(tuple[Floats, Any], distance_transform_edt(~inside, return_indices=True))
        self._near = (away <= 2).ravel()
        self._source = (np.cumsum(inside).reshape(inside.shape) - 1)[tuple(nearest)].ravel()[self._near]
        self._cells = pd.DataFrame(
            {"x_m": x_m[inside], "y_m": y_m[inside], "floor": floor, "height_m": held_at_m(signal_map)}
        )
        self._standing, self._exact = self._standing_signals(inside)
        self._whole: dict[Ap, Signals] = {}
        rings = shapely.get_rings(shapely.get_parts(shape))
        self._frame = {
            "grid": {"left": xs[0], "bottom": ys[0], "step": step_m, "columns": len(xs), "rows": len(ys)},
            "area": [shapely.get_coordinates(ring).round(3).tolist() for ring in rings],
            "rates": np.column_stack([_LEVELS_DBM, rates.mbps(_LEVELS_DBM)]).round(1).tolist(),
            "rate_note": rates.source,
        }

    def drawn(self, only: str | None, new_aps: Sequence[Ap], requirement: Requirement) -> dict[str, Any]:
        aps = self._map.aps
        chosen = [ap for ap in aps if ap.ap == only]
        rows = [aps.index(ap) for ap in chosen] or list(range(len(aps)))
        self._whole = {
            ap: self._whole.get(ap) or self._map.at(self._cells, [ap]) for ap in (*chosen, *new_aps)
        }
        before = self._whole[chosen[0]] if chosen else self._standing
        every = [before, *(self._whole[ap] for ap in new_aps)]
        signals = Signals(np.vstack([s.rssi_dbm for s in every]), np.vstack([s.sigma_db for s in every]))
        contending_dbm = np.nan_to_num(signals.rssi_dbm, nan=-np.inf)
        if not chosen:
            contending_dbm[: len(aps)][~self._exact] = -np.inf
        best, cells = contending_dbm.argmax(axis=0), np.arange(len(self._cells))
        rssi_dbm = signals.rssi_dbm[best, cells]
        return self._frame | {
            "names": [ap.ap for ap in (*aps, *new_aps)],
            "serving": self._listed(np.array([*rows, *range(len(aps), len(aps) + len(new_aps))])[best]),
            "rssi_dbm": self._listed(rssi_dbm),
            "margin_db": self._listed(_NINE_IN_TEN * signals.sigma_db[best, cells], 2),
            "share": float(chance(signals, requirement).mean()),
            "share_before": float(chance(before, requirement).mean()),
        }

    def _standing_signals(self, inside: Mask) -> tuple[Signals, Mask]:
        """Each AP in every cell where it may serve. Elsewhere, one cell of a block stands for all of it."""
        aps = self._map.aps
        if len(aps) <= _FEW_APS:
            return self._map.at(self._cells), np.ones((len(aps), len(self._cells)), bool)
        j, i = np.nonzero(inside)
        off_centre = np.hypot(j % _BLOCK - _BLOCK // 2, i % _BLOCK - _BLOCK // 2)
        j, i, order = j // _BLOCK, i // _BLOCK, np.argsort(off_centre, kind="stable")
        numbers = j * inside.shape[1] + i
        blocks, first = np.unique(numbers[order], return_index=True)
        middles, block = order[first], np.searchsorted(blocks, numbers)
        rough = self._map.at(self._cells.iloc[middles])

        rivals = np.zeros((len(aps), j.max() + 1, i.max() + 1), bool)
        rivals[:, j[middles], i[middles]] = rough.rssi_dbm >= rough.rssi_dbm.max(axis=0) - _RIVAL_DB
        exact: Mask = binary_dilation(rivals, np.ones((1, 3, 3), bool))[:, j, i]
        signals = Signals(rough.rssi_dbm[:, block], rough.sigma_db[:, block])
        for row in np.flatnonzero(exact.any(axis=1)):
            fine = self._map.at(self._cells[exact[row]], [aps[row]])
            signals.rssi_dbm[row, exact[row]], signals.sigma_db[row, exact[row]] = (
                fine.rssi_dbm[0],
                fine.sigma_db[0],
            )
        return signals, exact

    def _listed(self, values: Floats, digits: int = 1) -> list[float | None]:
        """Row by row from the bottom, with None off the floor."""
        listed = np.full(len(self._near), None, object)
        values = values[self._source]
        known = np.isfinite(values)
        listed[np.flatnonzero(self._near)[known]] = values[known].round(digits).tolist()
        return list(listed)
