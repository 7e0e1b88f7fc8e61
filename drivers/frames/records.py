"""A batch of captured records, left where they lie in one buffer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drivers.equipment.protocols import RawFrame

Bytes = NDArray[np.uint8]
Flags = NDArray[np.bool_]
Floats = NDArray[np.float32]
Integers = NDArray[np.int64]

RADIO_LINK_TYPES = RADIOTAP, PPI, AVS = 127, 192, 163
NO_TIME = np.iinfo(np.int64).min
# Spare bytes after the last record. Decoders read fixed offsets of every record at once, and only then
# discard what lay beyond a record's end.
SLACK = 128


@dataclass(frozen=True, eq=False)
class Records:
    buffer: Bytes
    start: Integers
    captured: Integers
    length: Integers  # before the capture cut it short
    time_ns: Integers
    link_type: Integers
    number: Integers  # from 1, as Wireshark counts

    def __len__(self) -> int:
        return len(self.start)

    @classmethod
    def from_raw(cls, raw: Sequence[RawFrame]) -> Records:
        times, data = zip(*raw, strict=True) if raw else ((), ())
        sizes = np.fromiter(map(len, data), np.int64, len(raw))
        buffer = np.frombuffer(b"".join((*data, bytes(SLACK))), np.uint8)
        link_type, number = np.full(len(raw), RADIOTAP), np.arange(1, len(raw) + 1)
        return cls(buffer, sizes.cumsum() - sizes, sizes, sizes, np.array(times, np.int64), link_type, number)

    @classmethod
    def join(cls, batches: Sequence[Records]) -> Records:
        """One batch, numbered afresh."""
        shifts = np.cumsum([0, *(len(batch.buffer) for batch in batches[:-1])])
        return cls(
            np.concatenate([batch.buffer for batch in batches]),
            np.concatenate([batch.start + shift for batch, shift in zip(batches, shifts, strict=True)]),
            np.concatenate([batch.captured for batch in batches]),
            np.concatenate([batch.length for batch in batches]),
            np.concatenate([batch.time_ns for batch in batches]),
            np.concatenate([batch.link_type for batch in batches]),
            np.arange(1, sum(map(len, batches)) + 1),
        )

    def take(self, rows: Flags | Integers | slice) -> Records:
        columns = (self.start, self.captured, self.length, self.time_ns, self.link_type, self.number)
        return Records(self.buffer, *(column[rows] for column in columns))

    def cut(self, sizes: Integers) -> Records:
        """The first bytes of each record, back to back in a buffer that holds nothing else."""
        sizes = np.minimum(sizes, self.captured)
        buffer = np.concatenate([self.buffer[spans(self.start, sizes)], np.zeros(SLACK, np.uint8)])
        start = sizes.cumsum() - sizes
        return Records(buffer, start, sizes, self.length, self.time_ns, self.link_type, self.number)


def spans(start: Integers, sizes: Integers) -> Integers:
    """Every position from each start, for its size."""
    positions: Integers = np.repeat(start - (sizes.cumsum() - sizes), sizes) + np.arange(sizes.sum())
    return positions


def gather(buffer: Bytes, at: Integers, kind: str) -> NDArray[Any]:
    """The value of a numpy type such as `<u2` at each byte offset, aligned or not."""
    dtype = np.dtype(kind)
    overlapping: NDArray[Any] = np.ndarray((len(buffer) - dtype.itemsize + 1,), dtype, buffer, strides=(1,))
    return overlapping[at]


def integers(buffer: Bytes, at: Integers, kind: str) -> Integers:
    """As `gather`, widened so that sums cannot wrap."""
    return gather(buffer, at, kind).astype(np.int64)
