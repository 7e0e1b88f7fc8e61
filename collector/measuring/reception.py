"""What one run has heard so far. Of other links' frames it keeps nothing."""

import time
from collections.abc import Sequence
from statistics import median
from typing import Literal

import numpy as np

from collector.measuring.samples import Samples
from drivers.equipment.protocols import Load, Method, RawFrame, TrafficReport
from drivers.equipment.setting import Setting
from drivers.frames import Frames, decode_raw, format_address, join_frames, parse_address, select_test_frames
from drivers.frames.columns import MANAGEMENT

_BEACON = 8
_DECODE_EVERY_S = 0.2
_DECODE_EVERY_FRAMES = 20_000
_ENOUGH_BEACONS = 3
# Fewer samples than this may be replies over SSH, unless iperf3 confirms that datagrams came.
_ENOUGH_SAMPLES = 5


def mean_rssi_dbm(frames: Frames) -> float | None:
    known = frames.rssi_dbm[~np.isnan(frames.rssi_dbm)]
    return float(known.mean(dtype=np.float64)) if len(known) else None


class Reception:
    def __init__(self, load: Load, setting: Setting, asked: Method | Literal["auto"]) -> None:
        self.load = load
        self.asked = asked
        self.samples = Samples(load, setting.frequency_mhz)
        self.bssid: str | None = None
        self.station: str | None = None
        self.associated: str | None = None  # the laptop's BSSID as the listening ended
        self.traffic: TrafficReport | None = None
        self.dropped: int | None = None
        self.fault: str | None = None
        self.listened_s = 0.0
        self.cut_short = False
        self._raw: list[RawFrame] = []
        self._decoded_at = -np.inf
        self._batches: list[Frames] = []
        self._beacons_dbm: list[float] = []
        self._other_sender: str | None = None
        self._packets = self._signals = 0
        self._total_dbm = 0.0

    def add(self, raw: Sequence[RawFrame]) -> bool:
        """Whether it is time to look at them. That goes by real time: a simulated run is decoded at once."""
        self._raw += raw
        due = time.monotonic() - self._decoded_at >= _DECODE_EVERY_S or len(self._raw) >= _DECODE_EVERY_FRAMES
        if due:
            self._decode()
        return due

    @property
    def method(self) -> Method:
        """With "auto" both run, and the monitor wins unless it missed traffic that the link received."""
        if self.asked != "auto":
            return self.asked
        self._decode()
        return "station" if not self._signals and self._sampled() else "monitor"

    def so_far(self) -> tuple[int, float | None]:
        """The test's frames or samples, and their mean RSSI."""
        if self.method == "station":
            frames = self.frames()
            return len(frames), mean_rssi_dbm(frames)
        self._decode()
        return self._packets, self._total_dbm / self._signals if self._signals else None

    def frames(self) -> Frames:
        if self.method == "station":
            return self.samples.frames(self.station) if self._sampled() else join_frames([])
        self._decode()
        return join_frames(self._batches)

    @property
    def beacon_dbm(self) -> float | None:
        self._decode()
        return median(self._beacons_dbm) if len(self._beacons_dbm) >= _ENOUGH_BEACONS else None

    @property
    def roamed_to(self) -> str | None:
        self._decode()
        return self.associated if self.associated not in (None, self.bssid) else self._other_sender

    def _sampled(self) -> bool:
        confirmed = self.traffic is not None and bool(self.traffic.received)
        return len(self.samples.fresh) >= (1 if confirmed else _ENOUGH_SAMPLES)

    def _decode(self) -> None:
        self._decoded_at = time.monotonic()
        if not (self._raw and self.bssid and self.station):
            return
        frames, self._raw = decode_raw(self._raw), []
        ours = select_test_frames(
            frames, bssid=self.bssid, station=self.station, datagram_bytes=self.load.datagram_bytes
        )
        if len(ours):
            # Joining copies the headers, and so lets go of everything else that the batch held.
            self._batches.append(join_frames([ours]))
            signals = ours.rssi_dbm[~np.isnan(ours.rssi_dbm)]
            self._packets += len(ours)
            self._signals += len(signals)
            self._total_dbm += float(signals.sum(dtype=np.float64))

        from_ap = frames.transmitter == parse_address(self.bssid)
        beacons = from_ap & (frames.type == MANAGEMENT) & (frames.subtype == _BEACON) & ~frames.bad_fcs
        self._beacons_dbm += frames.rssi_dbm[beacons & ~np.isnan(frames.rssi_dbm)].tolist()
        strangers = frames.good_data & ~from_ap & (frames.receiver == parse_address(self.station))
        # A handshake with another AP is over at once, as the laptop is fetched back. Datagrams are not.
        for sender in map(format_address, np.unique(frames.transmitter[strangers]).tolist()):
            size = self.load.datagram_bytes
            if len(select_test_frames(frames, bssid=sender, station=self.station, datagram_bytes=size)):
                self._other_sender = sender
