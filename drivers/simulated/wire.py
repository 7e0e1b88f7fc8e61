"""Frames as Linux hands them to a monitor interface on a WPA2 network: radiotap, 802.11 and a body."""

import struct
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drivers.equipment.setting import Setting
from drivers.simulated.link import Arrivals, phy_of

BSSID, STATION, NEIGHBOUR = "02:00:00:00:00:01", "02:00:00:00:00:02", "02:00:00:00:00:03"

_FLAGS, _RATE, _CHANNEL, _SIGNAL, _ANTENNA, _RX_FLAGS = (1 << bit for bit in (1, 2, 3, 5, 11, 14))
_ANOTHER_NAMESPACE = 1 << 29 | 1 << 31
_QOS_HEADER, _CCMP_HEADER, _LLC, _IP_AND_UDP, _MTU = 26, 8, 8, 28, 1500
_WIDTH_CODES = {20: 0, 40: 1, 80: 2, 160: 3}
_VHT_WIDTHS = {20: 0, 40: 1, 80: 4, 160: 11}

_Fields = list[tuple[Any, ...]]
# The overall signal comes first, then one namespace for each of two antennas. EHT's tagged fields come last.
_ANTENNAS: _Fields = [("antennas", "i1", (2, 2))]
_PHY_FIELDS: dict[str, tuple[int, _Fields]] = {
    "ht": (1 << 19, [("ht", "u1", 3), *_ANTENNAS]),
    "vht": (1 << 21, [("vht", "u1", 12), *_ANTENNAS]),
    "he": (1 << 23, [("he", "<u2", 6), *_ANTENNAS]),
    "eht": (1 << 28, [("aligned", "V2"), ("u_sig", "<u4", 4), ("eht", "<u4", 12)]),
}


def data_frames(arrivals: Arrivals, setting: Setting, bssid: str) -> list[bytes]:
    """The headers of each datagram's frame."""
    phy = phy_of(setting)
    present, fields = _PHY_FIELDS[phy]
    present |= _FLAGS | _CHANNEL | _SIGNAL | _RX_FLAGS
    antenna = _SIGNAL | _ANTENNA
    words = (
        [present] if phy == "eht" else [present | _ANOTHER_NAMESPACE, antenna | _ANOTHER_NAMESPACE, antenna]
    )
    layout: _Fields = [
        *[("version", "<u2"), ("length", "<u2"), ("present", "<u4", (len(words),)), ("flags", "<u2")],
        *[("channel", "<u2", 2), ("signal", "i1"), ("padding", "u1"), ("rx_flags", "<u2"), *fields],
        *[("control", "<u2"), ("duration", "<u2"), ("addresses", "V18"), ("sequence", "<u2"), ("qos", "<u2")],
    ]
    frames = np.zeros(len(arrivals.number), layout)
    frames["length"] = frames.itemsize - _QOS_HEADER
    frames["present"] = words
    frames["channel"] = _channel(setting)
    frames["signal"] = arrivals.rssi_dbm
    if phy != "eht":
        frames["antennas"][:, :, 0] = arrivals.rssi_dbm[:, None] - (2, 4)  # their powers add up to the whole
        frames["antennas"][:, :, 1] = 0, 1
    _write_rate(frames, phy, arrivals, setting.bandwidth_mhz)
    frames["control"] = 0x4288 | arrivals.retry << 11  # protected QoS data from the AP
    frames["duration"] = 48
    frames["addresses"] = _octets(STATION, bssid, bssid)
    frames["sequence"] = arrivals.number % 4096 << 4
    headers: list[bytes] = frames.view(f"V{frames.itemsize}").tolist()
    return headers


def _write_rate(frames: NDArray[Any], phy: str, arrivals: Arrivals, bandwidth_mhz: int) -> None:
    """By radiotap.org's fields MCS, VHT, HE, U-SIG and EHT. Each begins with bits for what is known."""
    mcs, nss, field, width = arrivals.mcs, arrivals.nss, frames[phy], _WIDTH_CODES[bandwidth_mhz]
    short_guard = (mcs >= 5) << 2
    if phy == "ht":
        field[:, 0], field[:, 1], field[:, 2] = 0x07, width | short_guard, mcs + 8 * (nss - 1)
    elif phy == "vht":
        field[:, 0], field[:, 2] = 0x45, (nss == 1) | short_guard  # one stream goes with STBC
        field[:, 3], field[:, 4] = _VHT_WIDTHS[bandwidth_mhz], mcs << 4 | nss
    elif phy == "he":
        field[:, 0], field[:, 1], field[:, 2], field[:, 4], field[:, 5] = 0x4220, 0x02, mcs << 8, width, nss
    else:
        frames["u_sig"][:, :2] = 33 | 12 << 16, 0x02 | width << 15
        field[:, :2] = 34 | 44 << 16, 0x04
        field[:, 11] = 0x92 | mcs << 20 | (nss - 1) << 24


def data_body(datagram_bytes: int) -> bytes:
    """As long as the datagram, or its first fragment, with the cipher's header left on."""
    return bytes(_CCMP_HEADER + _LLC + min(_IP_AND_UDP + datagram_bytes, _MTU))


def beacon(bssid: str, setting: Setting, rssi_dbm: int) -> bytes:
    present = _FLAGS | _RATE | _CHANNEL | _SIGNAL
    radiotap = struct.pack("<HHIBBHHb", 0, 15, present, 0, 12, *_channel(setting), rssi_dbm)
    header = b"\x80\0\0\0" + _octets("ff:ff:ff:ff:ff:ff", bssid, bssid) + b"\0\0"
    return radiotap + header + struct.pack("<QHHBB", 0, 100, 0x0011, 0, 9) + b"simulated"


def _channel(setting: Setting) -> tuple[int, int]:
    """The frequency, and the flags for OFDM in its band. mac80211 marks 6 GHz as 5."""
    return setting.frequency_mhz, 0x0480 if setting.band == 2.4 else 0x0140


def _octets(*addresses: str) -> bytes:
    return bytes.fromhex("".join(addresses).replace(":", ""))
