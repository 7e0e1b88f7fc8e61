import gzip
import subprocess

import pandas as pd
import pytest

from collector.errors import InputError
from collector.sources import load
from collector.sources.frames.file_sets import frame_tables
from collector.sources.recognition import Kind, kind_of
from tests.collector.sources.files import beacon, capture, frame, paper_row, summary, write
from tests.drivers.frames import building as b

TEXT = paper_row(-50) + paper_row(-53, mcs=9, nss=1, width_code=4)
RATE = ["rssi_dbm", "phy", "mcs", "nss", "frame_bandwidth_mhz", "packets"]
FIELDS = [
    *(
        "frame.number",
        "frame.time_epoch",
        "radiotap.dbm_antsignal",
        "wlan_radio.signal_dbm",
        "wlan_radio.phy",
    ),
    *("wlan_radio.frequency", "wlan_radio.11n.mcs_index", "wlan_radio.11n.bandwidth", "wlan_radio.11ac.mcs"),
    *("wlan_radio.11ac.nss", "wlan_radio.11ac.bandwidth", "radiotap.he.data_3.data_mcs"),
    *("radiotap.he.data_3.stbc", "radiotap.he.data_6.nsts", "radiotap.he.data_5.data_bw_ru_allocation"),
    *("wlan.ta", "wlan.ra", "wlan.fc.type_subtype", "wlan.fc.ds", "radiotap.flags.badfcs"),
]


def counted(path, **options):
    return sorted(load(path, **options).counts[RATE].to_numpy().tolist(), key=lambda row: -row[0])


@pytest.mark.parametrize(
    "content",
    [
        TEXT,
        TEXT.rstrip(),
        TEXT.replace("\n", "\r\n\r\n").encode("utf-16"),
        gzip.compress(TEXT.encode(), mtime=0),
        TEXT.replace("\t", ";").replace(".", ","),
        TEXT.replace("\t", ","),
        TEXT.replace("-", "−"),
        TEXT.replace("1526402240.000000000", "1.53E+09"),
        f"Capturing on 'mon0'\n{TEXT}2 packets captured\n",
        f"Position 7\n\n{TEXT}",
    ],
    ids=range(10),
)
def test_the_papers_order_is_read_however_it_was_saved(tmp_path, content):
    path = write(tmp_path / "run.pcap", content)
    assert counted(path) == [[-50, "vht", 5, 2, 20, 1], [-53, "vht", 9, 1, 80, 1]]


def test_a_header_row_names_the_fields_and_the_first_signal_is_the_rssi(tmp_path):
    header = "wlan_radio.11n.mcs_index,wlan_radio.signal_dbm,radiotap.dbm_antsignal,radiotap.mcs.bw,remark\n"
    path = write(
        tmp_path / "a.csv", f'{header}"15","-70","-61,-63,-70","1",\n{header}"3","-64","","0",door\n'
    )
    assert counted(path) == [[-61, "ht", 7, 2, 40, 1], [-64, "ht", 3, 1, 20, 1]]


def test_an_export_with_addresses_is_read_for_one_link(tmp_path):
    rows = [
        *[f"-50\t{b.AP}\t{b.LAPTOP}\t0x0028\t0x02\tFalse"] * 4,
        f"-10\t{b.AP}\t{b.BROADCAST}\t0x0008\t0x00\tFalse",
        f"-11\t{b.AP}\t{b.LAPTOP}\t0x0028\t0x02\tTrue",
        f"-12\t{b.AP}\t{b.LAPTOP}\t0x002c\t0x02\tFalse",
        *[f"-13\t{b.LAPTOP}\t{b.AP}\t0x0028\t0x01\tFalse"] * 9,
        f"-14\t{b.AP}\t{b.OTHER}\t0x0028\t0x02\tFalse",
    ]
    header = (
        "wlan_radio.signal_dbm\twlan.ta\twlan.ra\twlan.fc.type_subtype\twlan.fc.ds\tradiotap.flags.badfcs"
    )
    path = write(tmp_path / "a.txt", "\n".join([header, *rows, ""]))
    assert summary(load(path), "rssi_dbm", "packets") == [[-50, 4]]
    assert summary(load(path, station=b.OTHER), "rssi_dbm", "packets") == [[-14, 1]]


def test_tsharks_own_export_gives_the_frames_that_were_built(tmp_path, program):
    frames = [
        b.radiotap({**b.signal(-41), **b.ht(15, width=1)}, b.signal(-47)) + b.data(),
        b.radiotap({**b.signal(-42), **b.he(11, 4, width=2, stbc=True)}) + b.data(),
        *(frame(-43, width=4), frame(-44, width=5), beacon()),
        b.radiotap({**b.flags(0x40), **b.signal(-9), **b.vht(1, 1)}) + b.data(),
    ]
    command = [program("tshark"), "-r", capture(tmp_path / "a.pcap", *frames), "-T", "fields", "-Eheader=y"]
    text = subprocess.run(
        [*command, *(f"-e{name}" for name in FIELDS)], capture_output=True, check=True
    ).stdout
    assert counted(write(tmp_path / "a.txt", text)) == [
        [-41, "ht", 7, 2, 40, 1],
        [-42, "he", 11, 2, 80, 1],
        [-43, "vht", 7, 2, 80, 1],
        [-44, "vht", 7, 2, 40, 1],
    ]


def test_the_csv_of_the_frames_command_is_a_source(tmp_path, cli):
    path = capture(tmp_path / "a.pcap", frame(-50), frame(-50), beacon())
    assert cli("frames", path, "-o", tmp_path / "a.csv").code == 0
    assert counted(tmp_path / "a.csv") == [[-50, "vht", 7, 2, 20, 2]]


