"""What the AP is asked to radiate, and which bands, channels, widths and PHYs go together."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

BANDS = (2.4, 5, 6)  # GHz
WIDTHS_MHZ = (20, 40, 80, 160)
PHYS = ("ht", "vht", "he", "eht")  # oldest first
PHYS_IN_BAND = {2.4: ("ht", "he", "eht"), 5: PHYS, 6: ("he", "eht")}
# Free of radar checks; at 6 GHz, one of the channels that clients scan first.
USUAL_CHANNEL = {2.4: 6, 5: 36, 6: 37}

_BASE_MHZ = {2.4: 2407, 5: 5000, 6: 5950}
_OFF_THE_GRID_MHZ = {(2.4, 14): 2484, (6, 2): 5935}
# The first channel of each run of adjacent channels, and the last that bonds. 165 bonds only with the
# U-NII-4 channels above it, which few radios have and few countries allow.
_BLOCKS = {5: ((36, 64), (100, 144), (149, 161)), 6: ((1, 233),)}
_UNBONDED = {2.4: range(1, 14), 5: range(165, 178, 4), 6: range(0)}
_CHANNELS_IN_WORDS = {
    2.4: "1 to 13",
    5: "36 to 64, 100 to 144 and 149 to 177, in steps of 4",
    6: "1 to 233, in steps of 4",
}


@dataclass(frozen=True)
class Setting:
    channel: int
    bandwidth_mhz: int
    tx_power_dbm: int
    band: float = 0  # 2.4, 5 or 6. Left out, it is what the number meant before 6 GHz: 2.4 or 5
    phy: str | None = None  # None leaves the AP its own

    def __post_init__(self) -> None:
        object.__setattr__(self, "band", _band(self.channel, self.band))

    @property
    def frequency_mhz(self) -> int:
        """The centre of the primary 20 MHz channel."""
        return channel_frequency_mhz(self.channel, self.band)

    @property
    def centre_mhz(self) -> int | None:
        """The centre of the whole width, or None if there is no such channel."""
        return centre_frequency_mhz(self.channel, self.bandwidth_mhz, self.band)

    @property
    def carrier(self) -> tuple[float, int, int]:
        """Band, channel and width: within a sweep, what takes a radio restart to change."""
        return self.band, self.channel, self.bandwidth_mhz

    @property
    def needs_radar_check(self) -> bool:
        return needs_radar_check(self.channel, self.bandwidth_mhz, self.band)

    @property
    def bonded_channels(self) -> range:
        """The 20 MHz channels that it covers."""
        centre = self.channel + ((self.centre_mhz or self.frequency_mhz) - self.frequency_mhz) // 5
        reach = self.bandwidth_mhz // 10 - 2
        return range(centre - reach, centre + reach + 1, 4)

    def to_json(self) -> dict[str, Any]:
        """`band` and `phy` appear only where the other three keys do not say it all."""
        found: dict[str, Any] = {
            "channel": self.channel,
            "bandwidth_mhz": self.bandwidth_mhz,
            "tx_power_dbm": self.tx_power_dbm,
        }
        if self.band != _band(self.channel):
            found["band"] = self.band
        return found | ({"phy": self.phy} if self.phy else {})

    def __lt__(self, other: "Setting") -> bool:
        return (*self.carrier, self.tx_power_dbm, self.phy or "") < (
            *other.carrier,
            other.tx_power_dbm,
            other.phy or "",
        )

    def __str__(self) -> str:
        band = "" if self.band == _band(self.channel) else f"{self.band:g} GHz "
        phy = f" {self.phy.upper()}" if self.phy else ""
        return f"{band}channel {self.channel}, {self.bandwidth_mhz} MHz{phy}, {self.tx_power_dbm} dBm"


def _band(channel: int, band: float = 0) -> float:
    if not band:
        return 2.4 if channel <= 14 else 5
    return next((each for each in BANDS if each == band), band)  # 5, never 5.0


def channel_frequency_mhz(channel: int, band: float = 0) -> int:
    """Channel numbers repeat at 6 GHz, so that band must be named."""
    band = _band(channel, band)
    return _OFF_THE_GRID_MHZ.get((band, channel), _BASE_MHZ[band] + 5 * channel)


def channel_at(frequency_mhz: int) -> tuple[float, int]:
    """The band, and the channel's number in it."""
    for place, odd_mhz in _OFF_THE_GRID_MHZ.items():
        if frequency_mhz == odd_mhz:
            return place
    band = 2.4 if frequency_mhz < 3000 else 5 if frequency_mhz < 5925 else 6
    return band, (frequency_mhz - _BASE_MHZ[band]) // 5


