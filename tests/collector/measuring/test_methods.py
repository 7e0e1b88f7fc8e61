"""The station method, the fall-back to it, and the channel's occupancy."""

import pytest

from collector.campaign import load_campaign
from collector.errors import InputError
from collector.measuring.bench import open_bench
from collector.measuring.run import measure
from drivers.equipment.protocols import Bench, ChannelSurvey, Occupancy, TrafficReport
from drivers.equipment.setting import Setting
from tests.collector.measuring.test_run import LOAD, NO_SERVER, Stage, beacon_at
from tests.drivers.frames.building import OTHER


def test_a_sample_counts_only_if_a_datagram_has_come_since_the_last():
    # Datagrams for the first 3 s, and then only the odd ARP request.
    run = Stage(method="station", arriving=lambda time_s: 1500 if time_s <= 3 else 60).measure()
    frames = run.frames
    assert (run.outcome, run.method, run.warnings, run.dropped) == ("heard", "station", (), None)
    assert frames.time_s.tolist() == [tick / 4 for tick in range(2, 13)]
    readings = zip(
        frames.rssi_dbm, frames.phy_names, frames.mcs, frames.nss, frames.frequency_mhz, strict=True
    )
    assert set(readings) == {(-55, "he", 11, 2, 5180)}


@pytest.mark.parametrize(
    ("stage", "outcome", "words"),
    [
        ({"report": TrafficReport(850, 0), "arriving": lambda time_s: 0}, "silent", None),
        ({"joined": None, "link_up": False}, "silent", None),
        ({"joined": None, "link_up": False, "broken": "the handshake failed"}, "failed", "handshake"),
        ({"joined": OTHER}, "failed", "left the AP"),
        ({"arriving": lambda time_s: 0}, "failed", "takes the Wi-Fi link"),
        # The two that arrive are the AP's answers over SSH.
        ({"report": NO_SERVER, "arriving": lambda time_s: 1500 * (time_s % 5 == 0)}, "failed", "not running"),
    ],
)
def test_a_stale_reading_is_never_data(stage, outcome, words):
    run = Stage(method="station", **stage).measure()
    assert (run.outcome, len(run.frames)) == (outcome, 0)
    assert words in run.reason if words else run.reason is None


def test_auto_keeps_a_monitor_that_hears():
    run = Stage(method="auto").measure()
    assert (run.method, len(run.frames), run.mean_rssi_dbm, run.warnings) == ("monitor", 20, -60, ())


def test_auto_keeps_the_samples_when_the_monitor_hears_none_of_the_traffic():
    run = Stage(method="auto", air=[beacon_at(-60)]).measure()
    assert (run.outcome, run.method, run.mean_rssi_dbm) == ("heard", "station", -55)
    assert ["station method" in each for each in run.warnings] == [True]


def test_a_survey_holds_its_method():
    run = Stage(method="auto", air=[beacon_at(-60)]).measure(held="monitor")
    assert (run.outcome, run.method) == ("failed", "monitor")
    run = Stage(method="auto").measure(held="station")
    assert (run.outcome, run.method, run.warnings) == ("heard", "station", ())


@pytest.mark.parametrize(
    ("asked", "held", "used"),
    [
        ("auto", None, "monitor"),
        ("auto", "station", "station"),
        ("station", None, "station"),
        ("monitor", "station", None),
    ],
)
def test_a_resumed_survey_keeps_its_method_or_is_refused(tmp_path, asked, held, used):
    path = tmp_path / "campaign.toml"
    path.write_text(
        f'[ap]\nkind = "simulated"\n[capture]\nmethod = "{asked}"\n'
        '[[locations]]\nlocation = "a"\ndistance_m = 3\n'
    )
    opening = open_bench(load_campaign(path), held=held)
    if used is None:
        with pytest.raises(InputError, match="begun with the station method"), opening:
            pass
    else:
        with opening as bench:
            assert bench.method == used


def test_frames_of_another_phy_are_pointed_out():
    stage = Stage()
    run = measure(Bench(stage, stage, stage, stage, {}), Setting(36, 20, 10, phy="he"), LOAD)
    assert ["are VHT, not HE" in each for each in run.warnings] == [True]


def surveys(busy_ms, noise_dbm, active_ms=10_000):
    return [
        ChannelSurvey(5180, 50_000, 7000, noise_dbm),
        ChannelSurvey(5180, 50_000 + active_ms, 7000 + busy_ms, noise_dbm),
    ]


@pytest.mark.parametrize(
    ("at_ap", "at_laptop", "expected"),
    [
        (Occupancy(), [], Occupancy()),
        (Occupancy(0.2, -101), [], Occupancy(0.2, -101)),
        (Occupancy(0.2, -101), surveys(3000, -92), Occupancy(0.3, -92)),
        (Occupancy(0.4, -101), surveys(3000, 0), Occupancy(0.4, -101)),  # mt792x knows no noise
        (Occupancy(), surveys(0, -92, active_ms=0), Occupancy(None, -92)),  # counted only by scans
        (Occupancy(), surveys(-6000, None, active_ms=-40_000), Occupancy()),  # begun again
    ],
)
def test_occupancy_is_the_busier_ends_and_unknown_is_none(at_ap, at_laptop, expected):
    run = Stage(at_ap=at_ap, surveys=at_laptop).measure()
    assert (run.occupancy, run.warnings) == (expected, ())


def test_a_busy_channel_is_warned_of():
    (warning,) = Stage(surveys=surveys(7200, -92)).measure().warnings
    assert "Channel 36 was busy 72 %" in warning
