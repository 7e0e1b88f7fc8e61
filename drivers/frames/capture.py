"""A capture file, recognised by its content and read a batch at a time."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from drivers.errors import CaptureFileError
from drivers.frames import limits, pcap, pcapng
from drivers.frames.columns import Frames
from drivers.frames.decoding import decode
from drivers.frames.link_types import HOW_TO_CAPTURE, describe
from drivers.frames.records import AVS, PPI, RADIOTAP, Records
from drivers.frames.stream import Window

Warn = Callable[[str], None]
_UNREADABLE = (
    f"damaged, cut short, not Wi-Fi, or over the limit of {limits.RADIO_HEADER_BYTES:,} bytes "
    f"and {limits.PRESENCE_WORDS} presence words"
)
_GIVE_UP_AFTER = 10_000  # frames, if not one of them could be read


def is_capture(path: Path) -> bool:
    """Whether it is pcap or pcapng, compressed or not. Its link type is not looked at."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        try:
            return begins_a_capture(Window(file, step_bytes=12).head(12))
        except CaptureFileError:
            return False


def begins_a_capture(head: bytes) -> bool:
    return _reader(head) is not None


def read_capture(path: Path, warn: Warn = lambda message: None) -> Iterator[Frames]:
    """Every frame with a radio header. Warnings come after the last batch."""
    try:
        with path.open("rb") as file:
            yield from _frames(Window(file), lambda message: warn(f"{path}: {message}"))
    except CaptureFileError as error:
        raise CaptureFileError(f"{path}: {error}") from None


def _reader(head: bytes) -> Callable[[Window], Iterator[Records]] | None:
    if head[:4] in pcap.MAGICS:
        return pcap.read_pcap
    # The magic alone is blank lines, with which a text file may begin.
    if head[:4] == pcapng.MAGIC and head[8:12] in pcapng.BYTE_ORDERS:
        return pcapng.read_pcapng
    return None


def _frames(window: Window, warn: Warn) -> Iterator[Frames]:
    read = _reader(window.head(12))
    if read is None:
        raise CaptureFileError("it is not a pcap or pcapng capture. Save it as one of those in Wireshark.")
    count = unreadable = first_unreadable = skipped = 0
    other_types: set[int] = set()
    for records in read(window):
        radio = (records.link_type == RADIOTAP) | (records.link_type == PPI) | (records.link_type == AVS)
        if not radio.all():
            skipped += int(np.count_nonzero(~radio))
            other_types.update(np.unique(records.link_type[~radio]).tolist())
            records = records.take(radio)
        if not len(records):
            continue
        frames = decode(records)
        count += len(frames)
        if frames.unreadable.any():
            unreadable += int(np.count_nonzero(frames.unreadable))
            first_unreadable = first_unreadable or int(frames.frame[frames.unreadable][0])
        if unreadable == count >= _GIVE_UP_AFTER:
            break
        yield frames

    if unreadable == count > 0:
        raise CaptureFileError(f"no radio header in it can be read: each is {_UNREADABLE}. {HOW_TO_CAPTURE}")
    if unreadable:
        warn(
            f"the radio header of {unreadable:,} of {count:,} frames, from frame {first_unreadable:,}, is "
            f"{_UNREADABLE}. They have only a time and a length."
        )
    if skipped:
        warn(f"left out the packets with no radio header: {skipped:,} of {describe(other_types)}.")
    if window.left_over:
        warn(f"the file is truncated: it ends in the middle of a record. Whole frames read: {count:,}.")
