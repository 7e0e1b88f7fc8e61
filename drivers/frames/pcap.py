"""The pcap container, read and written."""

import struct
from collections.abc import Iterator
from itertools import repeat

import numpy as np

from drivers.errors import CaptureFileError
from drivers.frames import limits
from drivers.frames.columns import Frames
from drivers.frames.link_types import refusal
from drivers.frames.records import RADIO_LINK_TYPES, RADIOTAP, Records, gather, spans
from drivers.frames.stream import BATCH_RECORDS, Window

_MICROSECONDS, _NANOSECONDS = 0xA1B2C3D4, 0xA1B23C4D
# By the first four bytes: the byte order, and the nanoseconds in a tick.
MAGICS = {
    struct.pack(f"{order}I", magic): (order, tick_ns)
    for order in "<>"
    for magic, tick_ns in ((_MICROSECONDS, 1000), (_NANOSECONDS, 1))
}
_FILE_HEADER, _RECORD_HEADER = 24, 16
DAMAGED = "The file is damaged there: copy it again, or keep what comes before with `editcap FILE NEW`."


def read_pcap(window: Window) -> Iterator[Records]:
    header = window.head(_FILE_HEADER)
    if len(header) < _FILE_HEADER:
        raise CaptureFileError("it ends inside the pcap header, before any frame. Copy or capture it again.")
    order, tick_ns = MAGICS[header[:4]]
    link_type = struct.unpack_from(f"{order}I", header, 20)[0] & 0xFFFF  # the top bits describe the FCS
    if link_type not in RADIO_LINK_TYPES:
        raise refusal([link_type])

    first, number = _FILE_HEADER, 1
    while True:
        positions, end = _walk(window, first, order)
        at = np.fromiter(positions, np.int64, len(positions))
        fields = gather(window.buffer, at, "V16").view(f"{order}u4").reshape(-1, 4)
        seconds, ticks, captured, length = np.ascontiguousarray(fields.T, np.int64)
        if len(too_long := np.flatnonzero(captured > limits.RECORD_BYTES)):
            row = too_long[0]
            raise oversized(number + row, window.offset + at[row], captured[row])
        whole = len(at) - (end > window.size)
        records = Records(
            window.buffer,
            at + _RECORD_HEADER,
            captured,
            np.maximum(length, captured),
            seconds * 10**9 + ticks * tick_ns,
            np.full(len(at), link_type),
            np.arange(number, number + len(at)),
        )
        if whole:
            yield records.take(slice(whole))
        first, number = end if whole == len(at) else positions[-1], number + whole
        if whole < BATCH_RECORDS:
            if not window.slide(first):
                return
            first = 0


def _walk(window: Window, position: int, order: str) -> tuple[list[int], int]:
    """Where each record begins, and where the last one ends. This is the only loop over single frames."""
    positions: list[int] = []
    captured_at, data, last = struct.Struct(f"{order}8xI").unpack_from, window.buffer.data, window.size - 16
    for _ in repeat(None, BATCH_RECORDS):
        if position > last:
            break
        positions.append(position)
        position += captured_at(data, position)[0] + 16
    return positions, position


def oversized(number: int, offset: int, size: int) -> CaptureFileError:
    return CaptureFileError(
        f"frame {number:,}, at byte {offset:,}, claims {size:,} bytes, and the limit is "
        f"{limits.RECORD_BYTES:,}. {DAMAGED}"
    )


def pcap_bytes(frames: Frames) -> bytes:
    """A whole file of radiotap records. Each keeps its original length, however short it was cut."""
    records = frames.records
    headers = np.stack([*np.divmod(records.time_ns, 10**9), records.captured, records.length], axis=1)
    sizes = _RECORD_HEADER + records.captured
    at = sizes.cumsum() - sizes
    body = np.empty(sizes.sum(), np.uint8)
    body[at[:, None] + np.arange(_RECORD_HEADER)] = headers.astype("<u4").view(np.uint8)
    body[spans(at + _RECORD_HEADER, records.captured)] = records.buffer[
        spans(records.start, records.captured)
    ]
    return struct.pack("<IHHiIII", _NANOSECONDS, 2, 4, 0, 0, limits.RECORD_BYTES, RADIOTAP) + body.tobytes()
