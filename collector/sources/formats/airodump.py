"""airodump-ng's `-01.csv`, with a row for each AP, and `-01.log.csv`, with a row for each frame."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from collector.files.text import read_text
from collector.sources.formats.definition import Format, Reading
from collector.sources.formats.exported import ExportedFrames
from collector.tables.channels import frequencies_mhz
from collector.tables.problems import row_error
from drivers.frames import parse_address

_SUMMARY_HEADER = re.compile(r"BSSID, ?First time seen, ?Last time seen, ?channel,.* ?ESSID, ?Key")
_LOG_HEADER = re.compile(r"LocalTime, ?GPSTime, ?ESSID, ?BSSID, ?Power,.* ?Type")
# An SSID may hold commas, and is not quoted.
_BSSID, _POWER = r"(?P<bssid>(?:[0-9a-fA-F]{2}:){5}[0-9a-fA-F]{2})", r" *(?P<power>-?[0-9]{1,3})"
_SUMMARY_ROW = re.compile(
    rf"{_BSSID},(?:[^,]*,){{2}} *(?P<channel>-?[0-9]{{1,3}}),(?:[^,]*,){{4}}{_POWER},(?:[^,]*,){{4}}"
    r" ?(?P<ssid>.*),[^,]*"
)
_LOG_ROW = re.compile(rf"(?:[^,]*,){{2}}(?P<ssid>.*), ?{_BSSID},{_POWER},.*, ?(?P<type>AP|Client) *")
_NO_READING = (0, -1)


def _frames(path: Path, reading: Reading) -> Iterator[ExportedFrames]:
    readings, ssids, pattern = [], {}, _SUMMARY_ROW
    for row, line in enumerate(read_text(path).split("\n"), 1):
        if line.startswith("Station MAC"):
            break
        if _LOG_HEADER.match(line):
            pattern = _LOG_ROW
        elif line.strip(", \t") and not _SUMMARY_HEADER.match(line):
            found = pattern.fullmatch(line[:1000])
            if found is None:
                raise row_error(path, [row], "this is not a row as airodump-ng writes them. Remove it.")
            if found.groupdict().get("type") != "Client" and int(found["power"]) not in _NO_READING:
                readings.append({"row": row, **_reading(found)})
                ssids[readings[-1]["transmitter"]] = found["ssid"]
    reading.warn("airodump-ng's Power is read as the RSSI of each AP. Its rows of clients are left out.")
    yield ExportedFrames.of(readings, method="scan", ssids=ssids)


def _reading(found: re.Match[str]) -> dict[str, Any]:
    known: dict[str, Any] = {"transmitter": parse_address(found["bssid"])}
    if abs(power := int(found["power"])) < 128:
        known["rssi_dbm"] = power
    if 0 < (channel := int(found.groupdict().get("channel", 0))) < 234:
        known["frequency_mhz"] = float(frequencies_mhz(np.array(channel)))
    return known


FORMAT = Format(
    "airodump-ng's CSV",
    lambda head: any(
        header.fullmatch(line.strip()) for line in head.lines[:1] for header in (_SUMMARY_HEADER, _LOG_HEADER)
    ),
    frames=_frames,
)
