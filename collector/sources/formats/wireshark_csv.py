"""Wireshark's File > Export Packet Dissections > As CSV: whatever columns were on the screen."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from collector.errors import InputError
from collector.files.text import decode, read_bytes
from collector.sources.formats.definition import Format, Head, Reading
from collector.sources.formats.exported import ExportedFrames
from collector.sources.formats.tshark_cells import MAX_EXPORT_BYTES, Cells
from collector.sources.formats.tshark_fields import FIELDS, frames_of
from collector.sources.formats.tshark_layout import split
from collector.sources.formats.wireshark_cells import address, direction, kind, number, ssid
from collector.tables.problems import listed, quoted, row_error

_DEFAULT_TITLES = {"no.", "time", "source", "destination", "protocol", "length", "info"}
# With one of these, somebody has made it a table of measurements.
_GEOMETRY = re.compile(r"(dist(ance)?|location|room|position|file|[xy])(\b|_).*")
# Users title their columns as they like. For each of our fields: the titles that mean it, the best first.
_TITLES = {
    "frame": (r"no\.",),
    "time_s": ("time",),
    "rssi_dbm": (r".*(rssi|signal).*dbm.*", r"(?!.*(noise|%|percent|quality)).*(rssi|signal).*", "dbm"),
    "frequency_mhz": (r".*freq.*",),
    "wlan_radio.channel": (r"(current )?ch(an|annel)?( number)?",),
    "mcs": (r".*\bmcs\b.*",),
    "nss": (r"nss|(number of )?spatial streams.*",),
    "bandwidth_mhz": (r"bandwidth.*|bw|(channel )?width",),
    "transmitter": (r"transmitter.*|ta", r"source( address)?|src"),
    "receiver": (r"receiver.*|ra", r"destination( address)?|dst"),
    "wlan.bssid": (r"bss ?id",),
    "length_bytes": ("length",),
    "info": ("info", r"type/subtype"),
}
_ADDRESSES = ("transmitter", "receiver", "wlan.bssid")
_IP = re.compile(r"[0-9]{1,3}(\.[0-9]{1,3}){3}|[0-9a-f:]*::[0-9a-f:]*|([0-9a-f]{1,4}:){7}[0-9a-f]{1,4}")


def _layout(lines: Sequence[str]) -> tuple[int, str, list[str]] | None:
    """The header's place among the lines, the delimiter and the titles."""
    for place, line in enumerate(lines[:20]):
        for delimiter in ",;\t|":
            titles = split(line, delimiter)
            lower = [title.lower() for title in titles]
            if len(_DEFAULT_TITLES.intersection(lower)) >= (3 if "no." in lower else 4):
                return None if any(map(_GEOMETRY.fullmatch, lower)) else (place, delimiter, titles)
    return None


def _recognises(head: Head) -> bool:
    return _layout(head.text.split("\n", 20)) is not None


def _frames(path: Path, reading: Reading) -> Iterator[ExportedFrames]:
    titles, rows, body = _table(path, reading)
    places = _places(titles, body, reading)
    if "rssi_dbm" not in places:
        raise InputError(
            f"{path} is Wireshark's CSV, but none of its columns is the signal. Give the capture itself; or "
            "in Wireshark apply 802.11 radio information > Signal strength (dBm) as a column, and export "
            "again; or name the column with --column rssi_dbm=HEADER."
        )
    unread = [
        t for n, t in enumerate(titles) if n not in places.values() and t.lower() not in _DEFAULT_TITLES
    ]
    if unread := [quoted(title) for title in unread if title]:
        reading.warn(f"Columns of Wireshark's CSV that are not read: {listed(unread, 12)}.")
    written = {field: [row[place] for row in body] for field, place in places.items()}
    info = written.pop("info", None)
    columns = {field: _each(_cleaner(field), cells) for field, cells in written.items()}
    if "mcs" in columns and "nss" not in columns and _beyond_vht(columns["mcs"]):
        columns["radiotap.mcs.index"] = columns.pop("mcs")
    if "time_s" in columns and not all(map(_is_number, columns["time_s"])):
        del columns["time_s"]  # a date or a time of day
    if info is not None:
        columns |= {"wlan.fc.type_subtype": _each(kind, info), "wlan.fc.tods": _each(direction, info)}
    _check_senders(path, written, columns, reading)
    frames = frames_of(Cells.of(path, columns, rows))
    beacons = np.flatnonzero(frames.good_beacon)
    named = ((int(frames.transmitter[n]), ssid(info[n])) for n in beacons) if info else ()
    yield replace(frames, ssids={sender: name for sender, name in named if name})


