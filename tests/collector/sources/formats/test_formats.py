import bz2
import gzip
import json
import lzma
import subprocess

import pandas as pd
import pyarrow as pa
import pytest

from collector.errors import InputError
from collector.sources import load
from collector.sources.frames.dataframe import load_frames
from drivers.errors import CaptureFileError
from tests.collector.sources.files import capture, frame, summary, write
from tests.collector.sources.formats import samples
from tests.collector.sources.formats.samples import LEVELS, PCAP, TEXTS, iw_link, wireshark, wireshark_beacon
from tests.drivers.frames import building as b

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
PACKERS = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zstd": lambda content: pa.compress(content, "zstd", asbytes=True),
    "lz4": lambda content: pa.compress(content, "lz4", asbytes=True),
}


@pytest.fixture
def file(tmp_path):
    return lambda content: write(tmp_path / "run.dat", content)


def told(observations):
    return " ".join(observations.warnings)


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_each_log_gives_its_readings(file, name, encoding):
    path = file(TEXTS[name].encode(encoding))
    assert list(load_frames(path)["rssi_dbm"]) == LEVELS
    assert summary(load(path), "packets", "tx_power_dbm") == [[3, None]]


@pytest.mark.parametrize("packer", PACKERS)
@pytest.mark.parametrize("content", [PCAP, TEXTS["wireshark"].encode()], ids=["capture", "text"])
def test_a_compressed_file_is_read(file, packer, content):
    pack = PACKERS[packer]
    assert list(load_frames(file(pack(content)))["rssi_dbm"]) == LEVELS
    assert list(load_frames(file(pack(content[:90]) + pack(content[90:])))["rssi_dbm"]) == LEVELS


