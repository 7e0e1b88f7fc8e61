"""A distribution of MCS and NSS at any RSSI, and the chance that there is no link at all."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from fitting.data import phy
from fitting.data.observations import Observations
from fitting.data.sensitivity import Sensitivity, known_width, limit_at, sensitivities
from fitting.rates.phys import count_phys
from fitting.rates.smoothing import GRID_DBM, MCS_COUNT, best_smoothing, distribution
from fitting.statistics.arrays import Floats, Indices
from fitting.statistics.gaussian import log_tail

_FORMAT = 1
_FOLDS = 7
_MOST_STREAMS = 8
_AT_ONCE = 512  # points: their weights over the grid stay in the cache
_Rates = tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class RateDistribution:
    """A row for each point."""

    rates: _Rates  # (MCS, NSS)
    probability: Floats  # of each rate, given that there is a link
    phy_rate_mbps: Floats  # expected, with no link counted as 0; NaN where the survey has no rates
    no_link: Floats


@dataclass(frozen=True)
class _Table:
    rates: _Rates
    probability: Floats  # at each RSSI of the grid
    mbps: Floats
    limit: Sensitivity
    log_link: Floats


@dataclass(frozen=True)
class SmoothedRates:
    """The powers are pooled, and each location counts once for each of its settings, whatever its packets."""

    rows: tuple[tuple[float, int, int, int, float], ...]  # bandwidth, whole dBm, MCS, NSS and weight
    phys: Mapping[float, str]  # the commonest at each bandwidth
    kernel_db: float
    borrowing: float  # the weight of a run at twice or half the bandwidth
    limits: tuple[Sensitivity, ...]
    row_phys: tuple[str, ...] = ()  # each row's, if they differ
    _tables: dict[tuple[float, str | None], _Table] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

    @classmethod
    def fit(cls, observations: Observations) -> SmoothedRates:
        runs, counts = observations.runs, observations.counts
        limits = sensitivities(*(runs[name].to_numpy() for name in ("rssi_dbm", "bandwidth_mhz", "silent")))
        rated = counts["mcs"].between(0, MCS_COUNT - 1) & counts["nss"].between(1, _MOST_STREAMS)
        rated &= counts["rssi_dbm"].notna() & (counts["packets"] > 0)
        counts, names = counts[rated], count_phys(observations)[0][rated.to_numpy()]
        run, packets = counts["run"].to_numpy(), counts["packets"].to_numpy()
        configured = runs["bandwidth_mhz"].to_numpy()[run]
        width = known_width(np.where(np.isnan(configured), counts["frame_bandwidth_mhz"], configured))
        cell = (
            runs.groupby(["location", "bandwidth_mhz", "tx_power_dbm"], dropna=False).ngroup().to_numpy()[run]
        )
        weight = packets / np.bincount(cell, packets)[cell]
        location = np.unique(runs["location"].factorize()[0][run], return_inverse=True)[1]
        mcs, nss = (counts[name].to_numpy(np.intp) for name in ("mcs", "nss"))

        place = (location % _FOLDS, _on_grid(counts["rssi_dbm"].to_numpy()), nss - 1, mcs)
        leading = (min(location.max(initial=0) + 1, _FOLDS),)
        shares = {name: weight * (names == name) for name in sorted(set(names.tolist()))}
        folds = {name: _tallies(width, place, own, leading) for name, own in shares.items()}
        rows = [
            (name, (each, int(GRID_DBM[dbm]), rate, streams + 1, float(f"{total[dbm, streams, rate]:.4g}")))
            for name, tallies in folds.items()
            for each, total in ((each, tally.sum(axis=0)) for each, tally in tallies.items())
            for dbm, streams, rate in np.argwhere(total).tolist()
        ]
        phys = {
            each: _commonest({name: packets[(names == name) & (width == each)] for name in shares})
            for each in sorted(set(width.tolist()))
        }
        smoothing = best_smoothing(folds[_commonest(shares)] if shares else {})
        row_phys = tuple(name for name, _ in rows) if len(shares) > 1 else ()
        return cls(tuple(row for _, row in rows), phys, *smoothing, limits, row_phys)

    def phy_at(self, bandwidth_mhz: float, asked: str | None = None) -> str | None:
        """The PHY asked for, or the commonest at the nearest bandwidth; None if the survey cannot tell."""
        nearest_first = sorted(self.phys, key=lambda width: abs(math.log2(width / bandwidth_mhz)))
        measured = dict.fromkeys([*(self.phys[width] for width in nearest_first), *self.row_phys])
        able = (name for name in measured if phy.is_allowed(name, 0, 1, int(bandwidth_mhz)))
        return next((name for name in able if asked in (None, name)), None)

    def at(
        self,
        rssi_dbm: Floats | float,
        bandwidth_mhz: float,
        sigma_db: Floats | float = 0.0,
        phy: str | None = None,
    ) -> RateDistribution:
        """Averaged over an RSSI that is normal about `rssi_dbm`, with the deviation `sigma_db`."""
        table = self._table(bandwidth_mhz, self.phy_at(bandwidth_mhz, phy))
        rssi, sigma = np.broadcast_arrays(np.atleast_1d(rssi_dbm), sigma_db)
        no_link = np.exp(log_tail((rssi - table.limit.rssi_dbm) / np.hypot(sigma, table.limit.edge_db)))
        probability = np.empty((len(rssi), len(table.rates)))
        if not table.rates:
            return RateDistribution((), probability, np.full(len(rssi), np.nan), no_link)
        # The normal's exponent, multiplied out, less what is the same all over the grid.
        powers = np.array([GRID_DBM, -0.5 * GRID_DBM**2, table.log_link])
        for rows in (slice(start, start + _AT_ONCE) for start in range(0, len(rssi), _AT_ONCE)):
            # A third of the grid's step is enough to pass smoothly from one whole dBm to the next.
            precision = np.maximum(sigma[rows], 1 / 3) ** -2.0
            score = np.column_stack([precision * rssi[rows], precision, np.ones(len(precision))]) @ powers
            score -= score.max(axis=1, keepdims=True)
            np.maximum(score, -200, out=score)  # underflow is slow
            probability[rows] = np.exp(score, out=score) @ table.probability
        probability /= probability.sum(axis=1, keepdims=True)
        return RateDistribution(table.rates, probability, probability @ table.mbps * (1 - no_link), no_link)

    def _table(self, bandwidth_mhz: float, name: str | None) -> _Table:
        if (bandwidth_mhz, name) not in self._tables:
            limit = limit_at(self.limits, bandwidth_mhz)
            log_link = log_tail((limit.rssi_dbm - GRID_DBM) / max(limit.edge_db, 1.0))
            rates = self._rates(int(bandwidth_mhz), name) if name else ((), np.empty(0), np.empty(0))
            self._tables[bandwidth_mhz, name] = _Table(*rates, limit, log_link)
        return self._tables[bandwidth_mhz, name]

    def _rates(self, bandwidth_mhz: int, name: str) -> tuple[_Rates, Floats, Floats]:
        own = np.array(self.row_phys) == name if self.row_phys else slice(None)
        width, rssi_dbm, mcs, nss, weight = np.array(self.rows)[own].T
        tallies = _tallies(width, (_on_grid(rssi_dbm), nss.astype(np.intp) - 1, mcs.astype(np.intp)), weight)
        found = distribution(tallies, name, bandwidth_mhz, self.kernel_db, self.borrowing)
        rates = tuple(
            (rate, streams + 1)
            for streams, rate in np.ndindex(found.shape[1:])
            if phy.is_allowed(name, rate, streams + 1, bandwidth_mhz)
        )
        probability = np.column_stack([found[:, streams - 1, rate] for rate, streams in rates])
        mbps = np.array([phy.phy_rate_mbps(name, *rate, bandwidth_mhz) for rate in rates])
        return rates, probability, mbps

    def to_json(self) -> dict[str, Any]:
        return {
            "format": _FORMAT,
            "kernel_db": self.kernel_db,
            "borrowing": self.borrowing,
            "limits": [asdict(limit) for limit in self.limits],
            "phys": [list(pair) for pair in self.phys.items()],
            "rows": [list(row) for row in self.rows],
            **({"row_phys": list(self.row_phys)} if self.row_phys else {}),
        }

    @classmethod
    def from_json(cls, document: Mapping[str, Any]) -> SmoothedRates:
        """Raises KeyError, TypeError or ValueError if it is damaged."""
        if document["format"] > _FORMAT:
            raise ValueError("the smoothed rates are of a newer format; upgrade tmb-survey")
        rates = cls(
            tuple(
                (float(w), int(dbm), int(mcs), int(nss), float(n)) for w, dbm, mcs, nss, n in document["rows"]
            ),
            {float(width): str(name) for width, name in document["phys"]},
            float(document["kernel_db"]),
            float(document["borrowing"]),
            tuple(
                Sensitivity(
                    float(each["bandwidth_mhz"]),
                    float(each["rssi_dbm"]),
                    float(each["edge_db"]),
                    each["measured"],
                )
                for each in document["limits"]
            ),
            tuple(map(str, document.get("row_phys", ()))),
        )
        sizes = [
            rates.kernel_db,
            rates.borrowing,
            *rates.phys,
            *(row[i] for row in rates.rows for i in (0, 4)),
        ]
        sizes += [size for limit in rates.limits for size in (limit.bandwidth_mhz, limit.edge_db)]
        known = all(0 <= mcs < MCS_COUNT and 1 <= nss <= _MOST_STREAMS for _, _, mcs, nss, _ in rates.rows)
        if rates.row_phys:
            known &= len(rates.row_phys) == len(rates.rows) and {*rates.phys.values()} <= {*rates.row_phys}
        if not (
            known and all(0 < size < math.inf for size in sizes) and bool(rates.rows) == bool(rates.phys)
        ):
            raise ValueError("the smoothed rates hold a value that is out of range")
        return rates


def _on_grid(rssi_dbm: Floats) -> Indices:
    return np.asarray(np.clip(np.round(rssi_dbm) - GRID_DBM[0], 0, len(GRID_DBM) - 1), np.intp)


def _tallies(
    width: Floats, place: tuple[Indices, ...], weight: Floats, leading: tuple[int, ...] = ()
) -> dict[float, Floats]:
    """Sums the weights of each bandwidth by `place`: any leading axes, RSSI, NSS and MCS."""
    shape = (*leading, len(GRID_DBM), int(place[-2].max(initial=0)) + 1, MCS_COUNT)
    index = np.ravel_multi_index(place, shape)
    return {
        each: np.bincount(index[width == each], weight[width == each], math.prod(shape))
        .reshape(shape)
        .astype(float)
        for each in sorted(set(width.tolist()))
    }


def _commonest(weights: Mapping[str, Floats]) -> str:
    return max(weights, key=lambda name: weights[name].sum())
