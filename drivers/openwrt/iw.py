"""Reading what `iw` prints. It is the one source of the radio's live state that every OpenWrt has."""

import re
from dataclasses import dataclass

from drivers.equipment.protocols import ReadBack


@dataclass(frozen=True)
class ApInterface:
    phy: int
    address: str
    on_air: ReadBack | None


@dataclass(frozen=True)
class Channel:
    max_power_dbm: float
    radar: bool
    listen_only: bool  # "no IR": the radio may not be the first to send


@dataclass(frozen=True)
class Phy:
    """A radio's abilities at 5 GHz, in the country in force."""

    name: str
    channels: dict[int, Channel]
    widths_mhz: tuple[int, ...]
    families: tuple[str, ...]  # of HT, VHT and HE


def parse_reading(text: str) -> ReadBack | None:
    """One interface's lines. During a radar check it has a channel already, but no SSID: it is not on air."""
    channel = re.search(r"^\s*channel (\d+) \([\d.]+ MHz\), width: (\d+) MHz", text, re.MULTILINE)
    power = re.search(r"^\s*txpower (-?\d+(?:\.\d+)?) dBm", text, re.MULTILINE)
    if not (channel and power and re.search(r"^\s*ssid\b", text, re.MULTILINE)):
        return None
    return ReadBack(int(channel[1]), int(channel[2]), float(power[1]))


def parse_interfaces(text: str) -> dict[str, ApInterface]:
    """`iw dev`, by name."""
    found = {}
    for phy, listed in _blocks(r"phy#(\d+)", text):
        for name, lines in _blocks(r"\s*Interface (\S+)", listed):
            if address := re.search(r"^\s*addr ([0-9a-f:]{17})", lines, re.MULTILINE):
                found[name] = ApInterface(int(phy), address[1], parse_reading(lines))
    return found


def parse_phys(text: str) -> dict[int, Phy]:
    """`iw phy#N info` for each radio, after a line `phy#N`."""
    phys = {}
    for index, info in _blocks(r"phy#(\d+)", text):
        name = re.search(r"^Wiphy (\S+)", info, re.MULTILINE)
        band = dict(_blocks(r"\s*Band (\d+):", info)).get("2", "")
        channels = {
            int(number): Channel(float(power), "radar" in flags, "no IR" in flags or "passive" in flags)
            for number, power, flags in re.findall(r"MHz \[(\d+)\] \((-?[\d.]+) dBm\)(.*)", band)
        }
        vht = re.search(r"VHT Capabilities \((0x[0-9a-f]+)\)", band)
        widths = (20, 40) + ((80,) if vht else ()) + ((160,) if vht and int(vht[1], 16) & 0xC else ())
        families = ("HT",) + (("VHT",) if vht else ()) + (("HE",) if "HE Iftypes" in band else ())
        phys[int(index)] = Phy(name[1] if name else f"phy{index}", channels, widths, families)
    return phys


def parse_country(text: str, phy: int | None = None) -> str | None:
    """`iw reg get`. A radio may have a domain of its own; 98 and 99 are not countries."""
    own = re.search(rf"^phy#{phy}\b.*\ncountry ([A-Z]{{2}}):", text, re.MULTILINE)
    found = own or re.search(r"^country (\w\w):", text, re.MULTILINE)
    return found[1] if found else None


def _blocks(heading: str, text: str) -> list[tuple[str, str]]:
    parts = re.split(rf"^{heading}$", text, flags=re.MULTILINE)
    return list(zip(parts[1::2], parts[2::2], strict=True))
