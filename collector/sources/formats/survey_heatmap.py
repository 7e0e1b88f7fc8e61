"""A survey of python-wifi-survey-heatmap: the connected AP, and perhaps a scan, at points on a picture."""

from collections.abc import Iterator
from pathlib import Path

from collector.files.documents import Node
from collector.files.text import read_text
from collector.sources.formats.clicked_points import HEADER, bssid_of, report_left_out
from collector.sources.formats.definition import Format, Reading, cell
from collector.tables.columns import BANDWIDTHS_MHZ

_Link = tuple[str, float | None, float | None]  # SSID, frequency and bandwidth


def _rows(path: Path, reading: Reading) -> Iterator[list[str]]:
    failed, empty, points = [], [], []
    links: dict[str, _Link] = {}
    for number, point in enumerate(Node.parse(read_text(path), path)["survey_points"].each(), 1):
        result = point["result"]
        scan = {bssid_of(key): entry for key, entry in result["scan_results"].by_key().items()}
        # The connected link's signal is fresher than the scan's. Its `tx_power` is the laptop's own.
        entries = scan | {bssid_of(result["mac"].text()): result}
        heard = {bssid: dbm for bssid, entry in entries.items() if (dbm := _rssi_dbm(entry))}
        if point["failed"].value is True:
            failed.append(str(number))
        elif not heard:
            empty.append(str(number))
        else:
            found = {bssid: _link(entries[bssid]) for bssid in heard}
            links = found | links
            points.append(([number, point["x"].number(), point["y"].number()], heard, found, bool(scan)))
    report_left_out(path, len(points), {"failed": failed, "have no signal": empty}, reading.warn)
    yield HEADER
    for place, heard, found, scanned in points:
        for bssid in links if scanned else heard:
            ssid, frequency_mhz, _ = found.get(bssid, links[bssid])
            values = [*place, bssid, ssid, frequency_mhz, links[bssid][2], heard.get(bssid)]
            yield [cell(value) for value in values]


def _rssi_dbm(entry: Node) -> float | None:
    """Despite its name the value is in dBm, unless it came straight from the kernel."""
    level = entry["signal_mbm"].number_or_none()
    return level / 100 if level and level < -200 else level


def _link(entry: Node) -> _Link:
    width_mhz = entry["ch_width"].number_or_none()
    frequency_mhz = entry["frequency"].number_or_none() or None
    if frequency_mhz and frequency_mhz < 10:
        frequency_mhz = round(1000 * frequency_mhz)  # the connected link's is in GHz
    return entry["ssid"].text(), frequency_mhz, width_mhz if width_mhz in BANDWIDTHS_MHZ else None


FORMAT = Format(
    "a survey of python-wifi-survey-heatmap", lambda head: "survey_points" in head.json_keys, rows=_rows
)
