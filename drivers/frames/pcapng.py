"""The pcapng container: sections, each with its own byte order and interfaces."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import repeat
from typing import NamedTuple

import numpy as np

from drivers.errors import CaptureFileError
from drivers.frames import limits
from drivers.frames.link_types import refusal
from drivers.frames.pcap import DAMAGED, oversized
from drivers.frames.records import NO_TIME, RADIO_LINK_TYPES, Integers, Records, gather, integers
from drivers.frames.stream import BATCH_RECORDS, Window

MAGIC = b"\n\r\r\n"
BYTE_ORDERS = {b"\x4d\x3c\x2b\x1a": "<", b"\x1a\x2b\x3c\x4d": ">"}
_SECTION, _INTERFACE, _OLD_PACKET, _SIMPLE_PACKET, _PACKET = 0x0A0D0D0A, 1, 2, 3, 6
_SMALLEST_BLOCK = 12
_RESOLUTION_OPTION, _OFFSET_OPTION = 9, 14
_LATEST_S = 2**33  # the year 2242: nanoseconds since 1970 still fit 63 bits


class _Interface(NamedTuple):
    link_type: int
    snap_length: int
    ticks_per_s: int
    offset_s: int


@dataclass
class _Section:
    order: str
    interfaces: list[_Interface] = field(default_factory=list)


def read_pcapng(window: Window) -> Iterator[Records]:
    """The packets of every interface, Wi-Fi or not."""
    section, sections, number, position = _Section("<"), 0, 1, 0
    link_types: set[int] = set()
    while True:
        positions, position = _walk(window, position, section.order)
        if positions:
            records = _read_blocks(window, np.fromiter(positions, np.int64, len(positions)), section, number)
            link_types.update(interface.link_type for interface in section.interfaces)
            number += len(records)
            if len(records):
                yield records
        if len(positions) == BATCH_RECORDS:
            continue

        # The walk stopped at a new section, at damage, or at the edge of the window.
        head = window.buffer[position : min(position + _SMALLEST_BLOCK, window.size)].tobytes()
        if len(head) == _SMALLEST_BLOCK:
            order = BYTE_ORDERS.get(head[8:]) if head[:4] == MAGIC else section.order
            if order is None:
                raise _damaged(window, position, "begins a section with no byte order")
            (size,) = struct.unpack_from(f"{order}I", head, 4)
            if size < _SMALLEST_BLOCK or size % 4 or size > limits.BLOCK_BYTES:
                raise _damaged(
                    window, position, f"claims {size:,} bytes (the limit is {limits.BLOCK_BYTES:,})"
                )
            if position + size <= window.size:
                section, sections, position = _Section(order), sections + 1, position + size
                if sections > limits.SECTIONS:
                    raise CaptureFileError(
                        f"it has more than {limits.SECTIONS:,} sections, which is the limit. "
                        "Rewrite it with `mergecap -F pcap`."
                    )
                continue
        if not window.slide(position):
            break
        position = 0
    if link_types and link_types.isdisjoint(RADIO_LINK_TYPES):
        raise refusal(link_types)
    if not sections:
        raise CaptureFileError(
            "it ends inside the pcapng header, before any frame. Copy or capture it again."
        )


def _walk(window: Window, position: int, order: str) -> tuple[list[int], int]:
    """Where each whole block of this section begins, and where the next would."""
    positions: list[int] = []
    head_at, data, end = struct.Struct(f"{order}II").unpack_from, window.buffer.data, window.size
    for _ in repeat(None, BATCH_RECORDS):  # the zeros after the window's last byte end this too
        kind, size = head_at(data, position)
        following = position + size
        if following > end or size < _SMALLEST_BLOCK or kind == _SECTION:
            break
        positions.append(position)
        position = following
    return positions, position


def _read_blocks(window: Window, at: Integers, section: _Section, number: int) -> Records:
    buffer, u32 = window.buffer, f"{section.order}u4"
    fields = gather(buffer, at, "V28").view(u32).reshape(-1, 7)
    kind, size = fields[:, 0], fields[:, 1].astype(np.int64)
    unequal = (gather(buffer, at + size - 4, u32) != size) | (size & 3 != 0)
    if unequal.any():
        raise _damaged(window, at[unequal][0], "does not end with its length")
    for position, length in zip(at[kind == _INTERFACE], size[kind == _INTERFACE], strict=True):
        if length < 20:
            raise _damaged(window, position, "is too short to describe an interface")
        if len(section.interfaces) == limits.INTERFACES:
            raise _damaged(window, position, f"is over the limit of {limits.INTERFACES:,} interfaces")
        section.interfaces.append(
            _interface(buffer[position + 8 : position + length - 4].tobytes(), section.order)
        )

    packets = (kind == _PACKET) | (kind == _SIMPLE_PACKET) | (kind == _OLD_PACKET)
    at = at[packets]
    kind, size, interface, high, low, captured, length = np.ascontiguousarray(fields[packets].T, np.int64)
    old, simple = kind == _OLD_PACKET, kind == _SIMPLE_PACKET
    interface[old] = integers(buffer, at[old] + 8, f"{section.order}u2")
    length[simple], interface[simple] = interface[simple], 0
    if (unknown := interface >= len(section.interfaces)).any():
        raise _damaged(window, at[unknown][0], "names an interface that the file does not describe")
    if simple.any():
        captured[simple] = np.minimum(length[simple], section.interfaces[0].snap_length or 2**32)
    data_offset = np.where(simple, 12, 28)
    if (overflowing := data_offset + captured + 4 > size).any():
        raise _damaged(window, at[overflowing][0], "is shorter than its packet")

    link_type, time_ns = np.empty((2, len(at)), np.int64)
    for index in np.flatnonzero(np.bincount(interface)):
        rows = interface == index
        link_type[rows] = section.interfaces[index].link_type
        time_ns[rows] = _time_ns(high[rows] << 32 | low[rows], section.interfaces[index])
    time_ns[simple] = NO_TIME
    if len(too_long := np.flatnonzero(captured > limits.RECORD_BYTES)):
        raise oversized(number + too_long[0], window.offset + at[too_long[0]], captured[too_long[0]])
    numbers = np.arange(number, number + len(at))
    return Records(
        buffer, at + data_offset, captured, np.maximum(length, captured), time_ns, link_type, numbers
    )


def _interface(body: bytes, order: str) -> _Interface:
    link_type, _, snap_length = struct.unpack_from(f"{order}HHI", body)
    ticks_per_s, offset_s, position = 10**6, 0, 8
    while position + 4 <= len(body):
        code, size = struct.unpack_from(f"{order}HH", body, position)
        value = body[position + 4 : position + 4 + size]
        if code == 0:
            break
        if code == _RESOLUTION_OPTION and len(value) == 1:
            ticks_per_s = (2 if value[0] & 0x80 else 10) ** (value[0] & 0x7F)
        elif code == _OFFSET_OPTION and len(value) == 8:
            (offset_s,) = struct.unpack(f"{order}q", value)
        position += 4 + size + -size % 4
    return _Interface(link_type, snap_length, ticks_per_s, offset_s)


def _time_ns(ticks: Integers, interface: _Interface) -> Integers:
    if interface.ticks_per_s >= 2**63 or abs(interface.offset_s) > _LATEST_S:
        return np.full(len(ticks), NO_TIME)
    whole, rest = np.divmod(ticks.view(np.uint64), np.uint64(interface.ticks_per_s))
    seconds = np.minimum(whole, 2 * _LATEST_S).astype(np.int64) + interface.offset_s
    nanoseconds = (rest * (10**9 / interface.ticks_per_s)).astype(np.int64)
    return np.where(seconds < _LATEST_S, seconds * 10**9 + nanoseconds, NO_TIME)


def _damaged(window: Window, position: int, how: str) -> CaptureFileError:
    return CaptureFileError(f"the block at byte {window.offset + position:,} {how}. {DAMAGED}")
