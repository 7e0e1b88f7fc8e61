"""From files of frames to counts, a batch at a time."""

import math
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from collector.errors import InputError
from collector.sources.links import Batch, Links, batches_of, is_addressed
from collector.sources.part import Part, Request
from collector.sources.run_files import RunFile
from collector.sources.tshark import ExportedFrames
from collector.tables.problems import listed
from drivers.frames.addresses import parse_address
from drivers.frames.columns import PHYS

# A frame's kind is packed into one integer, so that one sort counts them. Zero is unknown.
_SIZES = (128, len(PHYS), 256, 256, 512)  # -RSSI, PHY, MCS + 1, NSS, bandwidth
_WIDEST_SHARE = 0.01  # a width that fewer frames have is a misread header


class _Tally:
    """One run."""

    def __init__(self) -> None:
        self.kinds: Counter[int] = Counter()
        self.frequencies: Counter[float] = Counter()
        self.seconds: Counter[int] = Counter()
        self.sums_dbm: Counter[int] = Counter()
        self.start_s = math.nan

    def add(self, batch: Batch, rows: np.ndarray, timeline: bool) -> None:
        rssi_dbm, time_s = batch.rssi_dbm[rows], batch.time_s[rows]
        fields = (-rssi_dbm, batch.phy[rows], batch.mcs[rows] + 1, batch.nss[rows], batch.bandwidth_mhz[rows])
        packed = np.ravel_multi_index(np.fmax(np.array(fields), 0).astype(np.intp), _SIZES, mode="clip")  # type: ignore[call-overload]
        _count(self.kinds, packed)
        frequencies = batch.frequency_mhz[rows]
        _count(self.frequencies, frequencies[~np.isnan(frequencies)])
        timed = ~np.isnan(time_s)
        if math.isnan(self.start_s) and timed.any():
            self.start_s = float(time_s[timed].min())
        if timeline:
            seconds, index = np.unique(np.fmax(time_s[timed] - self.start_s, 0) // 1, return_inverse=True)
            for total, weights in ((self.seconds, None), (self.sums_dbm, rssi_dbm[timed])):
                total.update(dict(zip(seconds.tolist(), np.bincount(index, weights).tolist(), strict=True)))


def _count(counter: Counter, values: np.ndarray) -> None:  # type: ignore[type-arg]
    distinct, counts = np.unique(values, return_counts=True)
    counter.update(dict(zip(distinct.tolist(), counts.tolist(), strict=True)))


def count_files(
    files: Sequence[RunFile], path: Path, name: str, request: Request, locations: pd.DataFrame | None = None
) -> Part:
    """`name` is how messages speak of the set."""
    links, kept, tallies = Links(files, name, request), [], []
    originals: dict[object, RunFile] = {}
    for file in files:
        tally = _tally(file, links, request)
        # The same time and the same frames: a copy, or a capture beside its own export.
        content = (str(round(tally.start_s, 3)), frozenset(tally.kinds.items()))
        is_telling = tally.kinds.total() > 1 if tally.start_s > 1e8 else len(tally.kinds) > 5
        original = originals.setdefault(content, file) if is_telling else file
        if original is not file:
            again = f"{file.origin}: {'it' if file.origin == str(file.path) else file.path} holds the same frames as {original.path}"
            if file.said == original.said:
                request.warn(f"{again}. They are counted once.")
                continue
            request.warn(f"{again}, so they are counted twice. If one file is a mistaken copy, replace it.")
        kept.append(file)
        tallies.append(tally)

    counts = _counts(tallies)
    runs = pd.DataFrame(
        [
            {**file.said, "file": str(file.path), "origin": file.origin, "time_s": tally.start_s}
            | {"heard_frequency_mhz": _frequency(tally, file, request)}
            for file, tally in zip(kept, tallies, strict=True)
        ]
    )
    widths = counts.groupby(["run", "frame_bandwidth_mhz"])["packets"].sum()
    usual = widths[widths >= _WIDEST_SHARE * widths.groupby("run").transform("sum")].reset_index()
    runs["heard_bandwidth_mhz"] = usual.groupby("run")["frame_bandwidth_mhz"].max()
    if locations is None:
        locations = runs[["location"]].drop_duplicates()
    return Part(path, locations, runs, counts, _timeline(tallies) if request.timeline else None)


def _tally(file: RunFile, links: Links, request: Request) -> _Tally:
    tally, frames, linked = _Tally(), 0, False
    flawed = {"no signal": _Flawed(), "a signal above 0 dBm": _Flawed()}
    for batch in batches_of(file, request.warn):
        ours = batch.good_data
        if not is_addressed(batch):
            if any(links.named(file)):
                request.warn(
                    "An export without wlan.ta and wlan.ra is read whole, whatever --bssid and --station say."
                )
        elif len(batch):
            link, linked = links.of(file), True
            ends = (parse_address(link.bssid), parse_address(link.station)) if link else (-2, -2)
            ours = ours & (batch.transmitter == ends[0]) & (batch.receiver == ends[1])
        flawed["no signal"].add(batch, ours & np.isnan(batch.rssi_dbm))
        flawed["a signal above 0 dBm"].add(batch, ours & (batch.rssi_dbm > 0))
        tally.add(batch, np.flatnonzero(ours & (batch.rssi_dbm < 0)), request.timeline)
        frames += len(batch)

    for flaw, found in flawed.items():
        if found.count and not tally.kinds:
            raise InputError(
                f"{file.path}, {found}: {flaw}, and no frame has a usable one. Leave this file out; or, if "
                "it is an export, make it again with -E header=y -e radiotap.dbm_antsignal."
            )
        if found.count:
            request.warn(f"{file.path}, {found}: {flaw}, so left out.")
    if frames and not tally.kinds:
        link_name = f" of the link {links.of(file)}" if linked and links.of(file) else ""
        request.warn(
            f"{file.path} has no data frame{link_name} among its {frames:,}, so it is a silent run. "
            "If the test was not running, leave the file out."
        )
    return tally


class _Flawed:
    """Frames that are left out: how many, and where the first are."""

    def __init__(self) -> None:
        self.count, self._word = 0, "frame"
        self._first: list[int] = []

    def add(self, batch: Batch, rows: np.ndarray) -> None:
        self._word, numbers = (
            ("row", batch.row) if isinstance(batch, ExportedFrames) else ("frame", batch.frame)
        )
        self._first = [*self._first, *numbers[rows][:5].tolist()][:5]
        self.count += int(np.count_nonzero(rows))

    def __str__(self) -> str:
        more = self.count - len(self._first)
        return (
            f"{self._word}{'s' * (self.count > 1)} {listed(self._first)}{f' and {more:,} more' * (more > 0)}"
        )


def _frequency(tally: _Tally, file: RunFile, request: Request) -> float:
    if not tally.frequencies:
        return math.nan
    usual = tally.frequencies.most_common(1)[0][0]
    if others := [f"{mhz:g}" for mhz in sorted(tally.frequencies) if abs(mhz - usual) > 160]:
        request.warn(
            f"{file.path} is counted as one run at {usual:g} MHz, but has frames at {listed(others)} MHz too. "
            "Split it by channel."
        )
    return usual


def _counts(tallies: Sequence[_Tally]) -> pd.DataFrame:
    rows = [(run, *item) for run, tally in enumerate(tallies) for item in tally.kinds.items()]
    run, packed, packets = np.array(rows, np.int64).reshape(-1, 3).T
    minus_rssi, phy, *rest = np.unravel_index(packed, _SIZES)
    mcs, nss, bandwidth_mhz = (np.where(values == 0, np.nan, values) for values in rest)
    return pd.DataFrame(
        {"run": run, "rssi_dbm": -1.0 * minus_rssi, "phy": np.array(PHYS, object)[phy], "mcs": mcs - 1}
        | {"nss": nss, "frame_bandwidth_mhz": bandwidth_mhz, "packets": packets}
    )


def _timeline(tallies: Sequence[_Tally]) -> pd.DataFrame:
    rows = [
        (run, second, tally.sums_dbm[second] / packets, packets)
        for run, tally in enumerate(tallies)
        for second, packets in sorted(tally.seconds.items())
    ]
    kinds = {"run": np.int64, "second": np.int64, "rssi_dbm": float, "packets": np.int64}
    return pd.DataFrame(rows, columns=list(kinds)).astype(kinds)
