"""Counts of rates by RSSI, made into a distribution at every RSSI."""

import math
from collections.abc import Mapping
from itertools import product

import numpy as np

from fitting.data import phy
from fitting.statistics.arrays import Floats

GRID_DBM = np.arange(-120.0, 1.0)
MCS_COUNT = max(phy.HIGHEST_MCS.values()) + 1

# Weights by RSSI on the grid, NSS from 1 and MCS, for each bandwidth. Further axes may come first.
Tallies = Mapping[float, Floats]

_KERNELS_DB, _BORROWINGS = (2.0, 0.5, 1.0, 1.5, 3.0, 4.5), (0.1, 0.01, 0.4)
_FEWEST_FOLDS = 4
# The standard's ladder counts for this much of a run, and a run's say falls by e over this many dB.
_LADDER_WEIGHT, _REACH_DB = 0.02, 3.0
_APART_DB = GRID_DBM[:, None] - GRID_DBM


def best_smoothing(folds: Tallies) -> tuple[float, float]:
    """The kernel's width and the weight of other bandwidths that best predict each fold from the others.

    The score is Brier's, which one odd location cannot sway. With few folds, the answer is the usual one.
    """
    choices = list(product(_KERNELS_DB, _BORROWINGS))
    if not folds or len(next(iter(folds.values()))) < _FEWEST_FOLDS:
        return choices[0]
    seen = sum(tally.sum(axis=(0, 1)) for tally in folds.values()) > 0
    flat = {width: tally[:, :, seen] for width, tally in folds.items()}
    others = {width: tally.sum(axis=0) - tally for width, tally in flat.items()}
    scores = np.zeros(len(choices))
    for width, tally in flat.items():
        rows = np.flatnonzero(tally.any(axis=(0, 2)))
        left_out = tally[:, rows]
        for index, (kernel_db, borrowing) in enumerate(choices):
            found = _kernel(_APART_DB[rows], kernel_db) @ _pooled(others, width, borrowing) + 1e-200
            found /= found.sum(axis=2, keepdims=True)
            scores[index] += (left_out * (2 * found - (found**2).sum(axis=2, keepdims=True))).sum()
    return choices[int(np.argmax(scores))]


def distribution(
    tallies: Tallies, name: str, bandwidth_mhz: int, kernel_db: float, borrowing: float
) -> Floats:
    """The chance of each NSS and MCS at each RSSI of the grid. Far from any run, the standard's ladder."""
    shape = next(iter(tallies.values())).shape
    pooled = _pooled(
        {w: tally.reshape(len(GRID_DBM), -1) for w, tally in tallies.items()}, bandwidth_mhz, borrowing
    )
    found = (_kernel(_APART_DB, kernel_db) @ pooled).reshape(shape) + 1e-200
    found /= found.sum(axis=(1, 2), keepdims=True)

    own = _pooled({w: tally.sum(axis=(1, 2))[:, None] for w, tally in tallies.items()}, bandwidth_mhz, 1.0)[
        :, 0
    ]
    doubt = _LADDER_WEIGHT / (_LADDER_WEIGHT + np.exp(-np.abs(_APART_DB) / _REACH_DB) @ own)
    ladder = _ladder(bandwidth_mhz, pooled.reshape(shape).sum(axis=1), phy.HIGHEST_MCS[name])
    streams = 0.98 * found.sum(axis=2) + 0.02 / shape[1]
    found += doubt[:, None, None] * (streams[:, :, None] * ladder[:, None, :] - found)

    # Rate control steps over a rate that the bandwidth forbids.
    for nss, mcs in product(range(shape[1]), range(MCS_COUNT - 1, 0, -1)):
        if not phy.is_allowed(name, mcs, nss + 1, bandwidth_mhz):
            found[:, nss, mcs - 1] += found[:, nss, mcs]
            found[:, nss, mcs] = 0
    return np.asarray(found)


def _kernel(apart_db: Floats, width_db: float) -> Floats:
    """A bell of that deviation. Its tails are exponential, so that the nearest runs speak across a gap."""
    return np.asarray(np.cosh(np.minimum(np.abs(apart_db) * 0.907 / width_db, 200)) ** -2)


def _pooled(tallies: Tallies, bandwidth_mhz: float, borrowing: float) -> Floats:
    """With the other bandwidths' runs, moved to the RSSI that has the same signal-to-noise ratio here."""
    total = np.zeros(next(iter(tallies.values())).shape)
    for width, tally in tallies.items():
        doublings = math.log2(bandwidth_mhz / width)
        shift, size = round(phy.PER_DOUBLING_DB * doublings), len(GRID_DBM)
        moved = tally[..., max(-shift, 0) : size - max(shift, 0), :]
        total[..., max(shift, 0) : size - max(-shift, 0), :] += borrowing ** abs(doublings) * moved
    return total


def _ladder(bandwidth_mhz: float, by_mcs: Floats, highest: int) -> Floats:
    """The highest MCS whose sensitivity the RSSI meets, give or take some dB."""
    needed_dbm = np.array([phy.sensitivity_dbm(mcs, bandwidth_mhz) for mcs in range(MCS_COUNT)])
    rssi, mcs = np.nonzero(by_mcs)
    if len(rssi) and GRID_DBM[rssi.max()] > needed_dbm[highest]:
        highest = min(highest, mcs.max())  # the link had the signal for more, and did not use it
    reaches = 1 / (1 + np.exp((needed_dbm - GRID_DBM[:, None]) / 3))
    reaches[:, 0], reaches[:, highest + 1 :] = 1, 0
    return np.asarray(0.99 * -np.diff(reaches, append=0, axis=1) + 0.01 / MCS_COUNT)
