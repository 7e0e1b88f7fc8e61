"""The readings of several APs as one matrix, and a quick map from them to judge a location by."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fitting.estimation.extent import FittedAp
from fitting.floorplan.geometry import level_distance_m
from fitting.statistics.arrays import Floats, Indices, Mask

_NEIGHBOURS, _NEAR_M = 6, 3.0
_FLOOR_M, _FLOOR_DB, _GAMMA = 3.5, 12.0, 3.0
_STRETCH = np.array([1, 1, 4 * _FLOOR_M])  # the place above is less alike than its distance says
_MARGIN_DB = 3.0


@dataclass(frozen=True, eq=False)
class Scan:
    """A row for each location and a column for each AP."""

    names: list[str]
    where: Floats  # x, y and floor
    aps: Sequence[FittedAp]
    rssi_dbm: Floats  # NaN where it was silent or not measured
    silent: Mask

    @classmethod
    def of(cls, runs: pd.DataFrame, places: pd.DataFrame, aps: Sequence[FittedAp]) -> Scan:
        """`places` is indexed by location. An AP swept over its powers is judged at its strongest."""
        lowered_db = (runs.groupby("ap")["tx_power_dbm"].transform("max") - runs["tx_power_dbm"]).fillna(0)
        levels = runs["rssi_dbm"].fillna(-runs["path_loss_db"]) + lowered_db
        links = levels.groupby([runs["location"], runs["ap"]])
        rssi_dbm, heard = (
            table.unstack().reindex(index=places.index, columns=[ap.ap for ap in aps]).to_numpy(float)
            for table in (links.mean(), links.count())
        )
        where = np.column_stack([places["x_m"], places["y_m"], places["floor"].fillna(places["floors"])])
        return cls(list(places.index), np.nan_to_num(where), aps, rssi_dbm, heard == 0)

    def geometry(self, where: Floats) -> tuple[Floats, Floats]:
        """Distance, and floors crossed."""
        floors = np.abs(where[:, 2:] - [ap.floor for ap in self.aps])
        x_m, y_m, _ = where.T
        level_m = np.column_stack([level_distance_m(x_m, y_m, (ap.x_m, ap.y_m)) for ap in self.aps])
        return np.hypot(level_m, np.maximum(_FLOOR_M * floors, 1.0)), floors

    @cached_property
    def weakest_dbm(self) -> float:
        """Silence counts as the weakest signal that is commonly heard, and so does anything weaker."""
        return float(np.nanquantile(self.rssi_dbm, 0.1 if self.silent.any() else 0.0))

    @cached_property
    def clipped_dbm(self) -> Floats:
        return np.where(self.silent, self.weakest_dbm, np.maximum(self.rssi_dbm, self.weakest_dbm))

    def audible(self, measured_dbm: Floats, expected_dbm: Floats) -> Mask:
        """The links that are heard, or should be."""
        return np.maximum(measured_dbm, expected_dbm) > self.weakest_dbm + _MARGIN_DB

    def gap_db(self, measured_dbm: Floats, expected_dbm: Floats) -> Floats:
        """The RMS over two audible links or more. The worst silence is let pass: any scan may miss an AP."""
        audible = self.audible(measured_dbm, expected_dbm)
        squares = np.where(audible, (measured_dbm - expected_dbm) ** 2, 0.0)
        missed = np.where(measured_dbm <= self.weakest_dbm, squares, 0.0).max(axis=1)
        count = audible.sum(axis=1) - (missed > 0)
        return np.where(count > 1, np.sqrt((squares.sum(axis=1) - missed).clip(0) / count.clip(1)), np.nan)


class QuickMap:
    """From some of the locations: a line for each AP, and what the neighbours are off it by."""

    def __init__(self, scan: Scan, rows: Indices) -> None:
        from scipy.spatial import KDTree

        self._scan, self._rows, self.where = scan, rows, scan.where[rows]
        distance_m, floors = scan.geometry(self.where)
        rssi_dbm = scan.rssi_dbm[rows] + _FLOOR_DB * floors
        x = np.where(np.isnan(rssi_dbm), np.nan, 10 * np.log10(distance_m))
        across, down = x - _medians(x), rssi_dbm - _medians(rssi_dbm)
        # One step from the usual slope, in which no far location and no odd reading counts for much.
        lever = np.nansum(across.clip(-5, 5) * across) + 50
        self._gamma = _GAMMA - np.nansum(across.clip(-5, 5) * (down + _GAMMA * across).clip(-15, 15)) / lever
        self._level_dbm = _medians(rssi_dbm + self._gamma * x)
        line_dbm = self._line_dbm(self.where)
        unheard_db = np.minimum(scan.weakest_dbm - _MARGIN_DB - line_dbm, 0)
        self._off_db = np.where(scan.silent[rows], unheard_db, scan.rssi_dbm[rows] - line_dbm)
        self._tree = KDTree(self.where * _STRETCH)

    def neighbours(self, where: Floats) -> tuple[Floats, Indices]:
        """For each place, how far the nearest locations are, and their rows in the scan."""
        apart_m, near = self._tree.query(where * _STRETCH, min(_NEIGHBOURS + 1, len(self.where)))
        return np.asarray(apart_m), self._rows[near]

    def at(self, where: Floats, *, own: bool = False) -> Floats:
        """With `own`, these are the map's own locations, and each is left out of its own answer."""
        apart_m, near = self.neighbours(where)
        weight = 1 / (1 + (apart_m / _NEAR_M) ** 2)
        if own:
            weight[near == self._rows[:, None]] = 0
        total, sum_db = np.zeros((2, len(where), len(self._level_dbm)))
        for each, rows in zip(weight.T, np.searchsorted(self._rows, near).T, strict=True):
            total += each[:, None] * ~np.isnan(self._off_db[rows])
            sum_db += each[:, None] * np.nan_to_num(self._off_db[rows])
        return np.asarray(np.maximum(self._line_dbm(where) + sum_db / (total + 0.1), self._scan.weakest_dbm))

    def _line_dbm(self, where: Floats) -> Floats:
        distance_m, floors = self._scan.geometry(where)
        return np.asarray(self._level_dbm - 10 * self._gamma * np.log10(distance_m) - _FLOOR_DB * floors)


def _medians(values: Floats) -> Floats:
    """Of each column, and NaN for an empty one."""
    ordered, count = np.sort(values, axis=0), (~np.isnan(values)).sum(axis=0)
    middle = np.take_along_axis(ordered, np.array([(count - 1).clip(0) // 2, count // 2]), axis=0)
    return np.asarray(middle.mean(axis=0))
