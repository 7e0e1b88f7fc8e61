from collections.abc import Callable
from contextlib import contextmanager
from dataclasses import dataclass, field
from types import SimpleNamespace

import pytest

from collector.measuring.run import measure
from drivers.equipment.protocols import (
    Bench,
    LinkSample,
    Load,
    Occupancy,
    Position,
    RawFrame,
    ReadBack,
    SettingRefused,
    TrafficReport,
)
from drivers.equipment.setting import Setting
from drivers.errors import EquipmentError
from drivers.simulated import simulated_bench
from tests.drivers.frames.building import AP, LAPTOP, OTHER, beacon, data, radiotap, signal, vht

SETTING, LOAD = Setting(36, 20, 10), Load(10)
BODY = bytes(8 + 20 + 8 + 1470)  # LLC, IP, UDP, datagram
NO_SERVER = TrafficReport(None, 0, "The server is not running.")


def datagram(rssi_dbm=-60, *, sender=AP, width=0):
    return lambda number: (
        radiotap(signal(rssi_dbm) | vht(7, 2, width=width)) + data(BODY, sender=sender, sequence=number)
    )


def beacon_at(rssi_dbm):
    return lambda number: radiotap(signal(rssi_dbm)) + beacon()


@dataclass
class Stage:
    """Every part of a bench at once. Each of `air` makes a frame twice a second, from 0.25 s on."""

    air: list = field(default_factory=lambda: [datagram(), beacon_at(-60)])
    report: TrafficReport = TrafficReport(20, 20)  # noqa: RUF009
    traffic_s: float = 10
    on_air: ReadBack | Exception = ReadBack(36, 20, 10)  # noqa: RUF009
    refusal: Exception | None = None
    link_up: bool = True
    joined: str | None = AP
    joins_at_s: float = 0
    lapses_at_s: float = 99
    drops: int = 0
    broken: str | None = None
    now_s: float = 0
    started_s: float | None = None
    read_until_s: float = 0
    open: int = 0
    method: str = "monitor"
    at_ap: Occupancy = Occupancy()  # noqa: RUF009
    surveys: list = field(default_factory=list)
    # For the station method: the bytes that arrive at each poll, four times a second.
    arriving: Callable = lambda time_s: 1500
    rx_bytes: int = 0
    bssid, station = AP, LAPTOP

    def measure(self, **options):
        measured = measure(Bench(self, self, self, self, {}, method=self.method), SETTING, LOAD, **options)
        assert self.open == 0
        return measured

    @contextmanager
    def _entered(self):
        self.open += 1
        try:
            yield self
        finally:
            self.open -= 1

    def applied(self, setting, hold_s):
        if self.refusal:
            raise self.refusal
        return self._entered()

    def listening(self, setting):
        return self._entered()

    @contextmanager
    def polling(self, setting):
        yield SimpleNamespace(read=self._read_polls, fault=self.fault)

    def _read_polls(self, wait_s):
        before, self.now_s = self.now_s, self.now_s + wait_s
        polls = []
        for time_s in (tick / 4 for tick in range(200) if before < tick / 4 <= self.now_s and self.joined):
            self.rx_bytes += self.arriving(time_s)
            polls.append(LinkSample(int(time_s * 1e9), self.joined, self.rx_bytes, -55, "he", 11, 2, 20))
        return polls

    def channel_survey(self, setting):
        return self.surveys.pop(0) if self.surveys else None

    def occupancy(self):
        return self.at_ap

    def flowing(self, load):
        self.started_s = self.now_s
        return self._entered()

    def monotonic(self):
        return self.now_s

    time = monotonic

    def held(self):
        return self.now_s < self.lapses_at_s

    def read_back(self):
        if isinstance(self.on_air, Exception):
            raise self.on_air
        return self.on_air

    def associated_bssid(self):
        return self.joined if self.now_s >= self.joins_at_s else None

    def poll(self):
        return self.report if self.now_s >= self.started_s + self.traffic_s else None

    def read(self, wait_s):
        before = self.read_until_s
        self.read_until_s = self.now_s = self.now_s + wait_s
        ticks = [tick for tick in range(100) if before < tick / 2 + 0.25 <= self.now_s]
        return [RawFrame(tick * 500_000_000, make(tick)) for tick in ticks for make in self.air]

    def dropped(self):
        return self.drops

    def fault(self):
        return self.broken


def test_a_heard_run_keeps_only_the_tests_frames():
    stage = Stage()
    stage.air.append(lambda number: radiotap(signal(-30)) + data(bytes(90)))  # SSH, on the same link
    shown = []
    run = stage.measure(on_progress=shown.append)
    assert (run.outcome, run.reason, run.warnings, run.reported) == ("heard", None, (), ReadBack(36, 20, 10))
    assert (len(run.frames), run.captured, run.sent, run.dropped, run.mean_rssi_dbm) == (20, 20, 20, 0, -60)
    assert list(dict.fromkeys(each.stage for each in shown)) == ["setting", "listening", "confirming"]
    assert (shown[-1].packets, shown[-1].rssi_dbm, stage.now_s) == (20, -60, 10)


def test_a_moment_on_another_network_does_not_spoil_a_silence():
    handshake = [lambda number: radiotap(signal(-40)) + data(bytes(107), sender=OTHER)]
    assert Stage(air=handshake, joined=None, link_up=False).measure().outcome == "silent"


def test_frames_are_kept_when_iperf3_fails():
    run = Stage(report=TrafficReport(None, 8, "It hung."), traffic_s=4).measure()
    assert (run.outcome, len(run.frames)) == ("heard", 8)
    assert "It hung." in run.warnings[0]


