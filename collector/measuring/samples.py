"""What one run has read from the connected link, for the method that has no monitor."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from drivers.equipment.protocols import LinkSample, Load, RawFrame
from drivers.frames import PHYS, Frames, decode_raw, parse_address
from drivers.frames.columns import DATA

_READINGS = ("rssi_dbm", "mcs", "nss", "bandwidth_mhz", "guard_interval_us", "rate_mbps")
# Of a larger datagram, one fragment shows as much as the whole.
_FRAGMENT_BYTES = 1400


class Samples:
    """The kernel repeats its last reading for ever, so one counts only if a datagram came since the last."""

    def __init__(self, load: Load, frequency_mhz: int) -> None:
        self.fresh: list[LinkSample] = []
        self._least_bytes = min(load.datagram_bytes, _FRAGMENT_BYTES)
        self._frequency_mhz = frequency_mhz
        self._last: LinkSample | None = None

    def add(self, polls: Sequence[LinkSample], bssid: str | None) -> None:
        """With no `bssid` the test is not sending, and what arrives is other traffic."""
        for poll in polls:
            last, self._last = self._last, poll
            if (
                last
                and poll.bssid == last.bssid == bssid
                and poll.rx_bytes - last.rx_bytes >= self._least_bytes
            ):
                self.fresh.append(poll)

    def frames(self, station: str | None) -> Frames:
        """A row for each sample, with no bytes behind it."""
        samples = self.fresh
        blank = decode_raw([RawFrame(sample.time_ns, b"") for sample in samples])
        if not samples or station is None:
            return blank
        readings = {
            name: np.array([getattr(each, name) for each in samples], np.float32) for name in _READINGS
        }
        return replace(
            blank,
            **readings,  # type: ignore[arg-type]
            phy=np.array([PHYS.index(sample.phy or "") for sample in samples], np.int8),
            frequency_mhz=np.full_like(blank.frequency_mhz, self._frequency_mhz),
            unreadable=np.zeros_like(blank.unreadable),
            type=np.full_like(blank.type, DATA),
            transmitter=np.full_like(blank.transmitter, parse_address(samples[0].bssid)),
            receiver=np.full_like(blank.receiver, parse_address(station)),
        )
