"""Frames as Linux hands them to a monitor interface on a WPA2 network: radiotap, 802.11 and a body."""

import struct

import numpy as np

from drivers.equipment.setting import Setting
from drivers.simulated.link import Arrivals

BSSID, STATION, NEIGHBOUR = "02:00:00:00:00:01", "02:00:00:00:00:02", "02:00:00:00:00:03"

_FLAGS, _RATE, _CHANNEL, _SIGNAL, _ANTENNA, _RX_FLAGS, _VHT = (1 << bit for bit in (1, 2, 3, 5, 11, 14, 21))
_ANOTHER_NAMESPACE = 1 << 29 | 1 << 31
_OFDM_5_GHZ = 0x0140
_VHT_WIDTHS = {20: 0, 40: 1, 80: 4, 160: 11}
_QOS_HEADER, _CCMP_HEADER, _LLC, _IP_AND_UDP, _MTU = 26, 8, 8, 28, 1500

# The overall signal comes first, then one namespace for each of two antennas.
_DATA_FRAME = np.dtype(
    [
        *[("version", "<u2"), ("length", "<u2"), ("present", "<u4", 3), ("flags", "<u2")],
        *[("channel", "<u2", 2), ("signal", "i1"), ("padding", "u1"), ("rx_flags", "<u2")],
        *[("vht_known", "<u2"), ("vht_flags", "u1"), ("vht_width", "u1"), ("vht_user", "u1"), ("vht", "V7")],
        ("antennas", "i1", (2, 2)),
        *[("control", "<u2"), ("duration", "<u2"), ("addresses", "V18"), ("sequence", "<u2"), ("qos", "<u2")],
    ]
)


def data_frames(arrivals: Arrivals, setting: Setting) -> list[bytes]:
    """The headers of each datagram's frame."""
    frames = np.zeros(len(arrivals.number), _DATA_FRAME)
    frames["length"] = _DATA_FRAME.itemsize - _QOS_HEADER
    antenna = _SIGNAL | _ANTENNA
    overall = _FLAGS | _CHANNEL | _SIGNAL | _RX_FLAGS | _VHT
    frames["present"] = overall | _ANOTHER_NAMESPACE, antenna | _ANOTHER_NAMESPACE, antenna
    frames["channel"] = setting.frequency_mhz, _OFDM_5_GHZ
    frames["signal"] = arrivals.rssi_dbm
    frames["antennas"][:, :, 0] = arrivals.rssi_dbm[:, None] - (2, 4)  # their powers add up to the whole
    frames["antennas"][:, :, 1] = 0, 1
    frames["vht_known"] = 0x45  # STBC, guard interval and width
    frames["vht_flags"] = (arrivals.nss == 1) | (arrivals.mcs >= 5) << 2  # STBC; short guard interval
    frames["vht_width"] = _VHT_WIDTHS[setting.bandwidth_mhz]
    frames["vht_user"] = arrivals.mcs << 4 | arrivals.nss
    frames["control"] = 0x4288 | arrivals.retry << 11  # protected QoS data from the AP
    frames["duration"] = 48
    frames["addresses"] = _octets(STATION, BSSID, BSSID)
    frames["sequence"] = arrivals.number % 4096 << 4
    headers: list[bytes] = frames.view(f"V{_DATA_FRAME.itemsize}").tolist()
    return headers


def data_body(datagram_bytes: int) -> bytes:
    """As long as the datagram, or its first fragment, with the cipher's header left on."""
    return bytes(_CCMP_HEADER + _LLC + min(_IP_AND_UDP + datagram_bytes, _MTU))


def beacon(bssid: str, setting: Setting, rssi_dbm: int) -> bytes:
    present = _FLAGS | _RATE | _CHANNEL | _SIGNAL
    radiotap = struct.pack("<HHIBBHHb", 0, 15, present, 0, 12, setting.frequency_mhz, _OFDM_5_GHZ, rssi_dbm)
    header = b"\x80\0\0\0" + _octets("ff:ff:ff:ff:ff:ff", bssid, bssid) + b"\0\0"
    return radiotap + header + struct.pack("<QHHBB", 0, 100, 0x0011, 0, 9) + b"simulated"


def _octets(*addresses: str) -> bytes:
    return bytes.fromhex("".join(addresses).replace(":", ""))
