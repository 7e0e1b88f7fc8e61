"""What becomes of each datagram on a 2x2 link: its fading, its rate, and whether it arrives."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from drivers.equipment.protocols import Load
from drivers.equipment.setting import Setting
from drivers.simulated.office import Run

# The RSSI from which a rate controller keeps to each MCS, with one stream at 20 MHz. The steps are those of
# 802.11's minimum sensitivities, stretched over the range where the TMB paper's Table VI finds each MCS.
_NEEDED_DBM = (-96, -92, -89, -85, -79, -74, -72, -70, -64, -61, -58, -55, -52, -49)
_SECOND_STREAM_DB = 6
_BITS = (0.5, 1, 1.5, 2, 3, 4, 4.5, 5, 6, 20 / 3, 7.5, 25 / 3, 9, 10)  # in each subcarrier and symbol
_HIGHEST_MCS = {"ht": 7, "vht": 9, "he": 11, "eht": 13}
_OWN_PHY = {2.4: "ht", 5: "vht", 6: "he"}

_SLOW_FADING_DB, _SLOW_FADING_S, _FAST_FADING_DB = 1.0, 1.5, 0.9
_MISJUDGED_DB, _DECIDES_EVERY_S, _PROBING_SHARE = 3.0, 0.3, 0.03
_STRONGEST_DBM = -10  # the receiver saturates

_Integers = NDArray[np.int64]


@dataclass(frozen=True)
class Arrivals:
    """The datagrams that were received, in order."""

    after_s: NDArray[np.float64]  # since the traffic began
    number: _Integers
    rssi_dbm: _Integers
    mcs: _Integers
    nss: _Integers
    retry: NDArray[np.bool_]


def phy_of(setting: Setting) -> str:
    return setting.phy or _OWN_PHY[setting.band]


def sensitivity_dbm(bandwidth_mhz: int) -> float:
    return _NEEDED_DBM[0] + _extra_noise_db(bandwidth_mhz)


def reported_dbm(rssi_dbm: float | NDArray[np.float64]) -> _Integers:
    return np.asarray(np.rint(np.minimum(rssi_dbm, _STRONGEST_DBM)), np.int64)


def transmit(run: Run, load: Load) -> Arrivals:
    random, count, bandwidth_mhz = run.random("traffic"), load.datagrams, run.setting.bandwidth_mhz
    number = np.arange(count)
    after_s = (number + random.uniform(0.02, 0.1, count)) * load.duration_s / max(count, 1)

    def wandering(sigma_db: float, every_s: float) -> NDArray[np.float64]:
        knots_s = np.arange(0, load.duration_s + every_s, every_s)
        return np.asarray(np.interp(after_s, knots_s, random.normal(0, sigma_db, len(knots_s))))

    slow_dbm = run.mean_rssi_dbm() + wandering(_SLOW_FADING_DB, _SLOW_FADING_S)
    rssi_dbm = slow_dbm + random.normal(0, _FAST_FADING_DB, count)

    needed_dbm, mcs, nss = _ladder(bandwidth_mhz, phy_of(run.setting))
    judged_dbm = slow_dbm + wandering(_MISJUDGED_DB, _DECIDES_EVERY_S)
    probe = (random.random(count) < _PROBING_SHARE) * random.choice((-1, 1), count)
    rung = np.clip(np.searchsorted(needed_dbm, judged_dbm) - 1 + probe, 0, len(needed_dbm) - 1)
    # The first attempt fails more often the less margin its rate has; the retry goes one rate down.
    retry = random.logistic(-4, 2, count) > rssi_dbm - needed_dbm[rung]
    rung = np.maximum(rung - retry, 0)

    heard = rssi_dbm >= sensitivity_dbm(bandwidth_mhz)
    rung = rung[heard]
    return Arrivals(
        after_s[heard], number[heard], reported_dbm(rssi_dbm[heard]), mcs[rung], nss[rung], retry[heard]
    )


def _extra_noise_db(bandwidth_mhz: int) -> float:
    return 10 * math.log10(bandwidth_mhz / 20)


@cache
def _ladder(bandwidth_mhz: int, phy: str) -> tuple[NDArray[np.float64], _Integers, _Integers]:
    """The RSSI needed, MCS and NSS of each rate that is faster than all which need less."""
    rates = sorted(
        (needed_dbm + (nss - 1) * _SECOND_STREAM_DB, mcs, nss)
        for mcs, needed_dbm in enumerate(_NEEDED_DBM[: _HIGHEST_MCS[phy] + 1])
        for nss in (1, 2)
        if (phy, bandwidth_mhz, mcs) != ("vht", 20, 9)  # 802.11ac has no such rate
    )
    rungs, fastest = [], 0.0
    for needed_dbm, mcs, nss in rates:
        if _BITS[mcs] * nss > fastest:
            rungs.append((needed_dbm, mcs, nss))
            fastest = _BITS[mcs] * nss
    needed, mcs_by_rung, nss_by_rung = np.array(rungs).T
    return needed + _extra_noise_db(bandwidth_mhz), mcs_by_rung, nss_by_rung
