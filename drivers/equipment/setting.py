"""What the AP is asked to radiate."""

from dataclasses import dataclass


@dataclass(frozen=True, order=True)
class Setting:
    channel: int
    bandwidth_mhz: int
    tx_power_dbm: int

    @property
    def frequency_mhz(self) -> int:
        """The centre of the primary 20 MHz channel."""
        return channel_frequency_mhz(self.channel)

    def __str__(self) -> str:
        return f"channel {self.channel}, {self.bandwidth_mhz} MHz, {self.tx_power_dbm} dBm"


def channel_frequency_mhz(channel: int) -> int:
    """For 2.4 and 5 GHz. Channel numbers repeat at 6 GHz, so that band is given by frequency."""
    if channel == 14:
        return 2484
    return (2407 if channel < 14 else 5000) + 5 * channel


# The first channel of each run of adjacent 5 GHz channels, and the last.
_BLOCKS = ((36, 64), (100, 144), (149, 177))


def centre_frequency_mhz(channel: int, bandwidth_mhz: int) -> int | None:
    """The centre of the 5 GHz channel of that width around a primary, or None if there is none."""
    span = bandwidth_mhz // 5
    for first, last in _BLOCKS:
        if bandwidth_mhz in (20, 40, 80, 160) and first <= channel <= last and (channel - first) % 4 == 0:
            low = first + (channel - first) // span * span
            high = low + span - 4
            # 165 bonds only with the U-NII-4 channels above it, which an 802.11ac radio does not have.
            if high <= last and (bandwidth_mhz == 20 or high <= 161):
                return 5000 + 5 * (low + high) // 2
    return None


def needs_radar_check(channel: int, bandwidth_mhz: int = 20) -> bool:
    return 52 <= channel <= 144 or bandwidth_mhz == 160
