"""Decoded frames: one array for each field."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from drivers.equipment.ssid import ssid_text
from drivers.frames.records import NO_TIME, Flags, Floats, Integers, Records

PHYS = ("", "legacy", "ht", "vht", "he", "eht")
LEGACY, HT, VHT, HE, EHT = range(1, 6)
TYPES = ("management", "control", "data", "extension")
MANAGEMENT, CONTROL, DATA, EXTENSION = range(4)
PROBE_RESPONSE, BEACON = 5, 8  # subtypes of management


@dataclass(frozen=True, eq=False)
class Frames:
    """What is unknown is NaN in an array of floats, and -1 in one of integers."""

    records: Records
    # From the radio header.
    rssi_dbm: Floats
    noise_dbm: Floats
    frequency_mhz: Floats
    phy: NDArray[np.int8]  # an index into PHYS
    mcs: Floats
    nss: Floats
    bandwidth_mhz: Floats
    guard_interval_us: Floats
    stbc: Floats
    rate_mbps: Floats  # legacy frames only
    bad_fcs: Flags
    sent: Flags  # by the capturing machine itself
    unreadable: Flags
    # From the 802.11 header.
    type: NDArray[np.int8]  # an index into TYPES
    subtype: NDArray[np.int8]
    transmitter: Integers
    receiver: Integers
    to_ap: Flags
    retry: Flags
    protected: Flags
    amsdu: Flags
    sequence: Floats
    header_bytes: Integers  # both headers and their padding: where the body starts
    body_bytes: Floats  # without the FCS

    def __len__(self) -> int:
        return len(self.records)

    @property
    def frame(self) -> Integers:
        return self.records.number

    @property
    def length_bytes(self) -> Integers:
        return self.records.length

    @property
    def time_ns(self) -> Integers:
        return self.records.time_ns

    @property
    def time_s(self) -> NDArray[np.float64]:
        # In two parts, because a double cannot hold the nanoseconds since 1970.
        seconds = self.time_ns // 10**9
        return np.where(self.time_ns == NO_TIME, np.nan, seconds + (self.time_ns - seconds * 10**9) / 1e9)

    @property
    def phy_names(self) -> NDArray[np.str_]:
        return np.array(PHYS)[self.phy]

    @property
    def good_data(self) -> Flags:
        """Data frames that were received whole. Null frames are left out: they go at a basic rate."""
        carries_data: Flags = (self.type == DATA) & (self.subtype & 4 == 0)
        return carries_data & ~self.bad_fcs & ~self.sent & (self.transmitter >= 0)

    @property
    def good_beacon(self) -> Flags:
        """Beacons and probe responses that were received whole. Only an AP sends them."""
        announces: Flags = (self.type == MANAGEMENT) & (
            (self.subtype == BEACON) | (self.subtype == PROBE_RESPONSE)
        )
        return announces & ~self.bad_fcs & ~self.sent & (self.transmitter >= 0)

    @property
    def ssids(self) -> dict[int, str]:
        """By transmitter, for the beacons that name their network."""
        records, rows = self.records, np.flatnonzero(self.good_beacon)
        at = records.start[rows] + self.header_bytes[rows] + 12  # past the time, interval and capabilities
        size = records.buffer[at + 1]
        whole = (records.buffer[at] == 0) & (at + 2 + size <= records.start[rows] + records.captured[rows])
        named = np.flatnonzero(whole & (size > 0) & (size <= 32) & (records.buffer[at + 2] != 0))
        senders, first = np.unique(self.transmitter[rows[named]], return_index=True)
        return {
            sender: ssid_text(records.buffer[at[n] + 2 : at[n] + 2 + size[n]].tobytes())
            for sender, n in zip(senders.tolist(), named[first], strict=True)
        }

    def take(self, rows: Flags | Integers) -> Frames:
        return Frames(self.records.take(rows), *(getattr(self, name)[rows] for name in ARRAYS))


ARRAYS = tuple(field.name for field in fields(Frames))[1:]
