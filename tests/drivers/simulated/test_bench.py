from dataclasses import replace

import numpy as np
import pytest

from drivers.equipment.protocols import Load, Position, SettingRefused
from drivers.equipment.setting import Setting
from drivers.frames import beacons_from, count_datagrams, decode_raw, select_test_frames
from drivers.simulated import simulated_bench
from fitting.data.phy import is_allowed

DESK, SETTING, BRIEF = Position("desk", distance_m=8, walls=1), Setting(36, 80, 10), Load(duration_s=1)


class Run:
    def __init__(self, bench, place=DESK, setting=SETTING, load=BRIEF, wait_s=0.5):
        bench.move_to(place)
        with (
            bench.access_point.applied(setting, hold_s=30) as lease,
            bench.frames.listening(setting) as listener,
            bench.traffic.flowing(load) as flow,
        ):
            self.began_s, self.raw = bench.clock.time(), []
            while flow.poll() is None:
                self.raw += listener.read(wait_s)
            self.lasted_s = bench.clock.time() - self.began_s
            self.report, self.link_up, self.bssid = flow.poll(), lease.link_up, lease.bssid
            assert lease.held()
            assert lease.read_back().matches(setting)
            assert (listener.fault(), listener.dropped()) == (None, 0)
        self.heard = decode_raw(self.raw)
        self.frames = select_test_frames(
            self.heard, bssid=self.bssid, station=bench.frames.station, datagram_bytes=load.datagram_bytes
        )


def test_a_near_run_delivers_every_datagram_among_beacons():
    run = Run(simulated_bench(), load=Load())
    assert count_datagrams(run.frames, datagram_bytes=1470) == run.report.sent == run.report.received == 850
    assert beacons_from(run.heard, run.bssid) == 98  # one every 102.4 ms
    assert (set(run.frames.phy_names), set(run.frames.bandwidth_mhz)) == ({"vht"}, {80})
    assert set(run.frames.frequency_mhz) == {5180}
    assert run.lasted_s == 10
    assert run.began_s <= run.heard.time_s[0] < run.heard.time_s[-1] < run.began_s + 10
    assert (np.diff(run.heard.time_ns) >= 0).all()
    assert 0.5 < run.frames.rssi_dbm.std() < 2.5


@pytest.mark.parametrize("datagram_bytes", [200, 1472])
def test_any_load(datagram_bytes):
    run = Run(simulated_bench(), load=Load(2, 5, datagram_bytes))
    assert len(run.frames) == round(2 * 5e6 / 8 / datagram_bytes)


def test_a_run_does_not_depend_on_those_before_it_or_on_how_it_is_polled():
    used = simulated_bench(7)
    Run(used, replace(DESK, location="hall"), Setting(40, 20, 23), wait_s=0.3)
    used.access_point.rest()
    used.clock.sleep(12.345)
    later, fresh = Run(used, wait_s=0.125), Run(simulated_bench(7), wait_s=1)
    assert later.raw == fresh.raw
    assert (later.began_s, later.lasted_s) == (fresh.began_s, fresh.lasted_s)


def test_every_other_run_and_seed_has_frames_of_its_own():
    changes = ({}, {"location": "hall"}, {"spot": "n"}, {"repeat": 2}, {"round": 1})
    runs = [Run(simulated_bench(), replace(DESK, **change)) for change in changes]
    runs += [Run(simulated_bench(2)), Run(simulated_bench(), setting=replace(SETTING, channel=40))]
    assert len({run.frames.rssi_dbm.tobytes() for run in runs}) == len(runs)


def test_the_loss_is_the_papers_wall_factor_model_with_shadowing():
    draw, bench, inputs, loss_db = np.random.default_rng(1), simulated_bench(gain_db=5), [], []
    for number in range(400):
        place = Position(str(number), distance_m=10 ** draw.uniform(0, 1.4), walls=int(draw.integers(4)))
        inputs.append((1, 10 * np.log10(place.distance_m), place.walls))
        loss_db.append(23 + 5 - Run(bench, place, Setting(36, 20, 23)).frames.rssi_dbm.mean())
    (l0_db, gamma, k_db), (squares,), *_ = np.linalg.lstsq(inputs, loss_db)
    assert l0_db == pytest.approx(54.12, abs=1.2)
    assert gamma == pytest.approx(2.06, abs=0.12)
    assert k_db == pytest.approx(5.25, abs=0.45)
    assert 3 < np.sqrt(squares / 400) < 5


def test_neighbours_share_their_shadowing():
    def rssi_dbm(seed, name, x_m):
        return Run(simulated_bench(seed), Position(name, distance_m=5, x_m=x_m, y_m=1)).frames.rssi_dbm.mean()

    spots = (("here", 0), ("near", 0.3), ("far", 40))
    here, near, far = np.array([[rssi_dbm(seed, *spot) for spot in spots] for seed in range(80)]).T
    assert np.corrcoef(here, near)[0, 1] > 0.3 > np.corrcoef(here, far)[0, 1]


@pytest.mark.parametrize("bandwidth_mhz", [20, 40, 80])
def test_the_rate_falls_with_the_signal_and_is_always_one_that_exists(bandwidth_mhz):
    runs = [
        Run(simulated_bench(), replace(DESK, distance_m=m), Setting(36, bandwidth_mhz, 10), Load()).frames
        for m in (0.5, 8, 25)
    ]
    near, middle, far = ((frames.nss * (frames.mcs + 1)).mean() for frames in runs)
    assert near > 17 > middle > far
    rates = {(int(mcs), int(nss)) for frames in runs for mcs, nss in zip(frames.mcs, frames.nss, strict=True)}
    assert all(is_allowed("vht", mcs, nss, bandwidth_mhz) for mcs, nss in rates)


def test_far_away_a_run_is_silent_and_the_link_returns_with_the_power():
    bench = simulated_bench()
    run = Run(bench, Position("store", distance_m=20, walls=4), Setting(36, 20, 0))
    assert (run.link_up, len(run.frames), beacons_from(run.heard, run.bssid)) == (False, 0, 0)
    assert run.report.error
    assert len(run.heard) > 0  # a neighbour's beacons: the monitor works
    assert bench.frames.associated_bssid() is None
    bench.access_point.rest()
    assert (bench.access_point.on_air(), bench.frames.associated_bssid()) == (Setting(36, 20, 23), run.bssid)
    bench.access_point.restore()
    assert bench.access_point.on_air() == Setting(36, 80, 23)


def test_traffic_stops_when_its_block_ends():
    bench = simulated_bench()
    with bench.frames.listening(SETTING) as listener:
        with bench.traffic.flowing(Load()):
            bench.clock.sleep(2)
        assert decode_raw(listener.read(20)).good_data.sum() == 170


def test_a_channel_that_does_not_exist_is_refused():
    with pytest.raises(SettingRefused, match="channel 165, 80 MHz"):
        Run(simulated_bench(), setting=Setting(165, 80, 10))