def centre_frequency_mhz(channel: int, bandwidth_mhz: int, band: float = 0) -> int | None:
    """The centre of the channel of that width around a primary, or None if there is none."""
    band = _band(channel, band)
    if band not in BANDS or bandwidth_mhz not in WIDTHS_MHZ:
        return None
    if channel in _UNBONDED[band]:
        primary_mhz = channel_frequency_mhz(channel, band)
        if band == 2.4 and bandwidth_mhz == 40:  # OpenWrt puts the second channel above 1 to 6, else below
            return primary_mhz + (10 if channel < 7 else -10)
        return primary_mhz if bandwidth_mhz == 20 else None
    span = bandwidth_mhz // 5
    for first, last in _BLOCKS.get(int(band), ()):
        if first <= channel <= last and (channel - first) % 4 == 0:
            low = first + (channel - first) // span * span
            high = low + span - 4
            return _BASE_MHZ[band] + 5 * (low + high) // 2 if high <= last else None
    return None


def widths_mhz(channel: int, band: float = 0, phy: str | None = None) -> list[int]:
    """Those that the channel can have. Empty if the band has no such channel."""
    widest = 40 if phy == "ht" else WIDTHS_MHZ[-1]
    return [each for each in WIDTHS_MHZ if each <= widest and centre_frequency_mhz(channel, each, band)]


def needs_radar_check(channel: int, bandwidth_mhz: int = 20, band: float = 0) -> bool:
    return _band(channel, band) == 5 and (52 <= channel <= 144 or bandwidth_mhz == 160)


def sweep_mistakes(
    band: float, channels: Sequence[int], bandwidths_mhz: Sequence[int], phy: str | None = None
) -> Iterator[str]:
    """Why no AP could radiate the sweep, each with the cure."""
    if band not in BANDS:
        yield f"sweep.band cannot be {band:g}. Choose from 2.4, 5 and 6."
        return
    if phy and phy not in PHYS_IN_BAND[band]:
        yield (
            f"sweep.phy: there is no {phy} at {band:g} GHz. Choose from {_listed(PHYS_IN_BAND[band])}, "
            "or change sweep.band."
        )
    if odd := [width for width in bandwidths_mhz if width not in WIDTHS_MHZ]:
        yield f"sweep.bandwidths_mhz cannot hold {odd[0]}. Choose from {_listed(WIDTHS_MHZ)}."
        return
    if phy == "ht" and band == 5 and max(bandwidths_mhz, default=0) > 40:
        yield (
            f"sweep.bandwidths_mhz: ht is at most 40 MHz wide, not {max(bandwidths_mhz)}. "
            "Use [20, 40], or a newer sweep.phy."
        )
    for channel in channels:
        possible = widths_mhz(channel, band)
        if not possible:
            others = " or ".join(f"{each:g}" for each in BANDS if widths_mhz(channel, each))
            elsewhere = f", or set sweep.band = {others}" if others else ""
            yield (
                f"sweep.channels: {channel} is not a {band:g} GHz primary channel. "
                f"Choose from {_CHANNELS_IN_WORDS[band]}{elsewhere}."
            )
        elif wide := [width for width in bandwidths_mhz if width not in possible]:
            cure = f"Use {possible}" + ("" if band == 2.4 else ", or change sweep.channels")
            yield (
                f"sweep.bandwidths_mhz: channel {channel} cannot be {' or '.join(map(str, wide))} MHz wide. "
                f"{cure}."
            )


def impossible(setting: Setting) -> str | None:
    """Why no AP could radiate it, with the cure."""
    return next(sweep_mistakes(setting.band, [setting.channel], [setting.bandwidth_mhz], setting.phy), None)


def _listed(items: Sequence[object]) -> str:
    return f"{', '.join(map(str, items[:-1]))} and {items[-1]}"
