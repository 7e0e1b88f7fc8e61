"""Rates where none were measured: the highest MCS whose minimum sensitivity, by 802.11, the signal meets."""

import numpy as np

from fitting.data import phy
from fitting.rates.smoothed import RateDistribution
from fitting.statistics.arrays import Floats
from fitting.statistics.gaussian import log_tail

USUAL_STREAMS = 2  # nearly every laptop and phone
_Z = np.linspace(-8, 8, 1601)


def ladder(name: str, bandwidth_mhz: float, nss: int) -> tuple[list[int], Floats, Floats]:
    """Each MCS that exists, the RSSI that it needs, and its rate in Mbit/s."""
    width = int(bandwidth_mhz)
    steps = [mcs for mcs in range(phy.HIGHEST_MCS[name] + 1) if phy.is_allowed(name, mcs, nss, width)]
    needed_dbm = np.array([phy.sensitivity_dbm(mcs, width) for mcs in steps])
    return steps, needed_dbm, np.array([phy.phy_rate_mbps(name, mcs, nss, width) for mcs in steps])


def standard_rates(
    name: str, bandwidth_mhz: float, nss: int, rssi_dbm: Floats, sigma_db: Floats
) -> RateDistribution:
    """Averaged over an RSSI that is normal about `rssi_dbm`. Below MCS 0's sensitivity there is no link."""
    steps, needed_dbm, mbps = ladder(name, bandwidth_mhz, nss)
    z = (needed_dbm - rssi_dbm[:, None] - 1e-9) / np.maximum(sigma_db, 1e-12)[:, None]
    reaches = np.interp(z, _Z, np.exp(log_tail(_Z)), 1.0, 0.0)
    link = reaches[:, 0]
    probability = np.abs(np.diff(reaches, append=0, axis=1))
    probability[link == 0, 0] = 1
    probability /= probability.sum(axis=1, keepdims=True)
    rates = tuple((mcs, nss) for mcs in steps)
    return RateDistribution(rates, probability, probability @ mbps * link, 1 - link)
