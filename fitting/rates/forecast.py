"""The rates to expect at one RSSI, by the authors' lookup."""

from __future__ import annotations

import math
from dataclasses import dataclass

from fitting.data import phy
from fitting.rates.table import RateCounts, commonest_first


@dataclass(frozen=True)
class Rate:
    mcs: int
    nss: int
    probability: float


@dataclass(frozen=True)
class Forecast:
    rates: tuple[Rate, ...] = ()  # likeliest first, given that there is a link
    phy_rate_mbps: float | None = None
    warnings_by_kind: tuple[tuple[str, str], ...] = ()  # as told of many points, and with this one's figures

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(particular for _, particular in self.warnings_by_kind)


def looked_up(counts: RateCounts, rssi_dbm: float, bandwidth_mhz: float, tx_power_dbm: float) -> Forecast:
    found = counts.lookup(rssi_dbm, bandwidth_mhz, tx_power_dbm)
    if found is None:
        if not counts.rows:
            return Forecast()
        measured = any(row.bandwidth_mhz == bandwidth_mhz for row in counts.rows)
        where = (
            f"at or below {rssi_dbm:.0f} dBm with this setting" if measured else f"at {bandwidth_mhz:g} MHz"
        )
        text = "No packet was measured {}, so there is no rate."
        return Forecast(warnings_by_kind=((text.format("at so weak a signal"), text.format(where)),))
    warnings = []
    if found.tx_power_dbm is not None and found.tx_power_dbm != tx_power_dbm:
        text = "The rates are those of {}the nearest power measured."
        warnings.append((text.format(""), text.format(f"{found.tx_power_dbm:g} dBm, ")))
    if found.rssi_dbm != math.floor(rssi_dbm + 1e-9):
        text = "The rates are those at {}the next RSSI down that has packets."
        warnings.append((text.format(""), text.format(f"{found.rssi_dbm} dBm, ")))
    total = found.packets.total()
    rates = tuple(Rate(*rate, found.packets[rate] / total) for rate in commonest_first(found.packets))
    return Forecast(rates, _expected_mbps(rates, counts.phy, int(bandwidth_mhz)), tuple(warnings))


def _expected_mbps(rates: tuple[Rate, ...], name: str, bandwidth_mhz: int) -> float | None:
    if not all(phy.is_allowed(name, 0, 1, bandwidth_mhz) and r.mcs <= phy.HIGHEST_MCS["eht"] for r in rates):
        return None
    return sum(r.probability * phy.phy_rate_mbps(name, r.mcs, r.nss, bandwidth_mhz) for r in rates)
