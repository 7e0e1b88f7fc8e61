"""The channel for a new AP that overlaps least with what is heard where it would serve."""

from collections.abc import Iterable
from dataclasses import dataclass

from fitting.data.phy import band as band_of

# Channels that nearly every country allows indoors, in the order preferred when they are equally free:
# those that need no radar detection first, and at 6 GHz those that clients scan first.
_CHANNELS = {
    "2.4 GHz": (1, 6, 11),
    "5 GHz": (36, 44, 40, 48, 52, 60, 56, 64, 100, 108, 104, 112, 132, 136, 116, 140),
    "6 GHz": (5, 21, 37, 53, 69, 85),
}
_BASE_MHZ = {"2.4 GHz": 2407, "5 GHz": 5000, "6 GHz": 5950}
_WIDTH_MHZ = 20.0
BUSY_DBM = -82.0  # a frame this strong makes a 20 MHz station wait


@dataclass(frozen=True)
class Channel:
    number: int
    frequency_mhz: float

    @classmethod
    def at(cls, frequency_mhz: float) -> "Channel":
        return cls(round((frequency_mhz - _BASE_MHZ[band_of(frequency_mhz)]) / 5), frequency_mhz)


@dataclass(frozen=True)
class Occupant:
    frequency_mhz: float  # of its primary channel
    bandwidth_mhz: float
    weight: float  # the share of the new AP's floor on which it is heard


def quietest(band: str, occupants: Iterable[Occupant]) -> Channel:
    spans = [(*_span_mhz(each), each.weight) for each in occupants]

    def overlap(channel: Channel) -> float:
        low, high = channel.frequency_mhz - _WIDTH_MHZ / 2, channel.frequency_mhz + _WIDTH_MHZ / 2
        shared = sum(max(0.0, min(high, end) - max(low, start)) * weight for start, end, weight in spans)
        return round(shared / _WIDTH_MHZ, 3)

    return min((Channel(n, float(_BASE_MHZ[band] + 5 * n)) for n in _CHANNELS[band]), key=overlap)


def _span_mhz(occupant: Occupant) -> tuple[float, float]:
    """A wide channel at 5 or 6 GHz is a fixed block; at 2.4 GHz it may lie to either side of its primary."""
    mhz, width = occupant.frequency_mhz, occupant.bandwidth_mhz
    if width <= _WIDTH_MHZ or mhz < 4900:
        reach = width - _WIDTH_MHZ / 2 + (mhz < 4900)  # the older 2.4 GHz modulations are 22 MHz wide
        return mhz - reach, mhz + reach
    edge = 5945 if mhz > 5925 else 5735 if mhz > 5735 else 5170
    start = edge + (mhz - edge) // width * width
    return start, start + width
