"""From runs to one loss for each location, with the settings' offsets taken out.

Every later step sees locations only, which is what weighs the fit by location and not by packet.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from fitting.data.points import Points
from fitting.data.sensitivity import run_limits
from fitting.data.training import Training
from fitting.models.site.missed import missed
from fitting.models.site.offsets import Offset, offsets_at, settings_of
from fitting.statistics.arrays import Floats, Indices, Mask
from fitting.statistics.gaussian import hazard

# In units of the spread between one location's runs: that between locations, and that between settings.
_LOCATION_SPREAD, _OFFSET_SPREAD = 7.0, 6.0
_PACKET_SPREAD_DB = 2.0
# A silent run this far above the limit, by its location's other runs, was not silenced by path loss.
_STRAY_DB = 10.0


@dataclass(frozen=True)
class Levels:
    """Each location's loss at the mean setting. Where it is `silent`, the loss is known only to be more."""

    places: Points
    loss_db: Floats
    variance: Floats
    silent: Mask

    def take(self, rows: Indices | Mask) -> Levels:
        return Levels(self.places.take(rows), self.loss_db[rows], self.variance[rows], self.silent[rows])


@dataclass(frozen=True)
class Reduction:
    levels: Levels
    kept: Mask  # the training's locations that have a level
    frequency_mhz: float  # that of the levels
    offsets: list[Offset]
    run_sigma_db: float  # of a run about its location's level; 0 where no location was measured twice
    silent_runs: int  # that counted as evidence
    stray_runs: int  # silent, and left out
    missed: Mask  # the training's locations that were silent where they should have been loud: left out too


def frequency_db(frequency_mhz: Floats, reference_mhz: float) -> Floats:
    ratio = frequency_mhz / reference_mhz
    return 20 * np.log10(np.where(ratio > 0, ratio, 1.0))


def reduced(training: Training) -> Reduction:
    location, count = training.run_location, len(training)
    frequency_mhz = float(np.mean(training.places.frequency_mhz))
    heard = training.run_packets > 0
    loss_db, edge_db = _evidence(training)
    loss_db = loss_db - frequency_db(training.runs.frequency_mhz, frequency_mhz)
    silent = ~heard & ~np.isnan(loss_db)

    settings, setting = settings_of(training.runs)
    measured = np.bincount(setting[heard], minlength=len(settings)) > 0
    layout = _Layout(training, setting, len(settings), heard)
    level_db, offset_db = layout.solve(loss_db)
    residual_db = (loss_db - level_db[location] - offset_db[setting])[heard]
    freedom = heard.sum() - training.heard.sum() - (measured.sum() - 1)
    repeated = heard.sum() > training.heard.sum()
    # One imagined run that is off by 1.5 dB stands in where the runs leave no freedom.
    run_variance = float(residual_db @ residual_db + 1.5**2) / (max(freedom, 0) + 1) if repeated else 0.0

    beside_heard = silent & training.heard[location]
    spread_db = np.sqrt(run_variance + edge_db**2)
    margin_db = loss_db - level_db[location] - offset_db[setting]
    stray = beside_heard & (margin_db > np.maximum(_STRAY_DB, 4 * spread_db))
    if (used := beside_heard & ~stray & measured[setting]).any():
        # Expectation-maximisation: a silent run takes its expected loss, given that it was not heard.
        layout, filled_db = _Layout(training, setting, len(settings), heard | used), loss_db.copy()
        for _ in range(6):
            expected_db = level_db[location[used]] + offset_db[setting[used]]
            beyond = hazard((loss_db[used] - expected_db) / spread_db[used])
            filled_db[used] = expected_db + run_variance / spread_db[used] * beyond
            level_db, offset_db = layout.solve(filled_db)

    centre_db = offset_db[measured].mean()
    offsets = [
        Offset(bandwidth_mhz=width, tx_power_dbm=power, offset_db=float(value - centre_db))
        for (width, power), value, known in zip(settings, offset_db, measured, strict=True)
        if known and measured.sum() > 1
    ]
    level_db = np.where(training.heard, level_db + centre_db, -np.inf)
    variance = run_variance / np.maximum(np.bincount(location[heard], minlength=count), 1)
    if len(unheard := np.flatnonzero(silent & ~beside_heard)):
        # Where nothing was heard, the strongest setting says the most.
        bound_db = loss_db[unheard] - offsets_at(offsets, training.runs.take(unheard))[0]
        np.maximum.at(level_db, location[unheard], bound_db)
        strongest = unheard[bound_db == level_db[location[unheard]]]
        variance[location[strongest]] = spread_db[strongest] ** 2
    kept = np.isfinite(level_db)
    levels = Levels(training.places, level_db, variance, ~training.heard)
    dropped = np.zeros(count, bool)
    judged = _as_if_all_missed(levels, training).take(kept)
    dropped[kept] = missed(judged.places, judged.loss_db, judged.variance, judged.silent)
    kept &= ~dropped
    return Reduction(
        levels if kept.all() else levels.take(kept),
        kept,
        frequency_mhz,
        offsets,
        run_variance**0.5,
        int(used.sum()) + int((~dropped[location[unheard]]).sum()),
        int(stray.sum()),
        dropped,
    )


