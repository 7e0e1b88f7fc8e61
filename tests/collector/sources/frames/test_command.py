import csv
import subprocess
import sys

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from collector.sources.frames.output import write_file
from tests.drivers.frames import building as b

COLUMNS = ["frame", "time_s", "rssi_dbm", "phy", "mcs", "nss", "bandwidth_mhz", "transmitter", "receiver"]
FRAMES = [
    b.radiotap(b.signal(-50) | b.ht(15, width=1)) + b.data(bytes(1506)),
    b.radiotap(b.signal(0) | b.rate(24)) + b.ack(),
    b.radiotap(b.signal(-60) | b.vht(0, 1)) + b.data(),
]
EXPORT = "1526402240.962585\t108\t44\t48\t1\t2\t0\t2\t-55\t7\t5\t0\t1596\t1478\t115,556\n"
PROGRAM = [sys.executable, "-m", "collector", "frames"]
TEXT = pa.schema({"location": pa.string(), "n": pa.int64()})


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "air.pcap").write_bytes(b.pcap(FRAMES, nanoseconds=True, step_ns=1))
    (tmp_path / "runs").mkdir()
    (tmp_path / "runs/20Mhz10dBmpos7.txt").write_text(EXPORT * 2)
    (tmp_path / "runs/40Mhz4dBmpos8.pcap").write_bytes(b.pcap(FRAMES[:1]))
    return tmp_path


def printed(finished, names):
    assert finished.code == 0, finished.err
    return [tuple(row[name] for name in names.split()) for row in csv.DictReader(finished.out.splitlines())]


def test_csv_is_printed_with_every_nanosecond_and_unknown_is_empty(cli):
    finished = cli("frames", "air.pcap")
    assert [line.split(",")[:9] for line in finished.out.splitlines()] == [
        COLUMNS,
        ["1", "1700000000.000000000", "-50", "ht", "7", "2", "40", b.AP, b.LAPTOP],
        ["2", "1700000000.000000001", "", "legacy", "", "", "", "", b.AP],
        ["3", "1700000000.000000002", "-60", "vht", "0", "1", "20", b.AP, b.LAPTOP],
    ]
    assert (finished.code, finished.err) == (0, "")


def test_both_kinds_of_file_hold_what_is_printed(cli, folder):
    assert [cli("frames", "air.pcap", "-o", name).out for name in ("a.csv", "a.PARQUET")] == ["", ""]
    assert (folder / "a.csv").read_text() == cli("frames", "air.pcap").out
    stored, parsed = pd.read_parquet("a.PARQUET"), pd.read_csv("a.csv")
    pd.testing.assert_frame_equal(stored.convert_dtypes(), parsed.convert_dtypes(), check_dtype=False)


def test_an_empty_capture_gives_the_columns(cli, folder):
    (folder / "air.pcap").write_bytes(b.pcap([]))
    (header,) = cli("frames", "air.pcap").out.splitlines()
    assert cli("frames", "air.pcap", "-o", "a.parquet").code == 0
    assert pq.read_table("a.parquet").column_names == header.split(",")


def test_a_truncated_capture_is_only_a_warning(cli, folder):
    (folder / "air.pcap").write_bytes(b.pcap(FRAMES)[:-5])
    finished = cli("frames", "air.pcap")
    assert printed(finished, "frame") == [("1",), ("2",)]
    assert finished.err.startswith("warning: air.pcap: the file is truncated")


@pytest.mark.parametrize("name", ["out.csv", "out.parquet"])
def test_damage_late_in_a_capture_leaves_the_old_output_alone(cli, folder, name):
    (folder / "air.pcap").write_bytes(b.pcap([]) + b.pcap_record(FRAMES[1]) * 170_000 + b"\xff" * 16)
    (folder / name).write_text("kept")
    finished = cli("frames", "air.pcap", "-o", name)
    assert (finished.code, (folder / name).read_text()) == (2, "kept")
    assert "frame 170,001" in finished.err
    assert {path.name for path in folder.iterdir()} == {"air.pcap", "runs", name}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("absent.pcap", "no such file"),
        ("wired.csv", "link type 1 (Ethernet)"),
        ("air.pcap -o out.xlsx", ".csv or .parquet"),
        ("air.pcap -o absent/out.csv", "does not exist"),
        ("wired.csv -o wired.csv", "one of the inputs"),
        ("air.pcap ./air.pcap", "twice"),
        ("air.pcap --bssid office", "not a MAC address"),
        ("air.pcap --datagram-bytes 1470", "--bssid and --station"),
        (f"runs --datagram-bytes 1470 --bssid {b.AP} --station {b.LAPTOP}", "not a capture"),
        ("air.pcap --bandwidth 30", "--bandwidth 30"),
    ],
)
def test_wrong_input_is_one_message_and_no_output(cli, folder, arguments, cause):
    (folder / "wired.csv").write_bytes(b.pcap([bytes(60)], link_type=b.ETHERNET))
    finished = cli("frames", *arguments.split())
    assert (finished.code, finished.out, finished.err.count("\n")) == (2, "", 1)
    assert cause in finished.err


def test_one_link_and_the_tests_own_frames(cli):
    link = ("frames", "air.pcap", "--bssid", b.AP.upper(), "--station", b.LAPTOP)
    assert printed(cli(*link), "frame") == [("1",), ("3",)]
    assert printed(cli(*link, "--datagram-bytes", 1470), "frame") == [("1",)]
    assert f"no frame has the receiver {b.OTHER}" in cli("frames", "air.pcap", "--station", b.OTHER).err


