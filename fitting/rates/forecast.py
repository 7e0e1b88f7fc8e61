"""The rates to expect at one RSSI, by the authors' lookup or by a fit's smoothed distribution."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from fitting.data import phy
from fitting.rates.table import RateCounts, commonest_first

if TYPE_CHECKING:
    from fitting.rates.smoothed import SmoothedRates


@dataclass(frozen=True)
class Rate:
    mcs: int
    nss: int
    probability: float


@dataclass(frozen=True)
class Forecast:
    rates: tuple[Rate, ...] = ()  # likeliest first, given that there is a link
    phy_rate_mbps: float | None = None
    no_link_probability: float | None = None
    warnings: tuple[str, ...] = ()


def looked_up(counts: RateCounts, rssi_dbm: float, bandwidth_mhz: float, tx_power_dbm: float) -> Forecast:
    found = counts.lookup(rssi_dbm, bandwidth_mhz, tx_power_dbm)
    if found is None:
        if not counts.rows:
            return Forecast()
        measured = any(row.bandwidth_mhz == bandwidth_mhz for row in counts.rows)
        where = (
            f"at or below {rssi_dbm:.0f} dBm with this setting" if measured else f"at {bandwidth_mhz:g} MHz"
        )
        return Forecast(warnings=(f"No packet was measured {where}, so there is no rate.",))
    warnings = []
    if found.tx_power_dbm is not None and found.tx_power_dbm != tx_power_dbm:
        warnings.append(f"The rates are those of {found.tx_power_dbm:g} dBm, the nearest power measured.")
    if found.rssi_dbm != math.floor(rssi_dbm + 1e-9):
        warnings.append(f"The rates are those at {found.rssi_dbm} dBm, the next RSSI down that has packets.")
    total = found.packets.total()
    rates = tuple(Rate(*rate, found.packets[rate] / total) for rate in commonest_first(found.packets))
    return Forecast(rates, _expected_mbps(rates, counts.phy, int(bandwidth_mhz)), None, tuple(warnings))


def _expected_mbps(rates: tuple[Rate, ...], name: str, bandwidth_mhz: int) -> float | None:
    if not all(phy.is_allowed(name, 0, 1, bandwidth_mhz) and r.mcs <= phy.HIGHEST_MCS["eht"] for r in rates):
        return None
    return sum(r.probability * phy.phy_rate_mbps(name, r.mcs, r.nss, bandwidth_mhz) for r in rates)


def smoothed(model: SmoothedRates, rssi_dbm: float, bandwidth_mhz: float, sigma_db: float) -> Forecast:
    found = model.at(rssi_dbm, bandwidth_mhz, sigma_db)
    rates = [Rate(*rate, float(p)) for rate, p in zip(found.rates, found.probability[0], strict=True)]
    rates.sort(key=lambda rate: -rate.probability)
    mbps = float(found.phy_rate_mbps[0])
    return Forecast(tuple(rates), None if math.isnan(mbps) else mbps, float(found.no_link[0]))
