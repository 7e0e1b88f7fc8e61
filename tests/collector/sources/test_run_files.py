import os
from pathlib import Path

import pytest

from collector.errors import InputError
from collector.sources import load
from collector.sources.names import read_name
from tests.collector.sources.files import START_S, export, summary, write

SETTING = ("location", "bandwidth_mhz", "tx_power_dbm")


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("20Mhz10dBmpos7.txt", {"location": "7", "bandwidth_mhz": 20, "tx_power_dbm": 10}),
        ("Pos7/160MHz-10dBm-b.pcap.gz", {"location": "7", "bandwidth_mhz": 160, "tx_power_dbm": 10}),
        ("location_B2 40 MHz_-3.5dBm", {"location": "B2", "bandwidth_mhz": 40, "tx_power_dbm": -3.5}),
        ("pos10ch36_1.txt", {"location": "10", "channel": 36}),
        ("pos3_vht80_5180MHz", {"location": "3", "bandwidth_mhz": 80, "frequency_mhz": 5180}),
        ("4dBmposA.txt", {"location": "A", "tx_power_dbm": 4}),
        ("positions.csv", {}),
        ("locations.csv", {}),
        ("block7-march12-lock.pcap", {}),
    ],
)
def test_a_name_gives_the_location_and_the_setting(name, said):
    assert read_name(Path("/", name), pytest.fail) == said


@pytest.mark.parametrize(
    ("name", "said"), [("Pos7/pos8.txt", "its folder's gives 7"), ("20MHz-3dBm.txt", "If it means -3 dBm")]
)
def test_a_doubtful_name_is_told(name, said):
    warnings = []
    read_name(Path("/", name), warnings.append)
    assert said in warnings[0]


def test_a_folder_gives_a_run_a_file_and_an_empty_file_is_silent(tmp_path):
    export(tmp_path / "Pos10" / "20Mhz4dBmpos10.txt", -80, -82)
    write(tmp_path / "Pos10" / "80Mhz4dBmpos10.txt", "")
    export(tmp_path / "Pos2" / "40Mhz23dBmpos2.txt", -40)
    for clutter in ("Pos2/._40Mhz23dBmpos2.txt", "Pos2/40Mhz23dBmpos2.txt~", "README.md", "Pos2/photo.jpg"):
        write(tmp_path / clutter, b"\0\5\26\7")
    observations = load(
        tmp_path, locations=write(tmp_path / "locations.csv", "location,distance_m\n2,3\n10,9\n")
    )
    runs = summary(observations, *SETTING, "path_loss_db")
    assert runs == [["2", 40, 23, 63], ["10", 20, 4, 85], ["10", 80, 4, None]]
    assert list(observations.locations["distance_m"]) == [3, 9]
    assert observations.warnings == ()


def test_files_of_a_folder_that_cannot_be_used_are_named(tmp_path):
    export(tmp_path / "pos1.txt", -40)
    export(tmp_path / "other.txt", -40)
    write(tmp_path / "pos2.txt", "the laptop crashed")
    (warning,) = load(tmp_path).warnings
    assert "other.txt (its name gives no location" in warning
    assert "pos2.txt (neither a capture nor a tshark export)" in warning


def test_a_name_that_is_no_utf8_is_spelt_out(tmp_path, cli):
    export(tmp_path / os.fsdecode(b"b\xfcro4dBm.txt"), -40, -42)
    assert summary(load(tmp_path), "location", "tx_power_dbm") == [["b\\xfcro4dBm", 4]]
    assert "b\\xfcro4dBm.txt" in cli("frames", tmp_path).out


def test_a_folder_with_no_runs_says_what_it_should_hold(tmp_path):
    with pytest.raises(InputError, match="name like 20Mhz10dBmpos7"):
        load(tmp_path)


def test_a_table_of_runs_outranks_names_and_options(tmp_path):
    export(tmp_path / "raw" / "20Mhz10dBmpos7.txt", -50)
    export(tmp_path / "raw" / "b.txt", -60)
    rows = "raw\\20Mhz10dBmpos7.txt,hall,3,44,23\nraw/b.txt,door,6,,\n"
    table = write(tmp_path / "runs.csv", f"file,location,distance_m,channel,tx_power_dbm\n{rows}")
    observations = load(table, bandwidth_mhz=40, tx_power_dbm=4, frequency_mhz=5000)
    assert summary(observations, *SETTING, "frequency_mhz") == [["hall", 20, 23, 5220], ["door", 40, 4, 5000]]
    assert list(observations.locations["distance_m"]) == [3, 6]


def test_an_option_that_changes_nothing_is_told(tmp_path):
    (warning,) = load(export(tmp_path / "10dBm.txt", -50), tx_power_dbm=23).warnings
    assert "--tx-power 23 is not used" in warning


@pytest.mark.parametrize("option", [{"frequency_mhz": 5.18}, {"bandwidth_mhz": 25}, {"tx_power_dbm": 200}])
def test_an_impossible_option_is_refused(tmp_path, option):
    with pytest.raises(InputError, match="is impossible"):
        load(export(tmp_path / "a.txt", -50), **option)


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("lost.txt,2", "row 3: there is no file 'lost.txt'"),
        (",2", "row 3: no file is named"),
        ("./a.txt,2", r"row 3: .*a\.txt is given twice \(see .*row 2\)"),
        ("runs.csv,2", "row 3: .* is neither a capture nor a tshark export"),
    ],
)
def test_a_faulty_row_of_runs_is_refused(tmp_path, row, said):
    export(tmp_path / "a.txt", -50)
    with pytest.raises(InputError, match=said):
        load(write(tmp_path / "runs.csv", f"file,location\na.txt,1\n{row}\n"))


def test_a_file_given_alone_and_in_its_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="given twice"):
        load([tmp_path, export(tmp_path / "pos1.txt", -50)])


@pytest.mark.parametrize(
    ("copy", "runs", "said"), [("pos1 (copy).txt", 1, "counted once"), ("pos2.txt", 2, "counted twice")]
)
def test_a_copy_of_a_file_is_told(tmp_path, copy, runs, said):
    for name in ("pos1.txt", copy):
        export(tmp_path / name, -50, -51)
    observations = load(tmp_path)
    assert len(observations.runs) == runs
    assert said in observations.warnings[0]


def test_a_repeat_with_the_same_rssi_is_no_copy(tmp_path):
    export(tmp_path / "pos1_a.txt", -50, -51)
    export(tmp_path / "pos1_b.txt", -50, -51, start_s=START_S + 60)
    assert summary(load(tmp_path), "packets") == [[2], [2]]


def test_the_timeline_has_each_seconds_mean_when_asked(tmp_path):
    path = export(tmp_path / "a.txt", -50, -52, -60)
    assert load(path).timeline is None
    assert load(path, timeline=True).timeline.to_numpy().tolist() == [[0, 0, -51, 2], [0, 1, -60, 1]]


def test_the_papers_folder_gives_every_run_and_packet(data):
    observations = load(data / "upf/B_D.Path_loss_Spatial_Streams", locations=data / "upf/locations.csv")
    runs = observations.runs
    assert (len(runs), runs["silent"].sum(), runs["packets"].sum()) == (189, 13, 146_169)
    assert (len(observations.locations), observations.warnings) == (21, ())
