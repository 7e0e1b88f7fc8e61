"""What silence says: the signal was too weak to hear, or the scan missed it, as scans do at any level."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fitting.statistics.arrays import Floats
from fitting.statistics.gaussian import hazard, log_tail

_LIMITS_DBM = np.arange(-104.0, -59.0, 1.5)
_EDGES_DB = np.array([1.0, 2.0, 3.5, 6.0])
_MISSES = np.array([0.004, 0.015, 0.04, 0.1, 0.2])
_USUAL_DBM, _USUAL_SPREAD_DB = -91.0, 6.0
_MOST_LINKS = 800
_NO_SAY = 1e4  # the variance of a stand-in that tells nothing


@dataclass(frozen=True)
class Hearing:
    """Half of the links at `limit_dbm` are heard, and the change from all to none has deviation `edge_db`."""

    limit_dbm: float = _USUAL_DBM
    edge_db: float = 2.0
    miss: float = 0.02  # the chance of silence at any level

    @classmethod
    def guessed(cls, heard_dbm: Floats) -> Hearing:
        """Before there is a model of the silent links."""
        weakest_dbm = float(np.quantile(heard_dbm, 0.03))
        trust = len(heard_dbm) / (len(heard_dbm) + 30)
        return cls(min(weakest_dbm, trust * weakest_dbm + (1 - trust) * _USUAL_DBM), 3.0)

    @classmethod
    def fit(cls, rssi_dbm: Floats, links: Floats, silent_dbm: Floats, silent_variance: Floats) -> Hearing:
        """From readings that each stand for some links, and from what the others predict of the silent."""
        heard, step = ~np.isnan(rssi_dbm), len(silent_dbm) // _MOST_LINKS + 1
        levels, level = np.unique(rssi_dbm[heard].round(), return_inverse=True)
        limit, edge = _LIMITS_DBM[:, None, None], _EDGES_DB[:, None]
        score = (np.log(below((levels - limit) / edge) + 1e-4) @ np.bincount(level, links[heard]))[..., None]
        score = score + links[heard].sum() * np.log1p(-_MISSES)
        z = (limit - silent_dbm[::step]) / np.sqrt(silent_variance[::step] + edge**2)
        weak, miss = below(z.astype(np.float32))[:, :, None, :], _MISSES.astype(np.float32)[:, None]
        score += step * np.log(miss + (1 - miss) * weak) @ links[~heard][::step].astype(np.float32)
        # Neighbouring links are not independent, so they count for less than their number.
        score = score / 2 - ((limit - _USUAL_DBM) / _USUAL_SPREAD_DB) ** 2 / 2
        score -= np.log(_MISSES / 0.015) ** 2 / 3
        weight = np.exp(score - score.max())
        weight /= weight.sum()
        return cls(*(float((weight * values).sum()) for values in (limit, edge, _MISSES)))

    def chance_of_silence(self, rssi_dbm: Floats, variance: Floats | float) -> Floats:
        weak = below((self.limit_dbm - rssi_dbm) / np.sqrt(variance + self.edge_db**2))
        return np.asarray(self.miss + (1 - self.miss) * weak)

    def stand_ins(self, rssi_dbm: Floats, variance: Floats) -> tuple[Floats, Floats]:
        """For silent links of which this is predicted: the reading that would say the same, and its variance.

        That is expectation propagation, with each link's say cut by the chance that it was only missed.
        """
        total = variance + self.edge_db**2
        z = np.clip((rssi_dbm - self.limit_dbm) / np.sqrt(total), -5, 30)
        weak, beyond = (1 - self.miss) * np.exp(log_tail(z)), hazard(z)
        narrowing = np.maximum(weak / (weak + self.miss) * beyond * (beyond - z), 1e-12)
        return rssi_dbm - np.sqrt(total) / (beyond - z), np.minimum(total / narrowing - variance, _NO_SAY)


def below(z: np.ndarray) -> np.ndarray:
    """The normal distribution function, to 0.001, at a tenth of its cost."""
    return np.asarray(0.5 + 0.5 * np.tanh(z * (0.7979 + 0.0357 * z * z)))