def test_frames_after_the_lease_may_have_lapsed_are_not_the_runs():
    def louder_from_6_s(number):
        return datagram(-60 if number < 12 else -47)(number)

    run = Stage(air=[louder_from_6_s], lapses_at_s=6.2).measure()
    assert (run.outcome, len(run.frames), run.mean_rssi_dbm) == ("heard", 12, -60)
    assert "first 6 s" in run.warnings[0]


def test_traffic_starts_when_a_slow_laptop_joins():
    stage = Stage(joins_at_s=4, link_up=False)
    assert (stage.measure().outcome, stage.started_s, stage.now_s) == ("heard", 4, 14)


@pytest.mark.parametrize(
    "scene",
    [
        {"air": [], "link_up": False, "joined": None},
        {"air": [], "link_up": False, "report": NO_SERVER, "traffic_s": 1},  # it has not noticed the loss yet
        {"air": [], "joined": None},  # the AP is managed by cable
        {"air": [beacon_at(-89)], "report": TrafficReport(850, 0)},
    ],
)
def test_silence_is_listened_to_for_the_whole_run(scene):
    stage = Stage(**scene)
    run = stage.measure()
    assert (run.outcome, run.reported, len(run.frames)) == ("silent", ReadBack(36, 20, 10), 0)
    assert stage.now_s >= 10


LOST = {"air": [], "link_up": False, "joined": None}


@pytest.mark.parametrize(
    ("scene", "reason"),
    [
        (LOST | {"broken": "wlan0 is down"}, "wlan0 is down"),
        (LOST | {"on_air": EquipmentError("It rebooted.")}, "It rebooted."),
        (LOST | {"lapses_at_s": 3}, "lease ran out"),
        (LOST | {"drops": 400}, "dropped 400"),
        (LOST | {"air": [beacon_at(-50)]}, "beacons did, at -50 dBm"),
        (LOST | {"joined": OTHER}, f"left the AP for {OTHER}"),
        ({"air": [], "report": NO_SERVER}, "server is not running"),
        ({"air": []}, "monitor heard none"),
        ({"air": [beacon_at(-50)], "report": TrafficReport(850, 0)}, "firewall"),
        ({"air": [datagram(0)]}, "no signal strength"),
        ({"refusal": EquipmentError("No answer.")}, "No answer."),
    ],
)
def test_what_the_equipment_explains_is_a_failure_to_try_again(scene, reason):
    run = Stage(**scene).measure()
    assert (run.outcome, run.refused) == ("failed", False)
    assert reason in run.reason


@pytest.mark.parametrize("other", [ReadBack(36, 20, 8), ReadBack(40, 20, 10), ReadBack(36, 40, 10)])
@pytest.mark.parametrize("scene", [{}, LOST])
def test_another_setting_on_air_is_never_recorded_as_the_one_asked_for(other, scene):
    for stage in (Stage(on_air=other, **scene), Stage(refusal=SettingRefused("No.", other), **scene)):
        run = stage.measure()
        assert (run.outcome, run.refused, run.reported) == ("failed", True, other)


def test_ctrl_c_passes_through_and_closes_everything():
    def interrupt(progress):
        if progress.stage == "listening":
            raise KeyboardInterrupt

    stage = Stage()
    with pytest.raises(KeyboardInterrupt):
        stage.measure(on_progress=interrupt)
    assert stage.open == 0


@pytest.mark.parametrize(
    ("scene", "warning"),
    [
        ({"drops": 3}, "dropped 3 frames"),
        ({"joined": OTHER}, f"roamed to {OTHER}"),
        ({"air": [datagram(), datagram(sender=OTHER)]}, f"roamed to {OTHER}"),
        ({"air": [datagram(-1)]}, "stuck at -1 dBm"),
        ({"air": [datagram(-110)]}, "stuck at -110 dBm"),
        ({"air": [datagram(-128)]}, "stuck at 0 or -128"),
        ({"air": [datagram(width=4)]}, "80 MHz, not 20"),
        ({"report": TrafficReport(40, 40)}, "only 20 of the 40"),
    ],
)
def test_warnings_on_the_spot(scene, warning):
    (given,) = Stage(**scene).measure().warnings
    assert warning in given


@pytest.mark.parametrize(
    ("earlier", "warned"),
    [
        ({Setting(36, 20, 23): -59}, True),
        ({Setting(36, 20, 4): -59}, True),
        ({Setting(36, 20, 23): -50}, False),  # firmware may hold the highest power a little lower
        ({Setting(36, 20, 4): -66}, False),
        ({Setting(36, 40, 23): -60}, False),
        ({Setting(36, 20, 12): -60, SETTING: -60}, False),
    ],
)
def test_a_power_step_that_does_not_show(earlier, warned):
    assert ["power step" in each for each in Stage().measure(earlier=earlier).warnings] == [True] * warned


@pytest.mark.parametrize(("distance_m", "walls", "outcome"), [(2, 0, "heard"), (200, 12, "silent")])
def test_on_the_simulated_bench(distance_m, walls, outcome):
    bench = simulated_bench()
    bench.move_to(Position("here", distance_m=distance_m, walls=walls))
    run = measure(bench, SETTING, LOAD)
    assert (run.outcome, run.warnings) == (outcome, ())
    assert run.captured == (850 if outcome == "heard" else 0)  # 10 s at 1 Mbit/s, in 1470-byte datagrams
