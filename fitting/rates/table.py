"""The TMB paper's two views of the rates: its Table VI, and the lookup of the authors' function."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fitting.data.observations import Observations
from fitting.data.phy import HIGHEST_MCS
from fitting.rates.phys import count_phys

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
    phy: str | None = None  # None where the source did not say

    def to_json(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if key != "phy" or value}


@dataclass(frozen=True)
class Lookup:
    """The packets of each (MCS, NSS), and the power and RSSI at which they were found."""

    tx_power_dbm: float | None
    rssi_dbm: int
    packets: Counter[tuple[int, int]]


@dataclass(frozen=True)
class RateCounts:
    """Packets by configured setting, whole dBm, MCS and NSS. `of_phy` takes the PHYs apart."""

    rows: tuple[RateCount, ...] = ()
    phy: str = "vht"  # the commonest
    row_phys: tuple[str, ...] = ()  # each row's, if they differ
    phy_assumed: bool = field(default=False, compare=False)  # the source named none

    @classmethod
    def of(cls, observations: Observations) -> RateCounts:
        names, assumed = count_phys(observations)
        rated = observations.counts["mcs"].notna().to_numpy()
        counts = observations.counts[rated]
        settings = observations.runs[["bandwidth_mhz", "tx_power_dbm"]].to_numpy()[counts["run"]]
        # Without the guard, a mean that is a hair under a whole dBm would fall into the one below.
        whole_dbm = np.floor(counts["rssi_dbm"].to_numpy() + 1e-9)
        keys = [names[rated], settings[:, 0], settings[:, 1], whole_dbm, counts["mcs"], counts["nss"]]
        packets = counts["packets"].groupby(keys, dropna=False).sum()
        rows = np.column_stack([packets.index.to_frame().iloc[:, 1:], packets])
        whole = ~np.isnan(np.delete(rows, 1, axis=1)).any(axis=1)
        if not whole.any():
            return cls()
        commonest = str(packets[whole].groupby(level=0).sum().idxmax())
        row_phys = packets.index.get_level_values(0)[whole].tolist()
        return cls.from_rows(rows[whole].tolist(), commonest, row_phys, assumed)

    @classmethod
    def from_rows(
        cls,
        rows: Iterable[Iterable[Any]],
        phy: str = "vht",
        row_phys: Sequence[str] = (),
        phy_assumed: bool = False,
    ) -> RateCounts:
        """Takes the keys of `to_json`. Raises ValueError if they do not go together."""
        counts = tuple(
            RateCount(
                _plain(width), None if power is None or math.isnan(power) else _plain(power), *map(int, rest)
            )
            for width, power, *rest in rows
        )
        if len(row_phys) not in (0, len(counts)) or not {phy, *row_phys} <= HIGHEST_MCS.keys():
            raise ValueError("the rates do not each have a known PHY")
        return cls(counts, phy, tuple(row_phys) if {*row_phys} - {phy} else (), phy_assumed)

    def to_json(self) -> dict[str, Any]:
        more = {"row_phys": list(self.row_phys), "phy_assumed": self.phy_assumed}
        rows = [list(row) for row in self.rows]
        return {"phy": self.phy, "rows": rows, **{key: value for key, value in more.items() if value}}

    @property
    def phys(self) -> tuple[str, ...]:
        """Those that were measured, oldest first."""
        return tuple(name for name in HIGHEST_MCS if name in self._by_phy)

    def of_phy(self, name: str) -> RateCounts:
        return self._by_phy.get(name) or RateCounts(phy=name)

    def phy_at(self, bandwidth_mhz: float) -> str:
        """The commonest at that bandwidth, or else the commonest of all."""
        packets = {
            name: sum(row.packets for row in counts.rows if row.bandwidth_mhz == bandwidth_mhz)
            for name, counts in self._by_phy.items()
        }
        return max(packets, key=packets.__getitem__) if any(packets.values()) else self.phy

    @cached_property
    def _by_phy(self) -> dict[str, RateCounts]:
        if not self.row_phys:
            return {self.phy: self} if self.rows else {}
        rows = defaultdict(list)
        for name, row in zip(self.row_phys, self.rows, strict=True):
            rows[name].append(row)
        return {name: RateCounts(tuple(own), name) for name, own in rows.items()}

    def mcs_table(self) -> tuple[McsCell, ...]:
        if self.row_phys:
            return tuple(cell for name in self.phys for cell in self.of_phy(name).mcs_table())
        phy = None if self.phy_assumed else self.phy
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
                McsCell(width, power, low_dbm, low_dbm + _BAND_DB - 1, *rate, share, packets.total(), phy)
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