def test_a_tshark_export(cli):
    found = printed(cli("frames", "runs/20Mhz10dBmpos7.txt"), "frame rssi_dbm phy mcs nss bandwidth_mhz")
    assert found == [(number, "-55", "vht", "5", "2", "20") for number in "12"]


def test_a_folder_gives_each_frame_its_run_and_geometry(cli, folder):
    (folder / "places.csv").write_text("location,distance_m,walls\n7,2.5,1\n")
    finished = cli("frames", "runs", "--locations", "places.csv")
    assert sorted(
        printed(finished, "location tx_power_dbm run_bandwidth_mhz rssi_dbm distance_m"), reverse=True
    ) == [("8", "4", "40", "-50", ""), *[("7", "10", "20", "-55", "2.5")] * 2]
    assert "places.csv has no location" in finished.err
    alone = cli("frames", "runs/20Mhz10dBmpos7.txt", "--locations", "places.csv")
    assert printed(alone, "location walls") == [("7", "1")] * 2


def test_options_supply_only_what_the_source_does_not_say(cli, folder):
    (folder / "table.csv").write_text("distance_m,Level,tx_power_dbm\n1,-40.5,10\n2,,\n")
    finished = cli(
        "frames", "table.csv", "--column", "rssi_dbm=Level", "--tx-power", 17.5, "--frequency", 5200
    )
    assert printed(finished, "rssi_dbm tx_power_dbm frequency_mhz") == [
        ("-40.5", "10", "5200"),
        ("", "17.5", "5200"),
    ]


@pytest.mark.parametrize("name", ["=1+1", "@SUM(A1)", "-2+3", "+x"])
def test_a_name_in_a_table_of_runs_cannot_run_as_a_formula(cli, folder, name):
    (folder / "table.csv").write_text(f'file,location\nruns/40Mhz4dBmpos8.pcap,"{name}"\n')
    assert printed(cli("frames", "table.csv"), "location rssi_dbm") == [(f"'{name}", "-50")]
    cli("frames", "table.csv", "-o", "a.parquet")
    assert pq.read_table("a.parquet")["location"].to_pylist() == [name]


def test_any_text_stays_in_its_cell(folder):
    names = ["plain", 'a "b", c', "a;=1+1", "two\nlines", "Küche", None]
    write_file([pa.table({"location": [name], "n": [-1]}).cast(TEXT) for name in names], folder / "a.csv")
    text = (folder / "a.csv").read_text(encoding="utf-8")
    assert list(csv.reader(text.splitlines(keepends=True)))[1:] == [[name or "", "-1"] for name in names]
    assert '"a;=1+1"' in text


def test_sources_of_different_kinds_combine(cli, folder):
    (folder / "table.csv").write_text("distance_m,rssi_dbm\n1,-40.5\n")
    assert printed(
        cli("frames", "runs/20Mhz10dBmpos7.txt", "air.pcap", "table.csv"), "source rssi_dbm type"
    ) == [
        *[("runs/20Mhz10dBmpos7.txt", "-55", "")] * 2,
        *[("air.pcap", "-50", "data"), ("air.pcap", "", "control"), ("air.pcap", "-60", "data")],
        ("table.csv", "-40.5", ""),
    ]


def test_a_survey_decodes_again_to_the_frames_that_it_stored(cli, folder):
    (folder / "office.toml").write_text(
        '[ap]\nkind = "simulated"\n[traffic]\nduration_s = 1\n[sweep]\nbandwidths_mhz = [20, 80]\n'
        'tx_power_dbm = [10]\n[[locations]]\nlocation = "=desk"\ndistance_m = 3\n'
    )
    assert cli("collect", "office.toml", "--survey", "survey", "--no-prompt").code == 0
    stored = cli("frames", "survey")
    expected = [("'=desk", "20", "10")] * 85 + [("'=desk", "80", "10")] * 85
    assert sorted(printed(stored, "location bandwidth_mhz tx_power_dbm")) == expected
    assert cli("frames", "survey", "--redecode") == stored

    capture = min(folder.glob("survey/runs/*/capture.pcap"))
    content = bytearray(capture.read_bytes())
    content[24 + 16 + 22] = 256 - 99  # the first frame's signal
    capture.write_bytes(content)
    assert printed(cli("frames", "survey", "--redecode"), "rssi_dbm")[0] == ("-99",)


def test_a_capture_may_be_piped_in_and_the_reader_may_stop_early():
    content = b.pcap([]) + b.pcap_record(FRAMES[1]) * 20_000
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*PROGRAM, "-"], **pipes) as process:
        process.stdin.write(content)
        process.stdin.close()
        assert process.stdout.readline().startswith(b"frame,time_s,")
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.parametrize("output", ["a.csv", "a.parquet"])
def test_a_capture_needs_no_heavy_import(output):
    command = [sys.executable, "-X", "importtime", *PROGRAM[1:], "air.pcap", "-o", output]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    imported = {line.rpartition("|")[2].strip() for line in lines}
    assert "numpy" in imported
    assert not imported & {
        "pandas",
        "scipy",
        "scapy",
        "paramiko",
        "matplotlib",
        "pyarrow.compute",
    }
