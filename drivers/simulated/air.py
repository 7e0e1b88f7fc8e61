"""What is on air at each moment, which the simulated AP, traffic and monitor all share."""

import math
from bisect import bisect_left
from dataclasses import replace

import numpy as np

from drivers.equipment.protocols import (
    ChannelSurvey,
    LinkSample,
    Load,
    Occupancy,
    Position,
    RawFrame,
    TrafficReport,
)
from drivers.equipment.setting import Setting
from drivers.simulated import wire
from drivers.simulated.building import Building, Radio
from drivers.simulated.clock import VirtualClock
from drivers.simulated.link import phy_of, reported_dbm, sensitivity_dbm, transmit
from drivers.simulated.office import Run

ORIGINAL_SETTING = Setting(channel=36, bandwidth_mhz=80, tx_power_dbm=23)
_BEACON_EVERY_S = 0.1024
_POLL_EVERY_S = 0.05
_NEIGHBOUR_DBM = -78
_GIVES_UP_AFTER_S = 3


class SimulatedFlow:
    """One flow of datagrams. It is worked out whole when it starts, so polling cannot change it."""

    def __init__(self, run: Run, load: Load, clock: VirtualClock, bssid: str, *, link_up: bool) -> None:
        self._clock, self._began_s, self._stopped_s = clock, clock.monotonic(), math.inf
        arrivals = transmit(run, load if link_up else replace(load, duration_s=0))
        self._arrivals, self._setting, self._bssid = arrivals, run.setting, bssid
        self._after_s: list[float] = arrivals.after_s.tolist()
        self._time_ns = run.start_s() * 10**9 + np.rint(arrivals.after_s * 1e6).astype(np.int64) * 1000
        self._headers, self._body = (
            wire.data_frames(arrivals, run.setting, bssid),
            wire.data_body(load.datagram_bytes),
        )
        if link_up:
            self._lasts_s, self._report = load.duration_s, TrafficReport(load.datagrams, len(self._headers))
        else:
            self._lasts_s = _GIVES_UP_AFTER_S
            self._report = TrafficReport(None, None, "unable to connect to server: No route to host")

    def poll(self) -> TrafficReport | None:
        return self._report if self._clock.monotonic() - self._began_s >= self._lasts_s else None

    def stop(self) -> None:
        self._stopped_s = self._clock.monotonic()

    def frames(self, from_s: float, to_s: float) -> list[RawFrame]:
        first, last = (
            bisect_left(self._after_s, min(at_s, self._stopped_s) - self._began_s) for at_s in (from_s, to_s)
        )
        frames = [header + self._body for header in self._headers[first:last]]
        return list(map(RawFrame, self._time_ns[first:last].tolist(), frames))

    def sample(self, at_s: float, time_ns: int) -> LinkSample | None:
        """The last frame to have arrived by then."""
        count = bisect_left(self._after_s, min(at_s, self._stopped_s) - self._began_s)
        if not count:
            return None
        arrivals, setting = self._arrivals, self._setting
        rssi_dbm, mcs, nss = (
            int(each[count - 1]) for each in (arrivals.rssi_dbm, arrivals.mcs, arrivals.nss)
        )
        rx_bytes = count * len(self._body)
        return LinkSample(
            time_ns, self._bssid, rx_bytes, rssi_dbm, phy_of(setting), mcs, nss, setting.bandwidth_mhz
        )


class Air:
    def __init__(self, seed: int, gain_db: float, swept: tuple[Building, Radio] | None) -> None:
        self.clock = VirtualClock(0)
        self.bssid = swept[1].bssid() if swept else wire.BSSID
        self._traffic: SimulatedFlow | None = None
        self._begin(Run(seed, gain_db, Position("beside the AP", distance_m=1), ORIGINAL_SETTING, swept))

    @property
    def setting(self) -> Setting:
        return self._run.setting

    @property
    def link_up(self) -> bool:
        return self._rssi_dbm >= sensitivity_dbm(self.setting.bandwidth_mhz)

    def move_to(self, place: Position) -> None:
        self._begin(replace(self._run, place=place))

    def radiate(self, setting: Setting) -> None:
        self._begin(replace(self._run, setting=setting))

    def send(self, load: Load) -> SimulatedFlow:
        self._traffic = SimulatedFlow(self._run, load, self.clock, self.bssid, link_up=self.link_up)
        return self._traffic

    def frames(self, from_s: float, to_s: float) -> list[RawFrame]:
        """All that a monitor hears between two readings of the monotonic clock."""
        first, last = (math.ceil(max(at_s - self._began_s, 0) / _BEACON_EVERY_S) for at_s in (from_s, to_s))
        heard = [
            RawFrame(self._began_ns + round(count * _BEACON_EVERY_S * 1e9) + turn * 10**6, beacon)
            for count in range(first, last)
            for turn, beacon in enumerate(self._beacons)
        ]
        return sorted(heard + self._traffic.frames(from_s, to_s)) if self._traffic else heard

    def samples(self, from_s: float, to_s: float) -> list[LinkSample]:
        """Polls of the link. Until a datagram arrives, the driver gives a beacon's signal and no rate."""
        first, last = (math.ceil(max(at_s - self._began_s, 0) / _POLL_EVERY_S) for at_s in (from_s, to_s))
        samples = []
        for count in range(first, last) if self.link_up else ():
            after_s = count * _POLL_EVERY_S
            time_ns = self._began_ns + round(after_s * 1e9)
            sample = self._traffic.sample(self._began_s + after_s, time_ns) if self._traffic else None
            samples.append(sample or LinkSample(time_ns, self.bssid, 0, int(reported_dbm(self._rssi_dbm))))
        return samples

    def occupancy_at_ap(self) -> Occupancy:
        return self._run.occupancy("AP")

    def channel_survey(self) -> ChannelSurvey:
        """The laptop's counters, which begin again with each run so that no run depends on another."""
        found = self._run.occupancy("laptop")
        active_ms = 1000 + round(1000 * (self.clock.monotonic() - self._began_s))
        busy_ms = round(active_ms * (found.busy_share or 0))
        return ChannelSurvey(self.setting.frequency_mhz, active_ms, busy_ms, found.noise_dbm)

    def _begin(self, run: Run) -> None:
        self._run, self._rssi_dbm = run, run.mean_rssi_dbm()
        self._traffic = None
        start_s = run.start_s()
        self.clock.set_time(start_s)
        self._began_s, self._began_ns = self.clock.monotonic(), start_s * 10**9
        self._beacons = [wire.beacon(wire.NEIGHBOUR, run.setting, _NEIGHBOUR_DBM)]
        if self.link_up:
            self._beacons.append(wire.beacon(self.bssid, run.setting, int(reported_dbm(self._rssi_dbm))))
