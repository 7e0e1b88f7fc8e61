"""Where the fields of radiotap headers lie.

All the headers of a batch are walked in step, one presence bit at a time, so the cost does not depend on
how many layouts are mixed.
"""

from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drivers.frames import limits
from drivers.frames.records import Bytes, Integers, gather, integers


class RadiotapField(IntEnum):
    """The presence bits that we read."""

    FLAGS = 1
    RATE = 2
    CHANNEL = 3
    SIGNAL = 5
    NOISE = 6
    RX_FLAGS = 14
    TX_FLAGS = 15
    XCHANNEL = 18
    HT = 19
    VHT = 21
    HE = 23
    NO_PSDU = 26
    TLVS = 28


# The size and alignment of bits 0 to 27, from radiotap.org. FHSS (4) is aligned as Linux and Wireshark do.
_SHAPES = (
    *((8, 8), (1, 1), (1, 1), (4, 2), (2, 2), (1, 1), (1, 1), (2, 2), (2, 2), (2, 2)),
    *((1, 1), (1, 1), (1, 1), (1, 1), (2, 2), (2, 2), (1, 1), (1, 1), (8, 4), (3, 1)),
    *((8, 4), (12, 2), (12, 8), (12, 2), (12, 2), (6, 2), (1, 1), (4, 2)),
)
_WANTED_BITS = sum(1 << field for field in RadiotapField)
_FIELD_BITS = (1 << 29) - 1
_RADIOTAP_NEXT, _VENDOR_NEXT = 1 << 29, 1 << 30
_BEYOND = limits.RADIO_HEADER_BYTES + 8  # a cursor here finds nothing more

_Narrow = NDArray[np.int32]  # half the bytes to move
_Words = list[tuple[Integers | slice, _Narrow]]


class Layout(NamedTuple):
    offsets: dict[int, _Narrow]  # by field: its first offset in each header, or 0 where there is none
    broken: Integers  # the headers whose presence words do not end


def locate(buffer: Bytes, start: Integers, header_bytes: Integers) -> Layout:
    count, length = len(start), header_bytes.astype(np.int32)
    words, cursor, broken = _presence_words(buffer, start, length)
    offsets: dict[int, _Narrow] = {}
    has_tlvs, in_vendor, continued = np.zeros((3, count), np.bool_)

    for rows, word in words[: _depth_needed(words)]:
        at, end = cursor[rows], length[rows]
        ours = (word & _FIELD_BITS) * ~in_vendor[rows]
        # No field is defined above bit 31, and without its size nothing after it can be found.
        at[continued[rows] & (ours != 0)] = _BEYOND
        has_tlvs[rows] |= ours & (1 << RadiotapField.TLVS) != 0
        for bit, offset in _place(ours, at):
            found = offset * (offset + _SHAPES[bit][0] <= end)
            if bit not in offsets:
                offsets[bit] = np.zeros(count, np.int32)
                offsets[bit][rows] = found
            else:  # later ones describe a single antenna
                earlier = offsets[bit][rows]
                offsets[bit][rows] = np.where(earlier, earlier, found)

        vendor = word & _VENDOR_NEXT != 0
        if vendor.any():
            header = np.minimum((at[vendor] + 1) & -2, end[vendor])
            at[vendor] = header + 6 + integers(buffer, start[rows][vendor] + header + 4, "<u2")
        same_namespace = word & (_RADIOTAP_NEXT | _VENDOR_NEXT) == 0
        in_vendor[rows] = vendor | (in_vendor[rows] & same_namespace)
        continued[rows] = same_namespace
        cursor[rows] = at

    if has_tlvs.any():  # they follow the fields of every namespace
        offsets[RadiotapField.TLVS] = ((cursor + 3) & -4) * (has_tlvs & (cursor < length))
    return Layout(offsets, broken)


def _presence_words(buffer: Bytes, start: Integers, length: _Narrow) -> tuple[_Words, _Narrow, Integers]:
    """Each depth's headers and their words; where each header's data begins; the broken headers."""
    word = gather(buffer, start + 4, "<i4")
    words: _Words = [(slice(None), word)]
    cursor = np.full(len(start), 8, np.int32)
    rows = np.flatnonzero(word < 0)  # the top bit says that another word follows
    for offset in range(8, 4 + 4 * limits.PRESENCE_WORDS, 4):
        cursor[rows] = offset + 4
        rows = rows[offset + 4 <= length[rows]]
        if not len(rows):
            break
        word = gather(buffer, start[rows] + offset, "<i4")
        words.append((slice(None) if len(rows) == len(start) else rows, word))
        rows = rows[word < 0]
    cursor[rows] = _BEYOND
    return words, cursor, np.flatnonzero(cursor > length)


def _depth_needed(words: _Words) -> int:
    """Linux adds a word for each antenna, which repeats a field of the first. Those need no walk."""
    settled = int(np.bitwise_and.reduce(words[0][1]))
    somewhere = [int(np.bitwise_or.reduce(word)) & _WANTED_BITS for _, word in words]
    if any(bits & 1 << RadiotapField.TLVS for bits in somewhere):
        return len(words)
    return 1 + max((depth for depth, bits in enumerate(somewhere) if bits & ~settled), default=0)


def _place(word: _Narrow, cursor: _Narrow) -> Iterator[tuple[int, _Narrow]]:
    """Moves each cursor past its word's fields, and yields the wanted ones' offsets (0 if absent)."""
    somewhere, everywhere = int(np.bitwise_or.reduce(word)), int(np.bitwise_and.reduce(word))
    for bit, (size, alignment) in enumerate(_SHAPES):
        if somewhere >> bit & 1:
            present = 1 if everywhere >> bit & 1 else word >> bit & 1
            if alignment > 1:
                cursor += -cursor & (alignment - 1) * present
            if _WANTED_BITS >> bit & 1:
                yield bit, cursor * present
            cursor += size * present


def tagged_fields(
    buffer: Bytes, rows: Integers, at: Integers, end: Integers, alignment: Integers
) -> Iterator[tuple[Integers, Integers, Integers, Integers]]:
    """Walks lists of (u16 type, u16 size, data), as radiotap's TLVs and PPI's fields both are.

    Yields, for the first item of every list, then the second and so on: row, type, data's position and size.
    """
    while True:
        size = integers(buffer, np.minimum(at, end) + 2, "<u2")
        whole = at + 4 + size <= end
        rows, at, end, size, alignment = rows[whole], at[whole], end[whole], size[whole], alignment[whole]
        if not len(rows):
            return
        yield rows, gather(buffer, at, "<u2"), at + 4, size
        at = at + 4 + size + (-size & alignment - 1)
