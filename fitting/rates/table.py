"""The TMB paper's two views of the rates: its Table VI, and the lookup of the authors' function."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fitting.data.observations import Observations

_BAND_DB = 5
_FIRST_BAND_DBM = -97

Setting = tuple[float, float | None]  # the bandwidth, and the TX power if it is known


class RateCount(NamedTuple):
    bandwidth_mhz: float
    tx_power_dbm: float | None
    rssi_dbm: int
    mcs: int
    nss: int
    packets: int


@dataclass(frozen=True)
class McsCell:
    """The commonest rate of one setting in one 5 dB band. `share` is its part of the cell's `packets`."""

    bandwidth_mhz: float
    tx_power_dbm: float | None
    rssi_low_dbm: int
    rssi_high_dbm: int
    mcs: int
    nss: int
    share: float
    packets: int


@dataclass(frozen=True)
class Lookup:
    """The packets of each (MCS, NSS), and the power and RSSI at which they were found."""

    tx_power_dbm: float | None
    rssi_dbm: int
    packets: Counter[tuple[int, int]]


@dataclass(frozen=True)
class RateCounts:
    """Packets by configured setting, whole dBm, MCS and NSS."""

    rows: tuple[RateCount, ...] = ()
    phy: str = "vht"  # the commonest

    @classmethod
    def of(cls, observations: Observations) -> RateCounts:
        counts = observations.counts
        settings = observations.runs[["bandwidth_mhz", "tx_power_dbm"]].to_numpy()[counts["run"]]
        # Without the guard, a mean that is a hair under a whole dBm would fall into the one below.
        whole_dbm = np.floor(counts["rssi_dbm"].to_numpy() + 1e-9)
        keys = [settings[:, 0], settings[:, 1], whole_dbm, counts["mcs"], counts["nss"]]
        packets = counts["packets"].groupby(keys, dropna=False).sum()
        rows = np.column_stack([packets.index.to_frame(), packets])
        phys = counts[counts["phy"].isin(["ht", "vht", "he", "eht"])].groupby("phy")["packets"].sum()
        phy = str(phys.idxmax()) if len(phys) else "he" if counts["mcs"].max() > 9 else "vht"
        return cls.from_rows(rows[~np.isnan(np.delete(rows, 1, axis=1)).any(axis=1)].tolist(), phy)

    @classmethod
    def from_rows(cls, rows: Iterable[Iterable[Any]], phy: str = "vht") -> RateCounts:
        return cls(
            tuple(
                RateCount(
                    _plain(width),
                    None if power is None or math.isnan(power) else _plain(power),
                    *map(int, rest),
                )
                for width, power, *rest in rows
            ),
            phy,
        )

    def mcs_table(self) -> tuple[McsCell, ...]:
        cells: dict[tuple[float, float | None, int], Counter[tuple[int, int]]] = defaultdict(Counter)
        for row in self.rows:
            low_dbm = row.rssi_dbm - (row.rssi_dbm - _FIRST_BAND_DBM) % _BAND_DB
            cells[row.bandwidth_mhz, row.tx_power_dbm, low_dbm][row.mcs, row.nss] += row.packets
        table = []
        for (width, power, low_dbm), packets in sorted(
            cells.items(), key=lambda cell: (in_order(cell[0][:2]), cell[0][2])
        ):
            rate = commonest_first(packets)[0]
            share = packets[rate] / packets.total()
            table.append(
                McsCell(width, power, low_dbm, low_dbm + _BAND_DB - 1, *rate, share, packets.total())
            )
        return tuple(table)

    def lookup(self, rssi_dbm: float, bandwidth_mhz: float, tx_power_dbm: float) -> Lookup | None:
        """At the floored RSSI or the next one down that has packets, and at the nearest measured power."""
        powers = [power for width, power in self._by_setting if width == bandwidth_mhz]
        if not powers:
            return None
        power = min(powers, key=lambda dbm: math.inf if dbm is None else abs(dbm - tx_power_dbm))
        by_rssi = self._by_setting[bandwidth_mhz, power]
        found = max((level for level in by_rssi if level <= math.floor(rssi_dbm + 1e-9)), default=None)
        return None if found is None else Lookup(power, found, by_rssi[found])

    @cached_property
    def _by_setting(self) -> dict[Setting, dict[int, Counter[tuple[int, int]]]]:
        index: dict[Setting, dict[int, Counter[tuple[int, int]]]] = {}
        for row in self.rows:
            by_rssi = index.setdefault((row.bandwidth_mhz, row.tx_power_dbm), {})
            by_rssi.setdefault(row.rssi_dbm, Counter())[row.mcs, row.nss] += row.packets
        return index


def in_order(setting: Setting) -> tuple[float, float]:
    return setting[0], math.inf if setting[1] is None else setting[1]


def commonest_first(packets: Counter[tuple[int, int]]) -> list[tuple[int, int]]:
    """A tie goes to fewer streams and then the lower MCS, as in the authors' function."""
    return sorted(packets, key=lambda rate: (-packets[rate], rate[1], rate[0]))


def _plain(value: float) -> float:
    """20, not 20.0, in JSON."""
    return int(value) if value == int(value) else float(value)
