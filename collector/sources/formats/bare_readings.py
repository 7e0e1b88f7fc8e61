"""One RSSI on each line and nothing else, as a loop around `iw` and `grep` leaves them."""

import re
from collections.abc import Iterator
from pathlib import Path

from collector.files.text import read_text
from collector.sources.formats.definition import Format, Head, Reading
from collector.sources.formats.exported import ExportedFrames
from collector.tables.problems import quoted, row_error

_LINE = re.compile(
    r'(?:signal:\s*)?"?[-\u2212]([0-9]{1,3}(?:[.,]0+|\.[0-9]+)?)(?: ?dBm)?"?[,;]?', re.IGNORECASE
)


def _recognises(head: Head) -> bool:
    return bool(head.lines) and all(_LINE.fullmatch(line.strip()) for line in head.lines[:3])


def _frames(path: Path, reading: Reading) -> Iterator[ExportedFrames]:
    readings = []
    for row, line in enumerate(map(str.strip, read_text(path).split("\n")), 1):
        found = _LINE.fullmatch(line)
        if found and 0 < (level := round(float(found[1].replace(",", ".")))) < 128:
            readings.append({"row": row, "rssi_dbm": -level, "good_data": True})
        elif line:
            raise row_error(path, [row], f"{quoted(line)} is not an RSSI in dBm. Correct it or remove it.")
    yield ExportedFrames.of(readings)


FORMAT = Format("a list of readings", _recognises, frames=_frames)
