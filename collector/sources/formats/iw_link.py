"""What `iw dev X link` printed, again and again. `station dump` and `scan` print the same lines."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from collector.errors import InputError
from collector.files.text import read_text
from collector.sources.formats.definition import Format, Reading
from collector.sources.formats.exported import ExportedFrames
from drivers.equipment.ssid import ssid_text
from drivers.frames import parse_address
from drivers.frames.columns import EHT, HE, HT, LEGACY, VHT

# A logger may have put a time before each line.
_ENTRY = re.compile(
    r"(Connected to|Station|BSS) ((?:[0-9a-fA-F]{2}:){5}[0-9a-fA-F]{2}) ?\(on |\b(Not connected)\.\s*$",
    re.MULTILINE,
)
_SIGNAL = re.compile(r"(?<![a-z] )\bsignal:\s+(-?[0-9]{1,3}(?:\.[0-9]+)?) (?:\[[^\]\n]*\] )?dBm")
_FREQUENCY = re.compile(r"\bfreq: ([0-9]{4})\b")
_SSID = re.compile(r"\bSSID: (.*)")
_BITRATE = re.compile(r"\b([rt]x) bitrate:\s+(.*)")
_MCS = re.compile(r"\b(VHT-|HE-|EHT-)?MCS ([0-9]{1,2})\b")
_NSS = re.compile(r"-NSS ([0-9]{1,2})\b")
_WIDTH = re.compile(r"\b(40|80|160|320|80P80)MHz")
_ESCAPE = re.compile(rb"\\x([0-9a-f]{2})")
_COLOUR = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")
_PHYS = {None: HT, "VHT-": VHT, "HE-": HE, "EHT-": EHT}


def _frames(path: Path, reading: Reading) -> Iterator[ExportedFrames]:
    text = _plain(read_text(path))
    entries = list(_ENTRY.finditer(text))
    ends = [*(entry.start() for entry in entries[1:]), len(text)]
    # The laptop's own rate is another transmitter's at another power, so it is only the last resort.
    direction = "rx" if "rx bitrate:" in text else "tx"
    readings, ssids, row, counted_to = [], {}, 1, 0
    for entry, end in zip(entries, ends, strict=False):
        row, counted_to = row + text.count("\n", counted_to, entry.start()), entry.start()
        if entry[3]:
            continue
        lines, sender = text[entry.end() : end], parse_address(entry[2])
        if len(_SIGNAL.findall(lines)) > 1:
            raise InputError(
                f"{path}, row {row}: one entry has several signals. Log the whole output of `iw dev X link`."
            )
        readings.append({"row": row, "transmitter": sender, **_reading(lines, direction)})
        if name := _SSID.search(lines):
            ssids[sender] = _unescaped(name[1])
    if 0 < len(readings) < len(entries):
        reading.warn(
            f"{path}: the laptop was not connected in {len(entries) - len(readings):,} of {len(entries):,} "
            "entries. The others are used, so the mean is on the strong side."
        )
    if direction == "tx" and any("mcs" in each for each in readings):
        reading.warn("A log of `iw` has no rx bitrate, so its MCS and NSS are the laptop's, not the AP's.")
    scanned = any(entry[1] == "BSS" for entry in entries)
    yield ExportedFrames.of(readings, method="scan" if scanned else "station", ssids=ssids)


def _plain(text: str) -> str:
    """As it was before a terminal or a web page had it."""
    return _COLOUR.sub("", text).replace("\xa0", " ").replace("\u2212", "-")


def _reading(lines: str, direction: str) -> dict[str, Any]:
    found: dict[str, Any] = {}
    if (signal := _SIGNAL.search(lines)) and 0 < abs(float(signal[1])) < 128:
        found["rssi_dbm"] = round(float(signal[1]))
    if frequency := _FREQUENCY.search(lines):
        found["frequency_mhz"] = int(frequency[1])
    rate = dict(_BITRATE.findall(lines)).get(direction, "")
    if mcs := _MCS.search(rate):
        index, streams, width = int(mcs[2]), _NSS.search(rate), _WIDTH.search(rate)
        found |= {"phy": _PHYS[mcs[1]], "bandwidth_mhz": int(width[1].replace("80P8", "16")) if width else 20}
        if mcs[1] and index < 16:
            found |= {"mcs": index} | ({"nss": int(streams[1])} if streams and int(streams[1]) else {})
        elif not mcs[1] and index < 32:
            found |= {"mcs": index % 8, "nss": index // 8 + 1}
    elif re.fullmatch(r"([0-9]|[1-4][0-9]|5[0-4])\.[05] MBit/s", rate.strip()):
        found["phy"] = LEGACY
    return found


def _unescaped(ssid: str) -> str:
    raw = _ESCAPE.sub(lambda code: bytes.fromhex(code[1].decode()), ssid.encode())
    return ssid_text(raw)


FORMAT = Format("a log of `iw`", lambda head: _ENTRY.search(_plain(head.text)), frames=_frames)
