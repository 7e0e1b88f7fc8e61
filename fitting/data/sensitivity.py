"""The RSSI below which a run is silent, as the survey shows it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from fitting.data.phy import PER_DOUBLING_DB
from fitting.data.training import Training
from fitting.statistics.arrays import Floats, Mask

_USUAL_DBM, _USUAL_SPREAD_DB = -91.0, 6.0  # a usual card at 20 MHz
_EDGES_DB = np.array([0.3, 1.0, 2.0])
_WINDOW_DB = 12.0
_LOGISTIC_PER_NORMAL = 1.7


@dataclass(frozen=True)
class Sensitivity:
    """Half of the runs at `rssi_dbm` are heard, and the change from all to none has deviation `edge_db`."""

    bandwidth_mhz: float
    rssi_dbm: float
    edge_db: float
    measured: bool  # False where no run was silent, so that it is a usual card's


def sensitivities(rssi_dbm: Floats, bandwidth_mhz: Floats, silent: Mask) -> tuple[Sensitivity, ...]:
    """One for each bandwidth at which a run was heard. An unknown bandwidth counts as 20 MHz."""
    widths = known_width(bandwidth_mhz)
    heard = ~np.isnan(rssi_dbm)
    by_width = {width: rssi_dbm[heard & (widths == width)] for width in sorted(set(widths[heard].tolist()))}
    limits = {width: _edge(rssi, width) for width, rssi in by_width.items() if silent[widths == width].any()}
    measured = tuple(limits.values())
    for width in by_width.keys() - limits.keys():
        like = limit_at(measured, width)
        limits[width] = Sensitivity(width, min(like.rssi_dbm, float(by_width[width].min()) - 3), 2.0, False)
    return tuple(limits[width] for width in by_width)


def run_limits(training: Training) -> tuple[Floats, Floats]:
    """The most loss that each run could have heard (NaN without a TX power), and how sharp that limit is."""
    radiated_dbm = training.runs.tx_power_dbm + training.run_gain_db
    widths = known_width(training.runs.bandwidth_mhz)
    limits = sensitivities(radiated_dbm - training.run_loss_db, widths, training.run_packets == 0)
    most_db, edge_db = np.empty((2, len(widths)))
    for width in set(widths.tolist()):
        limit, rows = limit_at(limits, width), widths == width
        most_db[rows], edge_db[rows] = radiated_dbm[rows] - limit.rssi_dbm, limit.edge_db
    return most_db, edge_db


def known_width(bandwidth_mhz: Floats) -> Floats:
    return np.where(bandwidth_mhz > 0, bandwidth_mhz, 20.0)


def limit_at(limits: tuple[Sensitivity, ...], bandwidth_mhz: float) -> Sensitivity:
    """At any bandwidth, from the nearest that is known."""
    usual = Sensitivity(20.0, _USUAL_DBM, 2.0, False)
    near = min(limits, key=lambda limit: abs(math.log2(bandwidth_mhz / limit.bandwidth_mhz)), default=usual)
    if near.bandwidth_mhz == bandwidth_mhz:
        return near
    shift_db = PER_DOUBLING_DB * math.log2(bandwidth_mhz / near.bandwidth_mhz)
    return Sensitivity(bandwidth_mhz, near.rssi_dbm + shift_db, max(near.edge_db, 2.0), False)


def _edge(rssi_dbm: Floats, bandwidth_mhz: float) -> Sensitivity:
    """Where the heard runs thin out, if they would be evenly spread but for the receiver.

    Many runs near the weakest pin the limit there; a few leave it nearer to a usual card's.
    """
    weakest = rssi_dbm.min()
    above = rssi_dbm[rssi_dbm <= weakest + _WINDOW_DB] - weakest
    runs = np.bincount(np.round(2 * above).astype(int))
    usual = limit_at((), bandwidth_mhz).rssi_dbm - weakest
    limit = np.arange(max(min(usual, 0) - 10, -90), 5, 0.5)[:, None]
    scale = _EDGES_DB / _LOGISTIC_PER_NORMAL
    chance = -np.logaddexp(0, (limit[..., None] - np.arange(len(runs)) / 2) / scale[:, None]) @ runs
    reach = scale * np.logaddexp(0, (_WINDOW_DB - limit) / scale)
    score = (
        chance - len(above) * np.log(reach) - 2.5 * np.log1p(((limit - usual) / _USUAL_SPREAD_DB) ** 2 / 4)
    )
    weight = np.exp(score - score.max())
    weight /= weight.sum()
    mean = float((weight * limit).sum())
    edge_db = math.sqrt((weight * (_EDGES_DB**2 + (limit - mean) ** 2)).sum())
    return Sensitivity(bandwidth_mhz, float(weakest) + mean, edge_db, True)
