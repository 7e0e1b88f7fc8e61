"""Files with no test traffic: each AP that they heard is a run of its own."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from collector.errors import InputError
from collector.sources.formats.exported import Batch
from collector.sources.tally import Tally
from drivers.frames import format_address
from drivers.frames.addresses import NO_ADDRESS

MAX_BSSIDS = 5_000


@dataclass
class Heard:
    """One file's readings, by the BSSID that they are of."""

    path: Path
    method: str
    timeline: bool
    tallies: dict[int, Tally] = field(default_factory=dict)
    ssids: dict[int, str] = field(default_factory=dict)
    listened_mhz: set[float] = field(default_factory=set)

    def add(self, batch: Batch, readings: np.ndarray) -> None:
        self.listened_mhz.update(np.unique(batch.frequency_mhz[batch.frequency_mhz > 0]).tolist())
        self.ssids = {**batch.ssids, **self.ssids}
        rows = np.flatnonzero(readings)
        rows = rows[np.argsort(batch.transmitter[rows], kind="stable")]
        senders, starts = np.unique(batch.transmitter[rows], return_index=True)
        if len(self.tallies.keys() | set(senders.tolist())) > MAX_BSSIDS:
            raise InputError(
                f"{self.path} has more than the limit of {MAX_BSSIDS:,} BSSIDs. Keep one with --bssid."
            )
        for sender, own in zip(senders.tolist(), np.split(rows, starts[1:]), strict=False):
            tally = self.tallies.setdefault(sender, Tally(timeline=self.timeline))
            tally.add(batch.take(own), np.ones(len(own), np.bool_))

    def could_hear(self, frequency_mhz: float | None) -> bool:
        """A capture is deaf to other channels, and a connected laptop to every other AP."""
        if self.method == "station":
            return not self.tallies
        return frequency_mhz is None or not self.listened_mhz or frequency_mhz in self.listened_mhz


def runs_of_each(files: Sequence[Heard], wanted: int | None) -> Iterator[list[Tally]]:
    """File by file: a run for each AP heard, and a silent one for each that it could have heard."""
    frequencies: dict[int, Counter[float]] = {}
    ssids: dict[int, str] = {}
    for file in files:
        ssids = file.ssids | ssids
        for sender, tally in file.tallies.items():
            frequencies.setdefault(sender, Counter()).update(tally.frequencies)
    usual_mhz = {
        sender: max(seen, key=seen.__getitem__, default=None) for sender, seen in frequencies.items()
    }
    for file in files:
        # A sweep has one sender. Frames of several tell of every AP in range, as a scan does.
        method = "scan" if file.method == "monitor" and len(usual_mhz) > 1 else file.method
        runs = []
        for sender, frequency_mhz in (usual_mhz or {wanted or NO_ADDRESS: None}).items():
            if sender in file.tallies or file.could_hear(frequency_mhz):
                tally = file.tallies.get(sender) or Tally(timeline=file.timeline)
                if frequency_mhz and not tally.frequencies:
                    tally.frequencies[frequency_mhz] = 0
                tally.bssid = format_address(sender) if sender != NO_ADDRESS else ""
                tally.ssid, tally.method = ssids.get(sender, ""), method
                runs.append(tally)
        yield runs