def _table(path: Path, reading: Reading) -> tuple[list[str], list[int], list[list[str]]]:
    text = decode(read_bytes(path, MAX_EXPORT_BYTES), str(path)).text
    place, delimiter, titles = _layout(text.split("\n", 20)) or (0, ",", [])
    rows, body, short = [], [], []
    numbered = titles[:1] == ["No."]
    for row, line in enumerate(io.StringIO(text), 1):
        cells = _split(line.rstrip("\n"), delimiter, len(titles)) if row > place + 1 else []
        if not any(cells) or cells == titles:
            continue
        if any(cells[len(titles) :]):
            raise row_error(path, [row], f"there are more cells than the {len(titles)} titles. Export again.")
        if len(cells) < len(titles) or (numbered and not cells[0][:1].isdigit()):  # a total, say
            short.append(row)
            continue
        rows.append(row)
        body.append(cells)
    if short:
        reading.warn(f"{path}: rows that are no whole frame are left out: {listed(short)}.")
    return titles, rows, body


def _split(line: str, delimiter: str, width: int) -> list[str]:
    """Some versions write the quotes around an SSID as they are, and others put a backslash before them."""
    if line[:1] == '"' == line[-1:] and len(cells := line[1:-1].split(f'"{delimiter}"')) == width:
        return [cell.strip() for cell in cells]
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return ["?"]
    return [cell.strip() for cell in cells]


def _places(titles: list[str], body: list[list[str]], reading: Reading) -> dict[str, int]:
    lower, places = [title.lower() for title in titles], {}
    for field, patterns in _TITLES.items():
        ours = {"wlan_radio.channel": "channel", "wlan.bssid": "bssid"}.get(field, field)
        if (chosen := reading.columns.get(ours, "\n").lower()) in lower:
            places[field] = lower.index(chosen)
            reading.mapped.add(ours)
            continue
        found = [n for pattern in patterns for n, title in enumerate(lower) if re.fullmatch(pattern, title)]
        # A column that the capture's driver never filled is no rival.
        found.sort(key=lambda n: not any(row[n] for row in body))
        if found:
            places[field] = found[0]
    return places


def _cleaner(field: str) -> Callable[[str], str]:
    if field in _ADDRESSES:
        return address
    return str if field == "time_s" else number


def _each(clean: Callable[[str], str], cells: list[str]) -> list[str]:
    cleaned = {cell: clean(cell) for cell in set(cells)}
    return [cleaned[cell] for cell in cells]


def _is_number(cell: str) -> bool:
    try:
        return not cell or math.isfinite(FIELDS["time_s"]["time_s"](cell))
    except ValueError:
        return False


def _beyond_vht(cells: list[str]) -> bool:
    """Only an HT index, which counts the streams too, goes past 13."""
    return any(cell.isdecimal() and int(cell[:4]) > 13 for cell in set(cells))


def _check_senders(
    path: Path, written: dict[str, list[str]], columns: dict[str, list[str]], reading: Reading
) -> None:
    senders = sorted(set(written.get("transmitter", ())) - {""})
    if short := [each for each in senders if address(each).startswith("00:00:00:") and "_" in each]:
        reading.warn(
            "Wireshark put a vendor's name for the first half of some addresses. They are shown with "
            "00:00:00 in its place, and --bssid finds them by their second half."
        )
    if short or any(columns.get("transmitter", ())):
        return
    if len(hosts := list(filter(_IP.fullmatch, senders))) > 1:
        raise InputError(
            f"{path} is Wireshark's CSV with IP addresses ({listed(hosts, 3)}), which do not say whose radio "
            "sent a frame. Give the capture itself, or export again with the columns Transmitter address and "
            "Receiver address."
        )
    for field in _ADDRESSES:
        columns.pop(field, None)


FORMAT = Format("Wireshark's CSV", _recognises, frames=_frames)
