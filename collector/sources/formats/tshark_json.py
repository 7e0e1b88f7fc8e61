"""`tshark -T json`, with or without `-e`, which is also Wireshark's export as JSON."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from collector.errors import InputError
from collector.files.text import decode, read_bytes
from collector.sources.formats.definition import Format, Head, Reading
from collector.sources.formats.exported import ExportedFrames
from collector.sources.formats.tshark_cells import MAX_EXPORT_BYTES, Cells
from collector.sources.formats.tshark_fields import WANTED, frames_of

_START = re.compile(r"^\s*\[\s*(?=\{|\]\s*\Z)", re.MULTILINE)
_NEXT = re.compile(r"[^\s,]")
_ENDS = re.compile(r"\]|\Z")


def _recognises(head: Head) -> bool:
    start = _START.search(head.text[:1000])
    if start is None:
        return False
    # tshark writes an empty array when nothing was captured.
    return head.text[start.end()] == "]" or bool(re.search(r'"_source"\s*:\s*\{\s*"layers"', head.text))


def _frames(path: Path, reading: Reading) -> Iterator[ExportedFrames]:
    packets = list(_packets(path, reading))
    fields = {field for packet in packets for field in packet}
    columns = {field: [packet.get(field, "") for packet in packets] for field in fields}
    yield frames_of(Cells.of(path, columns, range(1, len(packets) + 1))) if packets else ExportedFrames.of([])


def _packets(path: Path, reading: Reading) -> Iterator[dict[str, str]]:
    """One at a time, since a whole tree of dissected packets takes ten times its text's memory."""
    text = decode(read_bytes(path, MAX_EXPORT_BYTES), str(path)).text
    decoder, start = json.JSONDecoder(object_pairs_hook=_wanted), _START.search(text)
    position, number = start.end() if start else 0, 0
    while not _ENDS.match(text, position):
        number += 1
        try:
            packet, end = decoder.raw_decode(text, position)
        except (ValueError, RecursionError) as error:
            if number > 1 and text.find('"_source"', getattr(error, "pos", position) + 1) < 0:
                reading.warn(f"{path}: the file ends inside packet {number:,}, which is left out.")
                return
            raise InputError(f"{path}, packet {number:,}: not valid JSON: {error}. Export again.") from None
        yield packet if isinstance(packet, dict) else {}
        following = _NEXT.search(text, end)
        position = following.start() if following else len(text)


def _wanted(pairs: list[tuple[str, Any]]) -> dict[str, str]:
    """An object as the fields in it and below it. Of a key that repeats, as the signal does, the first."""
    found: dict[str, str] = {}
    for key, value in pairs:
        for each in value if isinstance(value, list) else (value,):
            if isinstance(each, dict):
                found = each | found if each else found
            elif key in WANTED and each is not None:
                found.setdefault(key, str(each).encode(errors="replace").decode())
    return found


FORMAT = Format("tshark's JSON", _recognises, frames=_frames)
