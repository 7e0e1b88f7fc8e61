"""What Wireshark's fields mean, in whichever form they were exported."""

import math
from collections.abc import Callable

import numpy as np

from collector.errors import InputError
from collector.sources.formats.exported import ExportedFrames
from collector.sources.formats.tshark_cells import Cells
from collector.tables.channels import frequencies_mhz
from drivers.frames.addresses import BROADCAST, NO_ADDRESS, parse_address
from drivers.frames.columns import (
    BEACON,
    DATA,
    EHT,
    HE,
    HT,
    LEGACY,
    MANAGEMENT,
    PHYS,
    PROBE_RESPONSE,
    TYPES,
    VHT,
)

Parse = Callable[[str], float]

_BOOLEANS = {"true": "1", "false": "0"}  # Wireshark 4.2 and later spell them out
# By radiotap's code, which for a sideband stands for the frame's width and its place in a wider channel.
_VHT_WIDTHS_MHZ = (20, 40, 20, 20, 80, 40, 40, *[20] * 4, 160, 80, 80, *[40] * 4, *[20] * 8)
_HE_WIDTHS_MHZ = (20, 40, 80, 160, *[math.nan] * 12)  # the others are resource units
_EHT_WIDTHS_MHZ = (20, 40, 80, 160, 320, 320, math.nan, math.nan)
_PHYS = {**dict.fromkeys(range(1, 7), LEGACY), 7: HT, 8: VHT, 11: HE, 12: EHT}
_NULL_FRAME = 4  # the bit of a data frame's subtype


def _whole(cell: str) -> int:
    """The first value of a field that repeats. Of several signals, the first is the combined one."""
    first = cell.partition(",")[0].lower().replace("\u2212", "-")
    if first.startswith("0x"):
        return int(first, 16)
    value = float(_BOOLEANS.get(first, first))  # a spreadsheet may have written -60.0
    if not value.is_integer():
        raise ValueError(cell)
    return int(value)


def _within(low: int, high: int, unknown: tuple[int, ...] = ()) -> Parse:
    def parse(cell: str) -> float:
        value = _whole(cell)
        if not low <= value <= high:
            raise ValueError(cell)
        return math.nan if value in unknown else value

    return parse


def _coded(values: tuple[float, ...]) -> Parse:
    return lambda cell: dict(enumerate(values))[_whole(cell)]


def _seconds(cell: str) -> float:
    return float(cell.replace(",", "."))


def _address(cell: str) -> float:
    return parse_address(cell.partition(",")[0])


_signal = _within(-128, 127, unknown=(0, -128))
_streams, _mcs, _flag = _within(0, 16, unknown=(0,)), _within(0, 15), _within(0, 1)
_frequency = _within(0, 100_000, unknown=(0,))

# For each quantity, the fields that give it. In each row, the first that has a value counts.
FIELDS: dict[str, dict[str, Parse]] = {
    "frame": dict.fromkeys(("frame.number", "frame"), _within(0, 2**53)),
    "time_s": dict.fromkeys(("frame.time_epoch", "time_s", "frame.time_relative"), _seconds),
    # Wireshark's own summary is the last antenna's signal where there are several, so it comes last.
    "rssi_dbm": dict.fromkeys(
        ("radiotap.dbm_antsignal", "ppi.80211-common.dbm.antsignal", "wlan_radio.signal_dbm", "rssi_dbm"),
        _signal,
    ),
    "frequency_mhz": dict.fromkeys(
        ("wlan_radio.frequency", "radiotap.channel.freq", "ppi.80211-common.chan.freq", "frequency_mhz"),
        _frequency,
    ),
    "channel": {"wlan_radio.channel": _within(0, 255, unknown=(0,))},
    "phy": {"wlan_radio.phy": lambda cell: _PHYS.get(_whole(cell), math.nan), "phy": PHYS.index},
    "ht_index": dict.fromkeys(("wlan_radio.11n.mcs_index", "radiotap.mcs.index"), _within(0, 255)),
    "vht_mcs": dict.fromkeys(("wlan_radio.11ac.mcs", "radiotap.vht.mcs.0"), _mcs),
    "he_mcs": dict.fromkeys(("radiotap.he.data_3.data_mcs", "wlan_radio.11ax.mcs"), _mcs),
    "he_nsts": {"radiotap.he.data_6.nsts": _streams},
    "he_stbc": {"radiotap.he.data_3.stbc": _flag},
    "eht_mcs": {"wlan_radio.11be.mcs": _mcs},
    "mcs": {"mcs": _mcs},
    "nss": dict.fromkeys(
        ("wlan_radio.11ac.nss", "radiotap.vht.nss.0", "wlan_radio.11be.nsts", "nss"), _streams
    ),
    "bandwidth_mhz": {
        **dict.fromkeys(
            ("wlan_radio.11ac.bandwidth", "radiotap.vht.bw", "wlan_radio.11n.bandwidth", "radiotap.mcs.bw"),
            _coded(_VHT_WIDTHS_MHZ),
        ),
        "radiotap.he.data_5.data_bw_ru_allocation": _coded(_HE_WIDTHS_MHZ),
        "radiotap.u_sig.common.bw": _coded(_EHT_WIDTHS_MHZ),
        "bandwidth_mhz": _within(1, 320),
    },
    "transmitter": dict.fromkeys(("wlan.ta", "transmitter", "wlan.sa"), _address),
    "receiver": dict.fromkeys(("wlan.ra", "receiver", "wlan.da"), _address),
    "bssid": {"wlan.bssid": _address},
    "to_ap": {"wlan.fc.ds": lambda cell: _whole(cell) == 1, "wlan.fc.tods": _flag},
    "type": {
        "wlan.fc.type": _within(0, 3),
        "wlan.fc.type_subtype": lambda cell: min(_whole(cell) >> 4, 3),
        "type": TYPES.index,
    },
    "subtype": dict.fromkeys(
        ("wlan.fc.subtype", "wlan.fc.type_subtype", "subtype"), lambda cell: _whole(cell) & 15
    ),
    "bad_fcs": {"radiotap.flags.badfcs": _flag, "bad_fcs": _flag},
    "wrong_fcs": {"wlan.fcs.status": lambda cell: _whole(cell) == 0},
    "sent": {"sent": _flag},
    "length_bytes": dict.fromkeys(("frame.len", "length_bytes"), _within(0, 2**32)),
}
_SSID = "wlan.ssid"
WANTED = frozenset({_SSID, *(field for fields in FIELDS.values() for field in fields)})


