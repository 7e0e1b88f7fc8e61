"""What a link's two radios can do: rates, the signal that each needs, and the power that is allowed."""

import math
import re
from dataclasses import dataclass

from fitting.data import phy
from fitting.errors import FitError

_BANDS_MHZ = {"2.4": 2400.0, "5": phy.ASSUMED_FREQUENCY_MHZ, "5.2": 5200.0, "5.5": 5500.0, "6": 6000.0}


def band_frequency_mhz(name: str) -> float:
    key = name.lower().removesuffix("ghz").strip()
    if key not in _BANDS_MHZ:
        raise FitError(f"There is no band {name!r}. Give {', '.join(_BANDS_MHZ)}, or --frequency in MHz.")
    return _BANDS_MHZ[key]


def european_eirp_limit_dbm(frequency_mhz: float) -> float:
    """As Heereman et al. give it. At 6 GHz it is that of an indoor AP."""
    band = phy.band(frequency_mhz)
    return 20.0 if band == "2.4 GHz" else 30.0 if band == "5 GHz" and frequency_mhz >= 5470 else 23.0


def widths_mhz(frequency_mhz: float) -> tuple[int, ...]:
    return phy.BAND_WIDTHS_MHZ[phy.band(frequency_mhz)]


@dataclass(frozen=True)
class Antennas:
    transmit: int
    receive: int
    streams: int

    @classmethod
    def parse(cls, text: str) -> "Antennas":
        """`2x2:1`; without the streams, as many as there can be."""
        written = text.strip().lower().replace("\N{MULTIPLICATION SIGN}", "x")
        if match := re.fullmatch(r"([1-8])x([1-8])(?::([1-8]))?", "1x1" if written == "siso" else written):
            most = min(int(match[1]), int(match[2]))
            if int(match[3] or most) <= most:
                return cls(int(match[1]), int(match[2]), int(match[3] or most))
        raise FitError(
            f"{text!r} is not an antenna configuration. Write TRANSMITxRECEIVE:STREAMS, such as 1x1, 2x2:1 "
            "or 2x2:2, with no more streams than antennas at either end."
        )

    def __str__(self) -> str:
        return f"{self.transmit}x{self.receive}:{self.streams}"

    @property
    def diversity_db(self) -> float:
        """3 dB for each doubling of the antennas to a stream, at either end: the paper's 6 dB for 2x2:1."""
        return 3 * math.log2(self.transmit * self.receive / self.streams**2)


def chosen_phy(
    frequency_mhz: float, bandwidth_mhz: int, streams: int, asked: str | None, liked: str | None
) -> str:
    """The one asked for, else the first that can do it of the one liked and the band's own."""
    band = phy.band(frequency_mhz)
    if bandwidth_mhz not in widths_mhz(frequency_mhz):
        widths = ", ".join(map(str, widths_mhz(frequency_mhz)))
        raise FitError(f"The {band} band has no {bandwidth_mhz} MHz channel to plan for. Give {widths}.")
    able = [name for name in phy.BAND_PHYS[band] if phy.is_allowed(name, 0, streams, bandwidth_mhz)]
    asked = None if asked is None else phy.phy_named(asked)
    if asked is not None and asked not in able:
        raise FitError(
            f"The PHY {asked!r} cannot do that at {band} and {bandwidth_mhz} MHz. Give {' or '.join(able)}."
        )
    return asked or (liked if liked in able else able[0])


def sensitivities_dbm(name: str, bandwidth_mhz: int, antennas: Antennas) -> dict[int, float]:
    """By MCS, for those that exist at this width and number of streams."""
    return {
        mcs: phy.sensitivity_dbm(mcs, bandwidth_mhz) - antennas.diversity_db
        for mcs in range(phy.HIGHEST_MCS[name] + 1)
        if phy.is_allowed(name, mcs, antennas.streams, bandwidth_mhz)
    }
