"""The chance that each point meets a requirement, as APs are added one by one.

The APs are taken to err apart, which is quick and good enough to draw a map or rank places for an AP.
The share that is reported comes from joint draws: see `sampling`.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from fitting.planning.coverage.requirement import Requirement
from fitting.prediction.signal import Signals
from fitting.statistics.arrays import Floats


@dataclass(frozen=True, eq=False)
class Reaches:
    """A row for each AP, and a column for each point."""

    first: Floats  # the chance that it is strong enough to serve
    second: Floats | None  # and to roam to, if that is required

    @classmethod
    def of(cls, signals: Signals, requirement: Requirement) -> Reaches:
        def above(dbm: float) -> Floats:
            sigma_db = np.maximum(np.nan_to_num(signals.sigma_db), 1e-6)
            return np.nan_to_num(ndtr((signals.rssi_dbm - dbm) / sigma_db))

        second_dbm = requirement.second_ap_dbm
        return cls(above(requirement.min_rssi_dbm), None if second_dbm is None else above(second_dbm))

    def joined(self, more: Reaches) -> Reaches:
        second = None if self.second is None or more.second is None else np.vstack([self.second, more.second])
        return Reaches(np.vstack([self.first, more.first]), second)


@dataclass(frozen=True, eq=False)
class Odds:
    """For each point, the chance of each way to fall short."""

    nothing: Floats  # no AP counts at all
    no_first: Floats  # there is one to roam to, and none strong enough to serve
    no_second: Floats  # one serves, and there is none to roam to

    @classmethod
    def of(cls, reaches: Reaches) -> Odds:
        count, points = reaches.first.shape
        odds = cls(np.ones(points), np.zeros(points), np.zeros(points))
        for row in range(count):
            odds = odds.with_ap(reaches, row)
        return odds

    @property
    def covered(self) -> Floats:
        return np.asarray(np.clip(1 - self.nothing - self.no_first - self.no_second, 0, 1))

    def with_ap(self, reaches: Reaches, row: int) -> Odds:
        first = reaches.first[row]
        if reaches.second is None:
            return Odds(self.nothing * (1 - first), self.no_first, self.no_second)
        second = reaches.second[row]
        return Odds(
            self.nothing * (1 - second),
            self.no_first * (1 - first) + self.nothing * (second - first),
            self.no_second * (1 - second) + self.nothing * first,
        )

    def worth(self, reaches: Reaches, weights: Floats) -> Floats:
        """The weighted share covered once each AP is added.

        Where two APs are required, a point with one counts for a little: else the first AP in an empty wing
        would seem to gain nothing.
        """
        now = self.covered @ weights
        if reaches.second is None:
            return np.asarray(now + reaches.first @ (self.nothing * weights))
        part = 0.25
        return np.asarray(
            now
            + part * self.no_second @ weights
            + reaches.first @ ((self.no_first + part * self.nothing) * weights)
            + reaches.second @ ((1 - part) * self.no_second * weights)
        )


def chance(signals: Signals, requirement: Requirement) -> Floats:
    """That each point is covered."""
    return Odds.of(Reaches.of(signals, requirement)).covered
