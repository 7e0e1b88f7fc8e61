"""What a radio header says of each frame, whichever format it comes in."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from drivers.frames import limits
from drivers.frames.records import Bytes, Flags, Floats, Integers, Records, gather, integers


class RadioHeaders:
    """Starts with everything unknown; a format's reader fills in the rows that are its own."""

    def __init__(self, records: Records) -> None:
        count = len(records)

        def unknown() -> Floats:
            return np.full(count, np.nan, np.float32)

        self.rssi_dbm, self.noise_dbm, self.frequency_mhz = unknown(), unknown(), unknown()
        self.mcs, self.nss, self.bandwidth_mhz = unknown(), unknown(), unknown()
        self.guard_interval_us, self.stbc, self.rate_mbps = unknown(), unknown(), unknown()
        self.phy = np.zeros(count, np.int8)
        self.has_fcs, self.bad_fcs, self.padded, self.sent, self.no_frame = np.zeros((5, count), np.bool_)

        # Radiotap and PPI begin alike: a version of 0, a byte, and the header's length.
        self.length = integers(records.buffer, records.start + 2, "<u2")
        self.unreadable: Flags = (
            (records.buffer[records.start] != 0)
            | (self.length < 8)
            | (self.length > np.minimum(records.captured, limits.RADIO_HEADER_BYTES))
        )


def known(condition: NDArray[Any], values: NDArray[Any]) -> Floats:
    """The values where the condition is not zero, and NaN elsewhere."""
    return np.where(condition, values.astype(np.float32), np.float32(np.nan))


def lookup(size: int, values: dict[int, float]) -> Floats:
    """A table from a field's code to its meaning."""
    return np.array([values.get(code, np.nan) for code in range(size)], np.float32)


def power_dbm(buffer: Bytes, at: Integers) -> Floats:
    """Drivers write 0 or -128 when they have no reading."""
    value = gather(buffer, at, "i1")
    return known((value != 0) & (value != -128), value)


# An HT index holds both numbers. 32 is one duplicated stream; above it the streams differ in modulation,
# so that there is no one MCS.
HT_MCS = lookup(256, {index: index % 8 for index in range(33)})
HT_NSS = lookup(
    256, dict(enumerate([1] * 8 + [2] * 8 + [3] * 8 + [4] * 8 + [1] + [2] * 6 + [3] * 14 + [4] * 24))
)
SHORT_OR_LONG_US = lookup(2, {0: 0.8, 1: 0.4})
