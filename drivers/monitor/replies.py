"""nl80211's replies, read from their bytes. Every number is from the kernel's nl80211.h.

pyroute2's own decoder stops short of Wi-Fi 7's attributes, and drops the number of each band.
"""

import struct
from collections.abc import Iterable
from typing import Any

from drivers.equipment.protocols import ChannelSurvey, LinkSample
from drivers.equipment.setting import PHYS_IN_BAND
from drivers.monitor.interfaces import Abilities, BandAbilities, Interface, Link, Peer

Attributes = dict[int, bytes]

WIDTH_CODES = {20: 1, 40: 2, 80: 3, 160: 5}  # enum nl80211_chan_width
_WIDTHS_MHZ = {0: 20, 13: 320} | {code: width for width, code in WIDTH_CODES.items()}
_STATION, _MONITOR = 2, 6  # enum nl80211_iftype
_BANDS = {0: 2.4, 1: 5, 3: 6}  # enum nl80211_band
_HEADERS_BYTES = 20

# enum nl80211_attrs
_WIPHY, _IFINDEX, _IFNAME, _IFTYPE, _MAC, _STA_INFO, _WIPHY_BANDS, _IFTYPES = 1, 3, 4, 5, 6, 21, 22, 32
_WIPHY_FREQ, _BSS, _SURVEY_INFO, _CHANNEL_WIDTH, _MLO_LINKS, _MLO_LINK_ID = 38, 47, 84, 159, 312, 313
# enum nl80211_band_attr, nl80211_band_iftype_attr and nl80211_frequency_attr
_FREQS, _HT_CAPA, _VHT_CAPA, _IFTYPE_DATA = 1, 4, 8, 9
_FOR_IFTYPES, _HE_PHY, _EHT_PHY = 1, 3, 9
_FREQ, _DISABLED = 1, 2
# The width bits of the HT, VHT and HE capabilities. VHT's include those for 160 MHz on fewer streams.
_HT_40, _VHT_160, _HE_40_AT_2G, _HE_80, _HE_160 = 0x2, 0xC000000C, 0x2, 0x4, 0x8
# enum nl80211_sta_info and nl80211_sta_flags
_SIGNAL, _RX_BITRATE, _CONNECTED_TIME, _STA_FLAGS = 7, 14, 16, 17
_AUTHORIZED, _TDLS_PEER = 1 << 1, 1 << 6
# enum nl80211_rate_info
_BITRATE, _HT_MCS, _SHORT_GI, _BITRATE32 = 1, 2, 4, 5
_MCS_NSS_GI = {"vht": (6, 7, None), "he": (13, 14, 15), "eht": (19, 20, 21)}
_RATE_WIDTHS_MHZ = {3: 40, 8: 80, 9: 160, 10: 160, 18: 320}
_RESOURCE_UNITS = {17, 22}
_LEGACY_MBPS = (1, 2, 5.5, 6, 9, 11, 12, 18, 24, 36, 48, 54)
# enum nl80211_bss and nl80211_survey_info
_BSSID, _BSS_STATUS, _BSS_LINK_ID, _ASSOCIATED = 1, 9, 21, 1
_SURVEYED_FREQ, _NOISE, _TIME, _TIME_BUSY = 1, 2, 4, 5


def attributes(message: bytes) -> Attributes:
    return nested(message[_HEADERS_BYTES:])


def interface(reply: Attributes) -> Interface | None:
    """None for a P2P device, which is no network interface and has no name."""
    if _IFNAME not in reply:
        return None
    links = map(nested, nested(reply.get(_MLO_LINKS)).values())
    return Interface(
        reply[_IFNAME].rstrip(b"\0").decode(errors="surrogateescape"),
        number(reply, _IFINDEX, "I"),
        number(reply, _WIPHY, "I"),
        {_STATION: "managed", _MONITOR: "monitor"}.get(number(reply, _IFTYPE, "I"), "other"),
        reply[_MAC].hex(":"),
        *_channel(reply),
        links=tuple(Link(number(each, _MLO_LINK_ID), each[_MAC].hex(":"), *_channel(each)) for each in links),
    )


def link_bssids(scan: Iterable[Attributes]) -> dict[int, str]:
    """By link, the AP's address on a multi-link connection. A station dump gives only its device's."""
    networks = (nested(reply.get(_BSS)) for reply in scan)
    joined = (each for each in networks if number(each, _BSS_STATUS, "I") == _ASSOCIATED)
    return {number(each, _BSS_LINK_ID): each[_BSSID].hex(":") for each in joined if _BSS_LINK_ID in each}


def peer(reply: Attributes) -> Peer | None:
    info = nested(reply.get(_STA_INFO))
    if _STA_FLAGS in info:
        known, flags = struct.unpack("II", info[_STA_FLAGS])
        # The AP is listed from the first authentication frame, long before data can flow.
        if known & _AUTHORIZED & ~flags or known & _TDLS_PEER & flags:
            return None
    signal_dbm = number(info, _SIGNAL, "b")
    return Peer(
        reply[_MAC].hex(":"),
        signal_dbm if signal_dbm and -128 < signal_dbm < 0 else None,
        number(info, _CONNECTED_TIME, "I"),
        info.get(_RX_BITRATE, b""),
    )


