"""Picks out the test's own frames. Addresses and lengths are all that encryption leaves to go by."""

from dataclasses import replace

import numpy as np

from drivers.frames.addresses import parse_address
from drivers.frames.columns import BEACON, MANAGEMENT, Frames
from drivers.frames.records import Flags, Integers, gather

_LLC, _UDP, _SUBFRAME_HEADER, _MTU = 8, 8, 14, 1500
_LLC_IPV4, _LLC_IPV6, _TCP = 0xAAAA030000000800, 0xAAAA0300000086DD, 6
# What a driver may leave around the payload: nothing, the cipher's header, or its header and its check (16
# for CCMP, 20 for TKIP, 24 for GCMP); and perhaps an FCS that it does not declare.
_ANY_WRAPPING = range(0, 29, 4)
# With the odd ones, the first fragment of an IPv6 datagram would be as long as a full TCP segment.
_USUAL_WRAPPING = (0, 8, 16, 24)
# No frame is sent twice within the first. The second is for subframes that still have the A-MSDU bit.
_BURST_NS, _MARKED_BURST_NS = 100_000, 1_000_000
_RETRY_WITHIN_NS = 500_000_000


def select_test_frames(frames: Frames, *, bssid: str, station: str, datagram_bytes: int) -> Frames:
    """The good data frames from the AP to the station that carry test datagrams, cut to their headers."""
    on_link = (frames.transmitter == parse_address(bssid)) & (frames.receiver == parse_address(station))
    sized = _datagrams(frames, datagram_bytes) > 0
    kept = frames.take(frames.good_data & on_link & sized & ~_plainly_tcp(frames))
    return replace(kept, records=kept.records.cut(kept.header_bytes))


def count_datagrams(frames: Frames, *, datagram_bytes: int) -> int:
    """How many different datagrams the test's frames carry."""
    datagrams = _datagrams(frames, datagram_bytes)
    # A driver that splits an A-MSDU hands its subframes over in a burst, each with the one header.
    burst_ns = np.where(frames.amsdu & (datagrams == 1), _MARKED_BURST_NS, _BURST_NS)
    begins = np.ones(len(frames), np.bool_)
    begins[1:] = (
        (np.diff(frames.sequence) != 0) | np.diff(frames.retry) | (np.diff(frames.time_ns) > burst_ns[1:])
    )
    sequence, time_ns = frames.sequence[begins], frames.time_ns[begins]
    order = np.argsort(sequence, kind="stable")
    heard_before = np.zeros(len(order), np.bool_)
    heard_before[order[1:]] = (np.diff(sequence[order]) == 0) & (np.diff(time_ns[order]) < _RETRY_WITHIN_NS)
    return int(datagrams[~(heard_before[begins.cumsum() - 1] & frames.retry)].sum())


def beacons_from(frames: Frames, bssid: str) -> int:
    beacon = (frames.type == MANAGEMENT) & (frames.subtype == BEACON) & ~frames.bad_fcs
    return int(np.count_nonzero(beacon & (frames.transmitter == parse_address(bssid))))


def _datagrams(frames: Frames, datagram_bytes: int) -> Integers:
    """How many datagrams each frame's length stands for. A fragmented one goes by its first fragment."""
    ipv4 = min(20 + _UDP + datagram_bytes, _MTU)
    ipv6 = 40 + _UDP + datagram_bytes
    ipv6 = ipv6 if ipv6 <= _MTU else _MTU // 8 * 8
    body = np.where(frames.body_bytes > 0, frames.body_bytes, 0).astype(np.int64)
    count = np.zeros(len(frames), np.int64)
    for packet, wrappings in ((ipv6, _USUAL_WRAPPING), (ipv4, _ANY_WRAPPING)):
        fits = np.zeros(_ANY_WRAPPING.stop + 1, np.bool_)
        fits[list(wrappings)] = True
        # Some drivers split an A-MSDU and leave its bit set, so a single datagram may have the bit too.
        count[fits[np.clip(body - _LLC - packet, -1, _ANY_WRAPPING.stop)]] = 1
        if frames.amsdu.any():
            subframe = _SUBFRAME_HEADER + _LLC + packet
            others, rest = np.divmod(body - subframe, subframe + -subframe % 4)  # the last is not padded
            whole = frames.amsdu & (others >= 0) & fits[np.minimum(rest, _ANY_WRAPPING.stop)]
            count[whole] = others[whole] + 1
    return count


def _plainly_tcp(frames: Frames) -> Flags:
    """Where the card has decrypted the body, an SSH segment of the test's length gives itself away."""
    records = frames.records
    found = np.zeros(len(frames), np.bool_)
    for cipher_header in (0, 8):
        offset = frames.header_bytes + cipher_header
        at, at_hand = records.start + offset, offset + _LLC + 10 <= records.captured
        llc = gather(records.buffer, at, ">u8")
        ipv4 = (llc == _LLC_IPV4) & (records.buffer[at + _LLC + 9] == _TCP)
        ipv6 = (llc == _LLC_IPV6) & (records.buffer[at + _LLC + 6] == _TCP)
        found |= at_hand & (ipv4 | ipv6)
    return found
