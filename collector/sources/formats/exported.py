"""Frames, or readings that pass for them, as another program wrote them out."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from drivers.frames import Frames
from drivers.frames.addresses import NO_ADDRESS

_NUMBERS = ("time_s", "rssi_dbm", "frequency_mhz", "mcs", "nss", "bandwidth_mhz", "length_bytes")
_UNKNOWN: dict[str, Any] = {
    **dict.fromkeys(_NUMBERS, math.nan),
    **dict.fromkeys(("transmitter", "receiver"), NO_ADDRESS),
    **dict.fromkeys(("to_ap", "good_data", "good_beacon"), False),
    "phy": 0,
}


@dataclass(frozen=True, eq=False)
class ExportedFrames:
    """Named, and unknown, as in the frames of a capture."""

    row: np.ndarray
    frame: np.ndarray
    time_s: np.ndarray
    rssi_dbm: np.ndarray
    frequency_mhz: np.ndarray
    phy: np.ndarray
    mcs: np.ndarray
    nss: np.ndarray
    bandwidth_mhz: np.ndarray
    transmitter: np.ndarray
    receiver: np.ndarray
    length_bytes: np.ndarray
    to_ap: np.ndarray
    good_data: np.ndarray  # as far as the export tells
    good_beacon: np.ndarray
    addressed: bool = False  # it names both ends of each link
    method: str = ""  # of a log whose every reading is of the AP in `transmitter`: "station" or "scan"
    ssids: Mapping[int, str] = field(default_factory=dict)  # by transmitter

    @classmethod
    def of(cls, readings: Sequence[Mapping[str, Any]], **about: Any) -> Self:
        """From one mapping for each reading, with its `row` and whatever else is known."""
        arrays: dict[str, Any] = {
            name: np.array([reading.get(name, unknown) for reading in readings], type(unknown))
            for name, unknown in _UNKNOWN.items()
        }
        row = np.array([reading["row"] for reading in readings], np.int64)
        return cls(row=row, frame=np.arange(1, len(row) + 1), **arrays, **about)

    def __len__(self) -> int:
        return len(self.row)

    def completed_by(self, addresses: Sequence[int]) -> Self:
        """With those addresses wherever the export has only their second half."""
        ends = {"transmitter": self.transmitter, "receiver": self.receiver}
        ssids = dict(self.ssids)
        for address in addresses:
            half = address & 0xFFFFFF
            ends = {name: np.where(values == half, address, values) for name, values in ends.items()}
            if half in ssids:
                ssids[address] = ssids[half]
        return replace(self, transmitter=ends["transmitter"], receiver=ends["receiver"], ssids=ssids)

    def take(self, rows: np.ndarray) -> Self:
        return replace(self, **{name: getattr(self, name)[rows] for name in ("row", "frame", *_UNKNOWN)})


Batch = Frames | ExportedFrames
