import pytest

from collector.errors import InputError
from collector.sources import load
from drivers.errors import CaptureFileError
from tests.collector.sources.files import beacon, capture, frame, summary, write
from tests.drivers.frames import building as b

NEIGHBOUR = {"sender": "02:00:00:00:01:01", "receiver": "02:00:00:00:01:02"}


def test_a_capture_gives_its_dominant_link_its_frequency_and_its_widest_frames(tmp_path):
    ours = [frame(-50, width=4), frame(-52, width=4), frame(-54, width=1)]
    observations = load(
        capture(tmp_path / "hall.txt", *ours, beacon(), frame(-20, **NEIGHBOUR)), tx_power_dbm=20
    )
    columns = ("location", "packets", "path_loss_db", "frequency_mhz", "bandwidth_mhz", "time_s")
    assert summary(observations, *columns) == [["hall", 3, 72, 5200, 80, 1_700_000_000]]
    assert f"using the link {b.AP} to {b.LAPTOP}, which has 75%" in observations.warnings[0]


def test_with_no_dominant_link_the_candidates_are_listed_and_one_can_be_named(tmp_path):
    path = capture(tmp_path / "a.pcap", frame(-50), frame(-20, **NEIGHBOUR))
    with pytest.raises(CaptureFileError, match=f"--bssid {b.AP} --station {b.LAPTOP}"):
        load(path)
    assert summary(load(path, bssid=NEIGHBOUR["sender"]), "rssi_dbm") == [[-20]]


def test_a_neighbour_does_not_stand_in_where_our_link_is_weak_or_silent(tmp_path):
    capture(tmp_path / "pos1.pcap", *[frame(-40)] * 20)
    capture(tmp_path / "pos2.pcap", frame(-90), *[frame(-30, **NEIGHBOUR)] * 4)
    capture(tmp_path / "pos3.pcap", frame(-30, **NEIGHBOUR))
    capture(tmp_path / "pos4.pcap")
    observations = load(tmp_path)
    assert summary(observations, "rssi_dbm", "frequency_mhz") == [
        [-40, 5200],
        [-90, 5200],
        *[[None, 5200]] * 2,
    ]
    assert f"pos3.pcap has no data frame from {b.AP}" in observations.warnings[1]


def test_a_laptop_that_changed_its_address_is_still_heard(tmp_path):
    capture(tmp_path / "pos1.pcap", *[frame(-40)] * 5)
    capture(tmp_path / "pos2.pcap", frame(-60, receiver=b.OTHER))
    assert summary(load(tmp_path), "rssi_dbm") == [[-40], [-60]]
    assert summary(load(tmp_path, bssid=b.AP, station=b.LAPTOP), "rssi_dbm") == [[-40], [None]]


def test_captures_with_no_link_in_common_each_name_their_own(tmp_path):
    observations = load(
        [
            capture(tmp_path / "a", frame(-40)),
            capture(tmp_path / "b", frame(-60, frequency_mhz=2437, **NEIGHBOUR)),
        ]
    )
    assert summary(observations, "rssi_dbm", "frequency_mhz") == [[-40, 5200], [-60, 2437]]
    assert f"using the link {NEIGHBOUR['sender']}" in observations.warnings[1]


def test_a_table_of_runs_may_name_each_files_link(tmp_path):
    for name in "ab":
        capture(tmp_path / name, frame(-40), frame(-60, **NEIGHBOUR))
    table = write(tmp_path / "runs.csv", f"file,bssid\na,{b.AP}\nb,{NEIGHBOUR['sender']}\n")
    assert summary(load(table), "location", "rssi_dbm") == [["a", -40], ["b", -60]]


@pytest.mark.parametrize(
    ("station", "said"),
    [(b.OTHER, f"busiest link is --bssid {b.AP} --station {b.LAPTOP}"), ("x", "not a MAC")],
)
def test_a_mistyped_link_is_refused(tmp_path, station, said):
    with pytest.raises(InputError, match=said):
        load(capture(tmp_path / "a.pcap", frame(-50)), bssid=b.AP, station=station)


@pytest.mark.parametrize(
    ("name", "frames", "said"),
    [
        ("a", [frame(5)], "frame 2: left out for having an RSSI above 0 dBm"),
        ("20MHz", [frame(-50, width=4)], "frames are 80 MHz wide, but the bandwidth is given as 20"),
        ("ch149", [], "heard at 5200 MHz, which is not channel 149"),
        ("a", [frame(-50), frame(-50, frequency_mhz=2412)], "has frames at 2412 MHz too"),
    ],
)
def test_frames_that_contradict_their_run_are_told(tmp_path, name, frames, said):
    assert said in load(capture(tmp_path / name, frame(-50), *frames)).warnings[-1]


def test_a_truncated_capture_gives_its_whole_frames_and_a_warning(tmp_path):
    observations = load(write(tmp_path / "a.pcap", b.pcap([frame(-50)] * 3)[:-5]))
    assert summary(observations, "packets") == [[2]]
    assert any("truncated" in warning for warning in observations.warnings)


def test_a_capture_with_no_radio_header_is_refused_even_in_a_folder(tmp_path):
    capture(tmp_path / "pos1.pcap", frame(-50))
    write(tmp_path / "pos2.pcap", b.pcap([bytes(60)], link_type=b.ETHERNET))
    with pytest.raises(CaptureFileError, match=r"pos2\.pcap.*Ethernet"):
        load(tmp_path)


def test_the_radio_labs_captures_give_their_settings(data):
    runs = summary(load(data / "lab"), "bandwidth_mhz", "tx_power_dbm", "rssi_dbm")
    assert sorted(runs) == [[20, 10, -40], [40, 23, -27], [80, 10, -40]]
