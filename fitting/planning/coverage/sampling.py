"""Which points are covered in each of many buildings that the readings allow."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import betaincinv

from fitting.floorplan.drawing import Ap
from fitting.planning.coverage.requirement import Requirement
from fitting.prediction.signal import SignalMap
from fitting.statistics.arrays import Floats, Mask

_DRAWS = 200
_ENDS = 0.05, 0.95
_APS_AT_ONCE = 20  # bounds the memory


@dataclass(frozen=True)
class Share:
    """The mean over the draws, and its 90 % interval."""

    share: float
    share_low: float
    share_high: float


@dataclass(frozen=True, eq=False)
class Draws:
    signal_map: SignalMap
    points: pd.DataFrame
    weights: Floats
    requirement: Requirement
    served: Mask  # by draw and point
    audible: NDArray[np.int32]  # how many APs reach the level to roam at
    _drawn: dict[Ap, NDArray[np.uint8]] = field(default_factory=dict)  # where each reaches the two levels

    @classmethod
    def empty(
        cls, signal_map: SignalMap, points: pd.DataFrame, weights: Floats, requirement: Requirement
    ) -> Draws:
        shape = _DRAWS, len(points)
        return cls(signal_map, points, weights, requirement, np.zeros(shape, bool), np.zeros(shape, np.int32))

    def with_aps(self, aps: Sequence[Ap]) -> Draws:
        served, audible = self.served, self.audible
        for start in range(0, len(aps), _APS_AT_ONCE):
            some = aps[start : start + _APS_AT_ONCE]
            if new := [ap for ap in some if ap not in self._drawn]:
                rssi_dbm = self.signal_map.draws(self.points, new, count=_DRAWS).swapaxes(0, 1)
                levels = self.requirement.min_rssi_dbm, self.requirement.weakest_dbm
                for ap, own_dbm in zip(new, rssi_dbm, strict=True):
                    self._drawn[ap] = np.packbits([own_dbm >= dbm for dbm in levels])
            for ap in some:
                first, second = np.unpackbits(self._drawn[ap], count=2 * served.size).reshape(
                    2, *served.shape
                )
                served, audible = served | first.astype(bool), audible + second
        return replace(self, served=served, audible=audible)

    def share(self, among: Mask | None = None) -> Share:
        covered = self.served if self.requirement.second_ap_dbm is None else self.served & (self.audible > 1)
        weights = self.weights if among is None else self.weights * among
        shares = np.minimum(covered @ weights / weights.sum(), 1.0)
        places = len(self.signal_map.fit.locations) * weights.sum() / self.weights.sum()
        mean = shares.mean()
        ends = mean, *np.quantile(shares, _ENDS), *_checkable(mean, covered.mean(axis=0), weights, places)
        return Share(*(round(float(share), 4) for share in (mean, min(ends), max(ends))))


def _checkable(share: float, chances: Floats, weights: Floats, places: float) -> tuple[float, ...]:
    """The shares that so many places could not tell from the model's.

    The draws take the model's form for granted. A place tests it only where the outcome is open, so a count
    of the model's hits and misses there has the variance of p (1 - p) over the number of places.
    """
    variance = np.average(chances * (1 - chances), weights=weights) / max(places, 2)
    if not variance:
        return ()
    trials = share * (1 - share) / variance - 1
    return tuple(betaincinv(share * trials, (1 - share) * trials, _ENDS))
