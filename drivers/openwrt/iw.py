"""Reading what `iw` prints. It is the one source of the radio's live state that every OpenWrt has."""

import re
from dataclasses import dataclass

from drivers.equipment.protocols import ChannelSurvey, ReadBack
from drivers.equipment.setting import channel_at

_IW_BANDS = {2.4: "1", 5: "2", 6: "4"}  # enum nl80211_band, from 1
_HT_40 = 0x2
_VHT_160 = 0xC000000C  # on every stream, or on fewer ("Extended NSS BW")
_CHANNEL = re.compile(r"^\s*channel (\d+) \((\d+)[\d.]* MHz\), width: (\d+) MHz", re.MULTILINE)
_POWER = re.compile(r"^\s*txpower (-?\d+(?:\.\d+)?) dBm", re.MULTILINE)
_ADDRESS = re.compile(r"^(?:\s*| ID +\d+ link )addr ([0-9a-f:]{17})", re.MULTILINE)


@dataclass(frozen=True)
class ApInterface:
    phy: int
    address: str
    on_air: ReadBack | None
    mld_address: str | None = None  # of a multi-link interface; `address` is then one link's

    def has(self, address: str | None) -> bool:
        return address is not None and address in (self.address, self.mld_address)


@dataclass(frozen=True)
class Channel:
    max_power_dbm: float
    radar: bool
    listen_only: bool  # "no IR": the radio may not be the first to send


@dataclass(frozen=True)
class Phy:
    """A radio's abilities in one band, in the country in force."""

    name: str
    channels: dict[int, Channel]
    widths_mhz: tuple[int, ...]
    families: tuple[str, ...]  # of HT, VHT, HE and EHT


def parse_reading(text: str, band: float = 5) -> ReadBack | None:
    """One interface's lines. During a radar check it has a channel already, but no SSID: it is not on air."""
    whole, link = _split_links(text, band)
    channel = _CHANNEL.search(whole if link is None else link)
    power = _POWER.search(link or "") or _POWER.search(whole)
    if not (channel and power and re.search(r"^\s*ssid\b", whole, re.MULTILINE)):
        return None
    return ReadBack(int(channel[1]), int(channel[3]), float(power[1]))


def parse_interfaces(text: str, band: float = 5) -> dict[str, ApInterface]:
    """`iw dev`, by name. Of an interface with several links, the one in that band."""
    found = {}
    for phy, listed in _blocks(r"phy#(\d+)", text):
        for name, lines in _blocks(r"\s*Interface (\S+)", listed):
            whole, link = _split_links(lines, band)
            if own := _ADDRESS.search(whole):
                address = _ADDRESS.search(link or "") or own
                mld_address = None if link is None else own[1]
                found[name] = ApInterface(int(phy), address[1], parse_reading(lines, band), mld_address)
    return found


def parse_phys(text: str, band: float = 5) -> dict[int, Phy]:
    """`iw phy#N info` for each radio, after a line `phy#N`."""
    phys = {}
    for index, info in _blocks(r"phy#(\d+)", text):
        name = re.search(r"^Wiphy (\S+)", info, re.MULTILINE)
        lines = dict(_blocks(r"\s*Band (\d+):", info)).get(_IW_BANDS[band], "")
        channels = {
            int(number): Channel(float(power), "radar" in flags, "no IR" in flags or "passive" in flags)
            for number, power, flags in re.findall(r"MHz \[(\d+)\] \((-?[\d.]+) dBm\)(.*)", lines)
        }
        phys[int(index)] = Phy(name[1] if name else f"phy{index}", channels, *_abilities(lines, band))
    return phys


def parse_country(text: str, phy: int | None = None) -> str | None:
    """`iw reg get`. An Atheros radio lists its factory's country, but obeys the global one."""
    own = re.search(rf"^phy#{phy} \(self-managed\)\ncountry ([A-Z]{{2}}|00):", text, re.MULTILINE)
    found = own or re.search(r"^country (\w\w):", text, re.MULTILINE)
    return found[1] if found else None


def parse_survey(text: str) -> ChannelSurvey | None:
    """One channel's lines of `iw dev NAME survey dump`."""

    def number(label: str) -> int | None:
        found = re.search(rf"^\s*{label}:\s*(-?\d+)", text, re.MULTILINE)
        return int(found[1]) if found else None

    frequency_mhz = number("frequency")
    if frequency_mhz is None:
        return None
    return ChannelSurvey(
        frequency_mhz, number("channel active time"), number("channel busy time"), number("noise")
    )


def _split_links(text: str, band: float) -> tuple[str, str | None]:
    """The interface's own lines, and those of its link in the band: None if it is not a multi-link one."""
    whole, *links = re.split(r"^\s*(?:- )?link\b", text, flags=re.MULTILINE)
    ours = (link for link in links if (on := _CHANNEL.search(link)) and channel_at(int(on[2]))[0] == band)
    return whole, next(ours, "") if links else None


def _abilities(lines: str, band: float) -> tuple[tuple[int, ...], tuple[str, ...]]:
    """Widths and families. HE and EHT are listed for each kind of interface, and only an AP's count."""
    ht = re.search(r"^\s*Capabilities: (0x[0-9a-f]+)", lines, re.MULTILINE)
    vht = re.search(r"VHT Capabilities \((0x[0-9a-f]+)\)", lines) if band == 5 else None
    newer = {
        heading.split()[0]: details
        for heading, details in _blocks(r"\s*((?:HE|EHT) Iftypes:.*)", lines)
        if "AP" in re.split(r"[:,] *", heading.strip())
    }
    if band == 2.4:
        widest = 20 if ht and not int(ht[1], 16) & _HT_40 else 40
    elif "HE160/" in newer.get("HE", "") or (vht and int(vht[1], 16) & _VHT_160):
        widest = 160
    else:
        widest = 80 if vht or newer else 40
    families = ["HT"] * (band != 6) + ["VHT"] * bool(vht) + list(newer)
    return tuple(width for width in (20, 40, 80, 160) if width <= widest), tuple(families)


def _blocks(heading: str, text: str) -> list[tuple[str, str]]:
    parts = re.split(rf"^{heading}$", text, flags=re.MULTILINE)
    return list(zip(parts[1::2], parts[2::2], strict=True))