@pytest.mark.parametrize("packer", ["zstd", "lz4"])
def test_a_compressed_capture_that_was_cut_short_keeps_its_beginning(file, packer):
    content = b.pcap([frame(-40 - n % 50, sequence=n % 4096) for n in range(20_000)])
    packed = PACKERS[packer](content)
    observations = load(file(packed[: len(packed) // 2]))
    assert 5_000 < observations.runs["packets"][0] < 11_000
    assert "truncated" in told(observations)


def test_what_unpacks_without_end_is_refused(file):
    zstd = PACKERS["zstd"]
    with pytest.raises(CaptureFileError, match=r"500 times its size.*zstd -d"):
        load(file(zstd(b.pcap([])) + zstd(b.pcap_record(frame(-50) + bytes(60_000)) * 100) * 20))
    with pytest.raises(InputError, match="more than 64 MB"):
        load(file(zstd(b"-50\n" * 2**20) * 17))


def test_avs_gives_a_signal_only_where_it_is_in_dbm(file, program):
    headers = [
        samples.avs(-61),
        samples.avs(-62, tuning=2437),
        samples.avs(40, kind=1),
        samples.avs(-64)[:60],
    ]
    path = file(b.pcap([header + b.data() * (len(header) == 64) for header in headers], link_type=163))
    found = load_frames(path)[["rssi_dbm", "frequency_mhz", "rate_mbps", "receiver"]][:3]
    found = found.fillna({"rssi_dbm": 0})
    assert found.to_numpy().tolist() == [
        [-61, 5180, 6, b.LAPTOP],
        [-62, 2437, 6, b.LAPTOP],
        [0, 5180, 6, b.LAPTOP],
    ]
    command = [program("tshark"), "-r", path, "-Tfields", "-ewlan_radio.signal_dbm"]
    assert subprocess.run(command, capture_output=True, check=True).stdout.split() == [b"-61", b"-62"]


@pytest.mark.parametrize("options", [[], ["--no-duplicate-keys"]])
def test_tsharks_own_json_gives_what_the_capture_does(tmp_path, file, program, options):
    frames = [
        b.radiotap({**b.signal(-41), **b.ht(15, width=1)}, b.signal(-47)) + b.data(),
        b.radiotap({**b.signal(-42), **b.he(11, 2, width=2)}) + b.data(),
        frame(-43, width=4),
        b.radiotap(b.signal(-20)) + b.beacon(),
    ]
    command = [program("tshark"), "-r", capture(tmp_path / "a.pcap", *frames), "-Tjson", *options]
    text = subprocess.run(command, capture_output=True, check=True).stdout
    counts = load(file(text)).counts[["rssi_dbm", "phy", "mcs", "nss", "frame_bandwidth_mhz"]]
    assert sorted(counts.to_numpy().tolist()) == [
        [-43, "vht", 7, 2, 80],
        [-42, "he", 11, 2, 80],
        [-41, "ht", 7, 2, 40],
    ]
    assert "ends inside packet 4" in told(load(file(text[:-200])))


def test_tsharks_empty_json_is_a_silent_run(file):
    assert summary(load(file("[\n\n]\n")), "silent") == [[True]]


def test_wiresharks_units_and_titles_are_understood(file):
    titles = [
        *samples.WIRESHARK_TITLES[:6],
        "Noise level (dBm)",
        "Antenna signal",
        "Frequency",
        "MCS index",
        "Info",
    ]
    down, up = "QoS Data, SN=1, FN=0, Flags=.p....F.C", "QoS Data, SN=1, FN=0, Flags=.p.....TC"
    rows = [
        (b.AP, b.LAPTOP, "-95dBm", "-50dBm,-58dBm", "2437MHz", 15, down),
        *[(b.LAPTOP, b.AP, "-95dBm", "-20dBm", "2437MHz", 3, up)] * 5,
        (
            "",
            f"Intel_00:00:0b ({b.LAPTOP}) (RA)",
            "-95dBm",
            "-21dBm",
            "2437MHz",
            "",
            "Acknowledgement, Flags=........C",
        ),
    ]
    observations = load(file(wireshark(rows, titles)))
    assert summary(observations, "rssi_dbm", "frequency_mhz") == [[-50, 2437]]
    assert observations.counts[["mcs", "nss"]].to_numpy().tolist() == [[7, 2]]
    assert "not read: 'Noise level (dBm)'" in told(observations)


@pytest.mark.parametrize("bssid", ["f4:f2:6d:aa:bb:cc", "Tp-LinkT_aa:bb:cc"])
def test_an_address_that_wireshark_shortened_can_be_chosen(file, bssid):
    rows = [wireshark_beacon(-50, "Tp-LinkT_aa:bb:cc"), wireshark_beacon(-80, "Cisco_01:02:03")]
    assert summary(load(file(wireshark(rows)), bssid=bssid), "rssi_dbm") == [[-50]]


def test_a_column_of_wiresharks_can_be_named(file):
    path = file(TEXTS["wireshark"].replace("RSSI", "Pegel"))
    with pytest.raises(InputError, match=r"Wireshark's CSV.*--column rssi_dbm=HEADER"):
        load(path)
    assert summary(load(path, columns={"rssi_dbm": "Pegel"}), "packets") == [[3]]


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ([wireshark_beacon(57)], "above 0 dBm.*Windows"),
        (
            [("10.0.0.1", "10.0.0.2", "-50", "Echo"), ("10.0.0.2", "10.0.0.1", "-20", "Echo")],
            "Transmitter address",
        ),
    ],
)
def test_wiresharks_csv_is_refused_where_it_would_mislead(file, rows, said):
    with pytest.raises(InputError, match=said):
        load(file(wireshark(rows)))


@pytest.mark.parametrize(
    ("rate", "expected"),
    [
        ("866.7 MBit/s VHT-MCS 9 80MHz short GI VHT-NSS 2", ["vht", 9, 2, 80]),
        ("300.0 MBit/s MCS 15 40MHz short GI", ["ht", 7, 2, 40]),
        ("143.3 MBit/s HE-MCS 11 HE-NSS 1 HE-GI 0 HE-DCM 0", ["he", 11, 1, 20]),
        ("5764.6 MBit/s 320MHz EHT-MCS 13 EHT-NSS 2 EHT-GI 0", ["eht", 13, 2, 320]),
    ],
)
def test_iw_gives_the_aps_rate(file, rate, expected):
    observations = load(file(iw_link(-50, rate=f"rx bitrate: {rate}")))
    assert observations.counts[["phy", "mcs", "nss", "frame_bandwidth_mhz"]].to_numpy().tolist() == [expected]
    assert summary(observations, "frequency_mhz", "method") == [[5240, "station"]]


def test_iw_says_what_it_lacks(file):
    own = iw_link(-50, rate="").replace("6.0 MBit/s", "65.0 MBit/s MCS 7")
    observations = load(file(f"Mon 10:00\n{own}Not connected.\n"))
    assert list(observations.counts["mcs"]) == [7]
    assert "the laptop's, not the AP's" in told(observations)
    assert "not connected in 1 of 2" in told(observations)
    assert summary(load(file("Not connected.\n")), "silent") == [[True]]


@pytest.mark.parametrize(
    "document",
    [
        samples.heatmapper([-45, -51, -57, -63, -90], isEnabled=False),
        samples.survey_heatmap([-45, -51, -57, -63, None]),
    ],
    ids=["wifi-heatmapper", "survey-heatmap"],
)
def test_a_heat_map_tools_survey_is_fitted(cli, file, document):
    path, options = file(json.dumps(document)), ["--m-per-unit", 0.05, "--ap-at", "50,90", "--tx-power", 10]
    fitted = cli("fit", path, *options, "--json").json
    assert fitted["models"]["log-normal"]["parameters"]["l0_db"] == pytest.approx(55)
    assert fitted["models"]["log-normal"]["parameters"]["gamma"] == pytest.approx(6 / 3.0103, abs=1e-4)
    assert (fitted["data"]["locations"], fitted["extent"]["frequency_mhz"]) == (4, 5975)
    assert "are left out" in " ".join(fitted["warnings"])
    assert "--m-per-unit" in cli("fit", path, *options[2:]).err


def test_a_reading_at_the_end_of_heatmappers_scale_is_doubted(file):
    observations = load(file(json.dumps(samples.heatmapper([-40, -51]))), m_per_unit=0.05)
    assert "Point_0 read -40 dBm" in told(observations)


def test_a_scan_of_the_heat_map_tool_says_where_an_ap_was_silent(file):
    document = samples.survey_heatmap([-45, -51])
    ours, other = ({"signal_mbm": level, "frequency": 5975} for level in (-47, -80))
    document["survey_points"][0]["result"]["scan_results"] = {b.AP: ours, "06:11:22:33:44:55": other}
    document["survey_points"][1]["result"]["scan_results"] = {b.AP: ours}
    runs = load(file(json.dumps(document)), m_per_unit=0.05).runs
    assert sorted(runs["rssi_dbm"].fillna(0)) == [-80, -51, -45, 0]


def test_parquet_is_a_table(tmp_path):
    pd.DataFrame({"distance_m": [1.5, 3], "rssi_dbm": [-40, None]}).to_parquet(tmp_path / "a")
    assert summary(load(tmp_path / "a"), "location", "rssi_dbm") == [["1.5 m", -40], ["3 m", None]]


def test_a_log_pasted_from_a_terminal_keeps_its_rates(file):
    text = iw_link(-50).replace("rx bitrate: ", "\x1b[32mrx\xa0bitrate:\x1b[0m ").replace("-50", "−50")
    assert load(file(text)).counts[["rssi_dbm", "mcs", "nss"]].to_numpy().tolist() == [[-50, 9, 2]]


def test_an_average_under_wiresharks_frames_is_left_out(file):
    observations = load(file(TEXTS["wireshark"] + "Average,,,,,,-62.3,\n"))
    assert summary(observations, "packets") == [[3]]
    assert "left out: 5" in told(observations)


def test_withheld_bssids_on_two_channels_are_two_aps(file):
    document = samples.heatmapper([-45, -51, -57])
    for point, channel in zip(document["surveyPoints"], (5, 5, 37), strict=True):
        point["wifiData"] |= {"bssid": "<redacted>", "channel": channel}
    assert load(file(json.dumps(document)), m_per_unit=0.05).runs["ap"].nunique() == 2