@pytest.mark.parametrize(
    ("extra", "said"),
    [
        (paper_row(12), "row 3: left out for having an RSSI above 0 dBm"),
        (paper_row(0) + paper_row(-128) + paper_row(""), "rows 3, 4, 5: left out for having no RSSI"),
        (paper_row(-60)[:38], "row 3: the file ends inside this frame"),
    ],
)
def test_frames_that_are_left_out_are_told_by_row(tmp_path, extra, said):
    observations = load(write(tmp_path / "a.txt", TEXT + extra))
    assert summary(observations, "packets", "rssi_dbm") == [[2, -51.5]]
    assert f"a.txt, {said}" in observations.warnings[0]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (TEXT + "\n" + paper_row("weak"), "row 4: 'weak' is no value of wlan_radio.signal_dbm"),
        (paper_row("weak") + TEXT, "row 1: 'weak' is no value"),
        (TEXT + paper_row(-50, mcs=77), "row 3: '77' is no value of wlan_radio.11ac.mcs"),
        (TEXT + "1\t2\n" + TEXT, "row 3: there are 2 fields and not 15"),
        (TEXT + "9" * 70_000 + "\n", "row 3: longer than the limit"),
        (TEXT + "\n" * 5_000_000, "limit of 5,000,000 lines"),
        (paper_row("") * 2, "rows 1, 2: no RSSI, and no frame has a usable one"),
        ("frame.time_epoch\tframe.len\n1\t2\n", "has no field with the signal"),
        (
            "radiotap.dbm_antsignal,wlan_radio.11ac.mcs\n-50,-52,7\n",
            "row 2: there are 3 fields.*occurrence=f",
        ),
    ],
    ids=range(9),
)
def test_a_faulty_export_is_refused_by_row(tmp_path, content, said):
    with pytest.raises(InputError, match=rf"a\.txt.*{said}"):
        load(write(tmp_path / "a.txt", content))


def test_every_row_is_a_frame_and_unknown_is_empty(tmp_path):
    (table,) = frame_tables(write(tmp_path / "a.txt", paper_row(0, mcs="", nss="", width_code="") + TEXT))
    assert list(table["frame"]) == [1, 2, 3]
    assert table.loc[0, ["rssi_dbm", "phy", "mcs", "nss", "bandwidth_mhz", "transmitter"]].isna().all()
    assert list(table.loc[2, ["time_s", "rssi_dbm", "phy", "mcs", "nss"]]) == [1526402240, -53, "vht", 9, 1]


def test_the_frames_of_a_folder_say_which_run_they_are_of(tmp_path):
    write(tmp_path / "20Mhz0dBmpos1.txt", TEXT)
    write(tmp_path / "20Mhz4dBmpos2.txt", "")
    capture(tmp_path / "80Mhz23dBmpos3.pcap", frame(-70), beacon())
    tables = list(frame_tables(tmp_path))
    assert all(table.dtypes.equals(tables[0].dtypes) for table in tables)
    rows = pd.concat(tables)[["location", "run_bandwidth_mhz", "tx_power_dbm", "rssi_dbm"]]
    assert rows.to_numpy().tolist() == [
        ["1", 20, 0, -50],
        ["1", 20, 0, -53],
        ["3", 80, 23, -70],
        ["3", 80, 23, -20],
    ]


def test_each_reading_of_a_table_of_measurements_is_a_row(tmp_path):
    (table,) = frame_tables(write(tmp_path / "a.csv", "distance_m,rssi_dbm\n2,-40.5\n4,-50\n"))
    assert table[["frame", "location", "rssi_dbm"]].to_numpy().tolist() == [
        [1, "2 m", -40.5],
        [2, "4 m", -50],
    ]


@pytest.mark.parametrize("bare", [",,\n", '"","",""\n', ",,,,\n"])
def test_a_row_of_bare_separators_is_no_frame(tmp_path, bare):
    text = f"frame.number,wlan_radio.signal_dbm,wlan_radio.11ac.mcs\n1,-50,7\n{bare}2,-52,7\n{bare}"
    assert load(write(tmp_path / "a.csv", text)).warnings == ()
    assert len(next(frame_tables(tmp_path / "a.csv"))) == 2


@pytest.mark.parametrize("name", ["WLAN_Radio.11ac.MCS", "wlan radio.11ac.mcs", "wlan-radio 11ac mcs"])
def test_a_retyped_field_keeps_its_meaning(tmp_path, name):
    text = f"frame.number,frame.len,wlan_radio.signal_dbm,{name}\n1,90,-50,7\n"
    assert list(load(write(tmp_path / "a.csv", text)).counts["mcs"]) == [7]


@pytest.mark.parametrize("name", ["wlan_radio.11ac.msc", "wlan_radio.mcs", "VHT MCS"])
def test_a_misspelt_field_is_named(tmp_path, name):
    text = f"frame.number,frame.len,wlan_radio.signal_dbm,udp.port,{name}\n1,90,-50,53,7\n"
    (warning,) = load(write(tmp_path / "a.csv", text)).warnings
    assert f"not read: {name.lower()!r}" in warning


def test_a_header_of_many_distances_is_no_frame(tmp_path):
    rows = [range(1, 19), *[range(-30, -48, -1)] * 2]
    assert (
        kind_of(write(tmp_path / "a.csv", "\n".join(",".join(map(str, row)) for row in rows))) is Kind.TABLE
    )
