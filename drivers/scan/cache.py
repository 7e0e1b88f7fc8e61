"""The kernel's list of the networks that it has heard. It keeps each for half a minute, so age matters."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from drivers.equipment.ssid import ssid_text
from drivers.monitor.replies import Attributes, nested, number

_BSS = 47  # enum nl80211_attrs
# enum nl80211_bss
_BSSID, _FREQUENCY, _CAPABILITY, _ELEMENTS, _SIGNAL_MBM, _SEEN_MS_AGO, _BEACON_ELEMENTS = (
    1,
    2,
    5,
    6,
    7,
    10,
    11,
)
_ESS = 0x1  # the capability of an AP, which an ad hoc or mesh station lacks
_SSID, _REDUCED_NEIGHBOUR_REPORT, _VENDOR = 0, 201, 221
_WIFI_DIRECT = bytes.fromhex("506f9a09")


@dataclass(frozen=True)
class Entry:
    bssid: str
    ssid: str
    frequency_mhz: int
    rssi_dbm: float | None  # None where the driver has no figure in dBm
    age_s: float | None
    names_neighbours: bool  # as an AP must that has a 6 GHz radio too


def entries(dump: Iterable[Attributes]) -> list[Entry]:
    """One for each BSSID and channel. Phones and printers that announce themselves are no APs."""
    found: dict[tuple[str, int], Entry] = {}
    for entry in filter(None, (_entry(nested(reply.get(_BSS))) for reply in dump)):
        # A hidden network is listed twice: from its beacons, and with its name from an answer to a probe.
        twins = [entry, *filter(None, [found.get((entry.bssid, entry.frequency_mhz))])]
        youngest = min(twins, key=lambda each: float("inf") if each.age_s is None else each.age_s)
        found[entry.bssid, entry.frequency_mhz] = replace(youngest, ssid=max(each.ssid for each in twins))
    return list(found.values())


def _entry(bss: Attributes) -> Entry | None:
    if _BSSID not in bss or _FREQUENCY not in bss or not (number(bss, _CAPABILITY, "H") or 0) & _ESS:
        return None
    elements = [each for key in (_ELEMENTS, _BEACON_ELEMENTS) for each in _elements(bss.get(key, b""))]
    name = next((body for kind, body in elements if kind == _SSID), b"")
    # An AP that manages such devices has the element too, but a group that a device runs is named so.
    if name.startswith(b"DIRECT-") and any(
        kind == _VENDOR and body.startswith(_WIFI_DIRECT) for kind, body in elements
    ):
        return None
    signal_mbm, age_ms = number(bss, _SIGNAL_MBM, "i"), number(bss, _SEEN_MS_AGO, "I")
    return Entry(
        bss[_BSSID].hex(":"),
        ssid_text(name),
        number(bss, _FREQUENCY, "I"),
        signal_mbm / 100 if signal_mbm is not None and -12_700 < signal_mbm < 0 else None,
        None if age_ms is None else age_ms / 1000,
        any(kind == _REDUCED_NEIGHBOUR_REPORT for kind, _ in elements),
    )


def _elements(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Anyone in range wrote these bytes. An element that is cut short ends the list."""
    at = 0
    while at + 2 <= len(data) and (end := at + 2 + data[at + 1]) <= len(data):
        yield data[at], data[at + 2 : end]
        at = end
