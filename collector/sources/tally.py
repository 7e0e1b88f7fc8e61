"""The frames of one run, counted a batch at a time, so that a capture's size costs no memory."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from collector.sources.formats.exported import Batch, ExportedFrames
from collector.tables.problems import listed
from drivers.frames import PHYS

# A frame's kind is packed into one integer, so that one sort counts them. Zero is unknown.
_SIZES = (128, len(PHYS), 256, 256, 512)  # -RSSI, PHY, MCS + 1, NSS, bandwidth
_SHOWN = 5
_EARLIEST_UNIX_TIME_S = 1e8


class LeftOut:
    """Frames that are not counted: how many, and where the first are."""

    def __init__(self) -> None:
        self.count, self._word = 0, "frame"
        self._first: list[int] = []

    def add(self, batch: Batch, rows: np.ndarray) -> None:
        numbers = batch.frame
        if isinstance(batch, ExportedFrames):
            self._word, numbers = "row", batch.row
        self._first = [*self._first, *numbers[rows][:_SHOWN].tolist()][:_SHOWN]
        self.count += int(np.count_nonzero(rows))

    def __str__(self) -> str:
        more = f" and {self.count - _SHOWN:,} more" if self.count > _SHOWN else ""
        return f"{self._word}{'s' * (self.count > 1)} {listed(self._first)}{more}"


class Tally:
    def __init__(self, *, timeline: bool) -> None:
        self.bssid = self.ssid = self.method = ""  # where the file tells
        self.frames = 0  # of any link
        self.start_s = math.nan
        self.kinds: Counter[int] = Counter()
        self.frequencies: Counter[float] = Counter()
        self.without_signal, self.positive = LeftOut(), LeftOut()
        self.packets_by_second: Counter[float] = Counter()
        self.dbm_by_second: Counter[float] = Counter()
        self._timeline = timeline

    def add(self, batch: Batch, ours: np.ndarray) -> None:
        self.frames += len(batch)
        self.without_signal.add(batch, ours & np.isnan(batch.rssi_dbm))
        self.positive.add(batch, ours & (batch.rssi_dbm > 0))
        rows = ours & (batch.rssi_dbm < 0)
        fields = np.array([-batch.rssi_dbm, batch.phy, batch.mcs + 1, batch.nss, batch.bandwidth_mhz])
        indices = tuple(np.fmax(fields[:, rows], 0).astype(np.intp))
        _count(self.kinds, np.ravel_multi_index(indices, _SIZES, mode="clip"))
        _count(self.frequencies, batch.frequency_mhz[rows & ~np.isnan(batch.frequency_mhz)])

        time_s = batch.time_s
        timed = rows & ~np.isnan(time_s)
        if math.isnan(self.start_s) and timed.any():
            self.start_s = float(time_s[timed].min())
        if self._timeline:
            seconds = np.fmax(time_s[timed] - self.start_s, 0) // 1
            _count(self.packets_by_second, seconds)
            _count(self.dbm_by_second, seconds, batch.rssi_dbm[timed])

    @property
    def spoilt(self) -> int:
        """Frames that arrived without a usable signal, so that the run is not silent either."""
        return self.without_signal.count + self.positive.count

    @property
    def time_s(self) -> float:
        """When the run began, unless its times only count from its own first frame."""
        return self.start_s if self.start_s > _EARLIEST_UNIX_TIME_S else math.nan

    @property
    def fingerprint(self) -> object | None:
        """Equal for a file and its copy or its export. None if two real runs could share it by chance."""
        telling = len(self.kinds) > 5 if math.isnan(self.time_s) else self.kinds.total() > 1
        return (self.bssid, f"{self.start_s:.3f}", frozenset(self.kinds.items())) if telling else None


def _count(counter: Counter[Any], values: np.ndarray, weights: np.ndarray | None = None) -> None:
    if len(values):
        distinct, index = np.unique(values, return_inverse=True)
        counter.update(dict(zip(distinct.tolist(), np.bincount(index, weights).tolist(), strict=True)))


def as_counts(tallies: Sequence[Tally]) -> pd.DataFrame:
    rows = [(run, *item) for run, tally in enumerate(tallies) for item in tally.kinds.items()]
    run, packed, packets = np.array(rows, np.int64).reshape(-1, 3).T
    minus_rssi, phy, *rest = np.unravel_index(packed, _SIZES)
    mcs, nss, bandwidth_mhz = (np.where(values == 0, np.nan, values) for values in rest)
    return pd.DataFrame(
        {"run": run, "rssi_dbm": -1.0 * minus_rssi, "phy": np.array(PHYS, object)[phy], "mcs": mcs - 1}
        | {"nss": nss, "frame_bandwidth_mhz": bandwidth_mhz, "packets": packets}
    )


def as_timeline(tallies: Sequence[Tally]) -> pd.DataFrame:
    rows = [
        (run, second, tally.dbm_by_second[second] / packets, packets)
        for run, tally in enumerate(tallies)
        for second, packets in sorted(tally.packets_by_second.items())
    ]
    kinds = {"run": np.int64, "second": np.int64, "rssi_dbm": float, "packets": np.int64}
    return pd.DataFrame(rows, columns=list(kinds)).astype(kinds)