def frames_of(cells: Cells) -> ExportedFrames:
    if not any(field in cells for field in FIELDS["rssi_dbm"]):
        raise InputError(
            f"{cells.path} has no field with the signal. Export again with -e radiotap.dbm_antsignal."
        )
    of = {quantity: _first_given(cells, fields) for quantity, fields in FIELDS.items()}
    ht_index = np.where(of["ht_index"] < 32, of["ht_index"], np.nan)  # beyond, the streams' MCS differ
    by_phy = {EHT: of["eht_mcs"], HE: of["he_mcs"], VHT: of["vht_mcs"], HT: of["ht_index"]}
    implied_phy = np.select([~np.isnan(mcs) for mcs in by_phy.values()], list(by_phy), 0)
    has = {quantity: any(field in cells for field in fields) for quantity, fields in FIELDS.items()}
    addressed = has["transmitter"] and has["receiver"]
    transmitter = _filled(of["transmitter" if has["transmitter"] else "bssid"], NO_ADDRESS).astype(np.int64)
    receiver = _filled(of["receiver"], NO_ADDRESS).astype(np.int64)
    beacon = (of["type"] == MANAGEMENT) & np.isin(of["subtype"], (BEACON, PROBE_RESPONSE))
    if addressed and not has["type"]:
        # What is sent to everybody is a beacon, for all that the export tells.
        beacon = (receiver == BROADCAST) & ((of["bssid"] == of["transmitter"]) | (not has["bssid"]))
    not_data = ~np.isnan(of["type"]) & (
        (of["type"] != DATA) | (_filled(of["subtype"], 0).astype(int) & _NULL_FRAME > 0)
    )
    spoilt = (of["bad_fcs"] == 1) | (of["wrong_fcs"] == 1) | (of["sent"] == 1)
    frequency_mhz = of["frequency_mhz"]
    if "wlan_radio.channel" in cells:
        frequency_mhz = _filled(frequency_mhz, frequencies_mhz(of["channel"]))
    return ExportedFrames(
        row=cells.rows,
        frame=_filled(of["frame"], np.arange(1, len(cells) + 1)).astype(np.int64),
        time_s=np.where(np.abs(of["time_s"]) < 1e11, of["time_s"], np.nan),
        rssi_dbm=of["rssi_dbm"],
        frequency_mhz=frequency_mhz,
        phy=np.where(implied_phy > 0, implied_phy, _filled(of["phy"], 0)).astype(np.int8),
        mcs=_filled(of["mcs"], of["eht_mcs"], of["he_mcs"], of["vht_mcs"], ht_index % 8),
        nss=_filled(
            of["nss"], np.ceil(of["he_nsts"] / np.where(of["he_stbc"] == 1, 2, 1)), ht_index // 8 + 1
        ),
        bandwidth_mhz=of["bandwidth_mhz"],
        transmitter=transmitter,
        receiver=receiver,
        length_bytes=of["length_bytes"],
        to_ap=(of["to_ap"] == 1) | (of["bssid"] == of["receiver"]),
        good_data=~not_data & ~spoilt & ((transmitter >= 0) & (receiver >= 0) | (not addressed)),
        good_beacon=beacon & ~spoilt,
        addressed=addressed,
        ssids=_ssids(cells, transmitter, beacon),
    )


def _ssids(cells: Cells, transmitter: np.ndarray, beacon: np.ndarray) -> dict[int, str]:
    if _SSID not in cells:
        return {}
    rows = np.flatnonzero(beacon)
    named = zip(transmitter[rows].tolist(), cells.texts(_SSID, rows), strict=True)
    return {sender: _ssid(cell) for sender, cell in named if cell and cell != "<MISSING>"}


def _ssid(cell: str) -> str:
    """From Wireshark 4.0 on it is in hexadecimal."""
    try:
        name = bytes.fromhex(cell.replace(":", "")).rstrip(b"\0").decode()
    except ValueError:
        return cell
    return name if name.isprintable() else cell


def _first_given(cells: Cells, fields: dict[str, Parse]) -> np.ndarray:
    given = [cells.numbers(field, parse) for field, parse in fields.items() if field in cells]
    return _filled(*given) if given else np.broadcast_to(np.nan, len(cells))


def _filled(values: np.ndarray, *fallbacks: np.ndarray | float) -> np.ndarray:
    for fallback in fallbacks:
        values = np.where(np.isnan(values), fallback, values)
    return values