def _as_if_all_missed(levels: Levels, training: Training) -> Levels:
    """A few silent locations pull the limit of hearing up towards them, so it cannot be what judges them."""
    silent = int(levels.silent.sum())
    if not silent or silent > max(2, len(levels.silent) / 10):
        return levels
    unsilenced = replace(training, run_packets=np.maximum(training.run_packets, 1))
    keener_db = np.fmax.reduce(run_limits(unsilenced)[0] - run_limits(training)[0], initial=0.0)
    return replace(levels, loss_db=levels.loss_db + keener_db * levels.silent)


def _evidence(training: Training) -> tuple[Floats, Floats]:
    """Each heard run's loss; for a silent run, the most that can be heard and how sharp that limit is."""
    loss_db, edge_db = training.run_loss_db.copy(), np.zeros(len(training.runs))
    packets, silent = training.run_packets, training.run_packets == 0
    if not silent.any():
        return loss_db, edge_db
    most_db, edge_db = run_limits(training)
    # A run at the limit that lost packets lost its weakest, so its mean is that of a truncated normal.
    marginal = loss_db > most_db - 2 * _PACKET_SPREAD_DB
    if len(whole := np.sort(packets[~silent & ~marginal])):
        share = packets / whole[len(whole) // 2]
        thinned, normal = np.flatnonzero(marginal & (share < 0.8)), NormalDist()
        loss_db[thinned] += [_PACKET_SPREAD_DB * normal.pdf(normal.inv_cdf(q)) / q for q in share[thinned]]
    return np.where(silent, most_db, loss_db), edge_db


class _Layout:
    """Runs as a setting's offset plus a location's level, the levels scattered about a line in log d.

    Runs of one location tell the offsets best. The line serves where each location has its own setting.
    """

    def __init__(self, training: Training, setting: Indices, settings: int, used: Mask) -> None:
        self._used, self._location, self._setting = used, training.run_location[used], setting[used]
        cells = np.bincount(self._location * settings + self._setting, minlength=len(training) * settings)
        self._cells = cells.reshape(len(training), settings).astype(float)
        self._runs = np.maximum(self._cells.sum(axis=1), 1)
        self._shares = self._cells / self._runs[:, None]
        weight = self._cells.any(axis=1) / (_LOCATION_SPREAD**2 + 1 / self._runs)
        decades = np.log10(training.places.distance_m)
        between = np.column_stack([self._shares, np.ones(len(training)), decades])
        self._between = between.T * weight
        normal = self._between @ between + np.diag([*[_OFFSET_SPREAD**-2] * settings, 0, 1e-6])
        normal[:settings, :settings] += np.diag(self._cells.sum(axis=0)) - self._cells.T @ self._shares
        self._inverse = np.linalg.inv(normal)

    def solve(self, run_loss_db: Floats) -> tuple[Floats, Floats]:
        """The levels and the offsets."""
        loss_db, (locations, settings) = run_loss_db[self._used], self._cells.shape
        mean_db = np.bincount(self._location, loss_db, locations) / self._runs
        totals = self._between @ mean_db
        totals[:settings] += np.bincount(self._setting, loss_db, settings) - mean_db @ self._cells
        offset_db = self._inverse[:settings] @ totals
        return mean_db - self._shares @ offset_db, offset_db
