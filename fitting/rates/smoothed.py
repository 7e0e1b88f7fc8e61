"""A distribution of MCS and NSS at any RSSI, and the chance that there is no link at all."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from fitting import phy
from fitting.gaussian import log_tail
from fitting.observations import Observations
from fitting.points import Floats
from fitting.rates.table import RateCounts


@dataclass(frozen=True)
class RateDistribution:
    rates: tuple[tuple[int, int], ...]
    probability: Floats
    phy_rate_mbps: Floats
    no_link: Floats


@dataclass(frozen=True)
class SmoothedRates:
    phy: str
    rows: list[list[float]]
    limit_dbm: float

    @classmethod
    def fit(cls, observations: Observations) -> SmoothedRates:
        counts = RateCounts.of(observations)
        rows = [[row.bandwidth_mhz, row.rssi_dbm, row.mcs, row.nss, row.packets] for row in counts.rows]
        return cls(counts.phy, rows, float(np.fmin(observations.runs["rssi_dbm"].min(), -90)))

    def at(
        self, rssi_dbm: Floats | float, bandwidth_mhz: float, sigma_db: Floats | float = 0.0
    ) -> RateDistribution:
        rssi, sigma = np.broadcast_arrays(np.atleast_1d(rssi_dbm), sigma_db)
        no_link = np.exp(log_tail((rssi - self.limit_dbm) / np.hypot(sigma, 2)))
        width = int(bandwidth_mhz)
        rows = np.array([r for r in self.rows if phy.is_allowed(self.phy, int(r[2]), int(r[3]), width)])
        if not len(rows):
            return RateDistribution((), np.empty((len(rssi), 0)), rssi * np.nan, no_link)
        pairs, rate = np.unique(rows[:, 2:4].astype(int), axis=0, return_inverse=True)
        near = (1 + ((rssi[:, None] - rows[:, 1]) / np.hypot(sigma, 3)[:, None]) ** 2 / 8) ** -4.5
        found = near * rows[:, 4] * np.where(rows[:, 0] == width, 1, 0.01) @ np.eye(len(pairs))[rate]
        found /= found.sum(axis=1, keepdims=True)
        rates = tuple((mcs, nss) for mcs, nss in pairs.tolist())
        mbps = [phy.phy_rate_mbps(self.phy, *pair, width) for pair in rates]
        return RateDistribution(rates, found, found @ mbps * (1 - no_link), no_link)

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, document: Mapping[str, Any]) -> SmoothedRates:
        return cls(document["phy"], document["rows"], document["limit_dbm"])