def sample(of: Peer, time_ns: int, rx_bytes: int) -> LinkSample:
    rate = nested(of.rx_rate)
    bare = LinkSample(time_ns, of.bssid, rx_bytes, of.signal_dbm)
    width_mhz = next((mhz for flag, mhz in _RATE_WIDTHS_MHZ.items() if flag in rate), 20)
    rated = bare._replace(
        bandwidth_mhz=None if _RESOURCE_UNITS & rate.keys() else width_mhz,
        guard_interval_us=0.4 if _SHORT_GI in rate else 0.8,
    )
    for phy, (mcs, nss, guard) in _MCS_NSS_GI.items():
        if mcs in rate:
            if guard is not None:
                rated = rated._replace(
                    guard_interval_us=0.8 * 2 ** number(rate, guard) if guard in rate else None
                )
            return rated._replace(phy=phy, mcs=number(rate, mcs), nss=number(rate, nss) or None)
    if (index := number(rate, _HT_MCS)) is not None:
        equal = index < 32  # the rest modulate each stream differently
        return rated._replace(
            phy="ht", mcs=index % 8 if equal else None, nss=index // 8 + 1 if equal else None
        )
    # brcmfmac gives every rate as a bare number, so only the old rates are taken for legacy frames.
    rate_mbps = (number(rate, _BITRATE32, "I") or number(rate, _BITRATE, "H") or 0) / 10
    return bare._replace(phy="legacy", rate_mbps=rate_mbps) if rate_mbps in _LEGACY_MBPS else bare


def channel_survey(reply: Attributes) -> ChannelSurvey:
    info = nested(reply.get(_SURVEY_INFO))
    return ChannelSurvey(
        number(info, _SURVEYED_FREQ, "I") or 0,
        number(info, _TIME, "Q"),
        number(info, _TIME_BUSY, "Q"),
        number(info, _NOISE, "b"),
    )


def abilities(parts: Iterable[Attributes], phy: int) -> Abilities:
    """From a split dump, which spreads each band over many messages."""
    monitor = False
    pieces: dict[float, list[Attributes]] = {}
    for part in (each for each in parts if number(each, _WIPHY, "I") == phy):
        monitor |= _MONITOR in nested(part.get(_IFTYPES))
        for index, piece in nested(part.get(_WIPHY_BANDS)).items():
            if index in _BANDS:
                pieces.setdefault(_BANDS[index], []).append(nested(piece))
    return Abilities(monitor, {band: _band_abilities(band, each) for band, each in pieces.items()})


def _band_abilities(band: float, pieces: list[Attributes]) -> BandAbilities:
    channels = [nested(each) for piece in pieces for each in nested(piece.get(_FREQS)).values()]
    whole = {key: value for piece in pieces for key, value in piece.items()}
    widest_mhz = {}
    if _HT_CAPA in whole:
        widest_mhz["ht"] = 40 if number(whole, _HT_CAPA, "H") & _HT_40 else 20
    if _VHT_CAPA in whole:
        widest_mhz["vht"] = 160 if number(whole, _VHT_CAPA, "I") & _VHT_160 else 80
    for role in map(nested, nested(whole.get(_IFTYPE_DATA)).values()):
        if _STATION in nested(role.get(_FOR_IFTYPES)) and _HE_PHY in role:
            bits = {_HE_40_AT_2G: 40} if band == 2.4 else {_HE_80: 80, _HE_160: 160}
            widest_mhz["he"] = max((mhz for bit, mhz in bits.items() if role[_HE_PHY][0] & bit), default=20)
            if _EHT_PHY in role:
                widest_mhz["eht"] = widest_mhz["he"]
    return BandAbilities(
        frozenset(number(each, _FREQ, "I") for each in channels if _DISABLED not in each),
        {phy: mhz for phy, mhz in widest_mhz.items() if phy in PHYS_IN_BAND[band]},
    )


def _channel(reply: Attributes) -> tuple[int | None, int | None]:
    return number(reply, _WIPHY_FREQ, "I"), _WIDTHS_MHZ.get(number(reply, _CHANNEL_WIDTH, "I"))


def number(found: Attributes, key: int, layout: str = "B") -> Any:
    """None if it is missing."""
    return struct.unpack_from(layout, found[key])[0] if key in found else None


def nested(data: bytes | None) -> Attributes:
    found, at = {}, 0
    while data and at + 4 <= len(data):
        size, key = struct.unpack_from("HH", data, at)
        found[key & 0x3FFF] = data[at + 4 : at + size]  # the two top bits are flags
        at += max(size + -size % 4, 4)
    return found
