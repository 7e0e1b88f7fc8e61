"""Which link of somebody's capture to fit."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from drivers.errors import CaptureFileError
from drivers.frames.addresses import GROUP_BIT, format_address, parse_address
from drivers.frames.capture import read_capture
from drivers.frames.columns import Frames
from drivers.frames.records import Flags, Integers

_DOMINANT_SHARE, _DOMINANT_LEAD = 0.5, 3  # of all the candidates' frames; times the runner-up's
_LISTED = 10
_REMEMBERED = 50_000  # links; beyond this the rarest are forgotten, which bounds the memory

_Pair = tuple[int, int]


class Addressed(Protocol):
    """What a link is chosen by. `Frames` has it, and so may a table that another program decoded."""

    @property
    def transmitter(self) -> Integers: ...
    @property
    def receiver(self) -> Integers: ...
    @property
    def to_ap(self) -> Flags: ...
    @property
    def good_data(self) -> Flags: ...
    @property
    def rssi_dbm(self) -> NDArray[np.floating[Any]]: ...
    def __len__(self) -> int: ...


@dataclass(frozen=True)
class Downlink:
    """From the AP to one station. The other direction is another transmitter at another power."""

    bssid: str
    station: str
    frames: int
    share: float  # of the frames of all the candidates
    chosen: bool  # by us, among several

    def __str__(self) -> str:
        return f"{self.bssid} to {self.station}"

    def rows(self, frames: Addressed) -> Flags:
        """Its good data frames that have an RSSI."""
        sent: Flags = frames.transmitter == parse_address(self.bssid)
        received: Flags = frames.receiver == parse_address(self.station)
        return sent & received & _usable(frames)

    def select(self, frames: Frames) -> Frames:
        return frames.take(self.rows(frames))


def choose_link(path: Path, bssid: str | None = None, station: str | None = None) -> Downlink | None:
    return choose_among(read_capture(path), str(path), bssid, station)


def choose_among(
    batches: Iterable[Addressed], name: str, bssid: str | None = None, station: str | None = None
) -> Downlink | None:
    """The link that was named, else the clearly dominant one among those that fit what was named.

    None if the capture is empty, or holds nothing of a link that was named in full.
    """
    try:
        sender, receiver = (None if text is None else parse_address(text) for text in (bssid, station))
    except ValueError as error:
        raise CaptureFileError(str(error)) from None
    named_in_full = sender is not None and receiver is not None

    matching, downlinks, others = _Tally(), _Tally(), _Tally()
    total = unmeasured = 0
    for frames in batches:
        usable = _usable(frames)
        downlink = usable & ~frames.to_ap & (frames.receiver & GROUP_BIT == 0)
        # Named in full, any pair will do: that is the way to fit an uplink or a broadcast.
        match = usable if named_in_full else downlink
        if sender is not None:
            match = match & (frames.transmitter == sender)
        if receiver is not None:
            match = match & (frames.receiver == receiver)
        matching.add(frames, match)
        if not matching.total:  # only an error message needs these
            downlinks.add(frames, downlink)
            others.add(frames, usable & ~downlink)
            unmeasured += int(np.count_nonzero(frames.good_data & ~usable))
        total += len(frames)

    if not matching.total:
        if named_in_full or not total:
            return None
        raise CaptureFileError(f"{name}: {_why_none(bssid or station, downlinks, others, unmeasured)}")
    ranked = matching.counts.most_common(_LISTED)
    (pair, count), runner_up = ranked[0], ranked[1][1] if len(ranked) > 1 else 0
    if count <= _DOMINANT_SHARE * matching.total or count < _DOMINANT_LEAD * runner_up:
        raise CaptureFileError(f"{name}: no link is clearly dominant. Choose one:{_listing(ranked)}")
    return Downlink(
        format_address(pair[0]), format_address(pair[1]), count, count / matching.total, runner_up > 0
    )


def _usable(frames: Addressed) -> Flags:
    unmeasured: Flags = np.isnan(frames.rssi_dbm)
    return frames.good_data & ~unmeasured


class _Tally:
    def __init__(self) -> None:
        self.counts: Counter[_Pair] = Counter()
        self.total = 0

    def add(self, frames: Addressed, rows: Flags) -> None:
        senders, sender = np.unique(frames.transmitter[rows], return_inverse=True)
        receivers, receiver = np.unique(frames.receiver[rows], return_inverse=True)
        codes, counts = np.unique(sender * len(receivers) + receiver, return_counts=True)
        sender, receiver = np.divmod(codes, max(len(receivers), 1))
        pairs = zip(senders[sender].tolist(), receivers[receiver].tolist(), strict=True)
        self.counts.update(dict(zip(pairs, counts.tolist(), strict=True)))
        self.total += int(counts.sum())
        if len(self.counts) > 2 * _REMEMBERED:
            self.counts = Counter(dict(self.counts.most_common(_REMEMBERED)))


def _why_none(named: str | None, downlinks: _Tally, others: _Tally, unmeasured: int) -> str:
    if downlinks.total:
        ranked = downlinks.counts.most_common(_LISTED)
        return f"no link from an AP to a station matches {named}. Choose one of these:{_listing(ranked)}"
    if others.total:
        return (
            "it has no data frames from an AP to one station, only uplink or broadcast ones. To fit those, "
            f"name their transmitter as the BSSID:{_listing(others.counts.most_common(_LISTED))}"
        )
    if unmeasured:
        return "its data frames have no signal strength. Capture with a card whose driver reports it in dBm."
    return (
        "it has no good data frames. Capture while traffic flows from the AP, at the AP's channel and width."
    )


def _listing(ranked: Iterable[tuple[_Pair, int]]) -> str:
    return "".join(
        f"\n  --bssid {format_address(sender)} --station {format_address(receiver)}  (frames: {count:,})"
        for (sender, receiver), count in ranked
    )
