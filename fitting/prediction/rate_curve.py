"""The PHY rate to expect at an RSSI, and the RSSI that a rate needs: what rate maps and coverage use."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fitting.data.phy import check_width, phy_named, usual_phy
from fitting.errors import FitError
from fitting.estimation.extent import Extent
from fitting.estimation.result import Fit
from fitting.prediction.point_table import default_setting
from fitting.rates.standard import USUAL_STREAMS, ladder
from fitting.statistics.arrays import Floats

_GRID_DBM = np.arange(-110, -9.9, 0.25)


@dataclass(frozen=True, eq=False)
class RateCurve:
    """It never falls as the signal rises, so a rate and the RSSI that it needs are one requirement."""

    phy: str
    bandwidth_mhz: float
    measured: bool  # the survey's own rates; else the standard's sensitivities
    source: str  # in words, to follow "Rates are"
    levels_dbm: Floats
    rates_mbps: Floats

    @classmethod
    def of(cls, fit: Fit | None, *, bandwidth_mhz: float | None = None, phy: str | None = None) -> RateCurve:
        """At the bandwidth that `predict` assumes, and the PHY that was commonest there, unless given."""
        extent = fit.extent if fit else Extent()
        width = default_setting(extent)["bandwidth_mhz"] if bandwidth_mhz is None else bandwidth_mhz
        asked = None if phy is None else phy_named(phy)
        measured = fit.rates.phy_at(width, asked) if fit and fit.rates and width > 0 else None
        name = measured or asked or usual_phy(extent.frequency_mhz, width)
        check_width(name, width)
        link = f"{name.upper()} at {width:g} MHz"
        if fit and fit.rates and measured:
            mbps = fit.rates.at(_GRID_DBM, width, phy=name).phy_rate_mbps
            rising = (np.maximum.accumulate(mbps) + np.minimum.accumulate(mbps[::-1])[::-1]) / 2
            how = "those measured" if width in fit.rates.phys else "carried over from the bandwidths measured"
            return cls(name, width, True, f"{how}, for {link}", _GRID_DBM, rising)
        nss = usual_streams(fit, name)
        source = (
            f"those of 802.11's minimum sensitivities for {link} with {nss} stream{'s' * (nss > 1)}, "
            "since none were measured"
        )
        return cls(name, width, False, source, *ladder(name, width, nss)[1:])

    @property
    def top_mbps(self) -> float:
        return float(self.rates_mbps[-1])

    def mbps(self, rssi_dbm: ArrayLike) -> Floats:
        """For an array of any shape. No link is 0, and NaN stays NaN."""
        rssi = np.asarray(rssi_dbm, float)
        if self.measured:
            return np.asarray(np.interp(rssi, self.levels_dbm, self.rates_mbps, left=0.0))
        step = np.searchsorted(self.levels_dbm, rssi, side="right")
        return np.where(np.isnan(rssi), np.nan, np.append(0.0, self.rates_mbps)[step])

    def needed_dbm(self, mbps: float) -> float:
        """The weakest signal that gives this rate. Raises FitError if none does."""
        if not mbps > 0:
            raise FitError(f"The rate is {mbps:g} Mbit/s. Give one above 0.")
        if mbps > self.top_mbps:
            raise FitError(
                f"No signal gives {mbps:g} Mbit/s: the most is {np.floor(10 * self.top_mbps) / 10:g}. Rates "
                f"are {self.source}. Ask for less, or give a wider bandwidth or a newer PHY."
            )
        step = int(np.argmax(self.rates_mbps >= mbps))
        if not (self.measured and step):
            return float(self.levels_dbm[step])
        around = slice(step - 1, step + 1)
        return float(np.interp(mbps, self.rates_mbps[around], self.levels_dbm[around]))


def usual_streams(fit: Fit | None, phy: str) -> int:
    """The commonest in the survey, whose radios are likely to be the user's."""
    packets: Counter[int] = Counter()
    for row in fit.rate_counts.rows if fit else ():
        packets[row.nss] += row.packets
    commonest = max(packets, key=packets.__getitem__, default=USUAL_STREAMS)
    return max(1, min(commonest, 4 if phy == "ht" else 8))
