import csv

import pytest

from collector.sources import load
from tests.collector.surveying import write_scan_campaign

CAMPAIGN = """floor_plan = "plan.toml"
ap = { kind = "simulated" }
traffic = { duration_s = 1 }
sweep = { bandwidths_mhz = [20, 80], tx_power_dbm = [10] }
locations = [
    { location = "a", x_m = 7, y_m = 5 },
    { location = "b", x_m = 16, y_m = 5 },
    { location = "far", x_m = 5000, y_m = 5 },
]
"""
PLAN = """format = 1
ap = { x_m = 4, y_m = 1 }
walls = [{ material = "brick", thickness_m = 0.2, points_m = [[10, 0], [10, 9]] }]
"""


def links(observations, *more):
    runs = observations.runs.fillna({"rssi_dbm": 0}).round({"rssi_dbm": 6})
    return sorted(runs[["location", "rssi_dbm", "packets", "method", *more]].to_numpy().tolist())


@pytest.mark.parametrize("name", ["frames.csv", "frames.parquet"])
def test_a_sweeps_frames_fit_again(cli, tmp_path, name):
    (tmp_path / "office.toml").write_text(CAMPAIGN)
    (tmp_path / "plan.toml").write_text(PLAN)
    survey = tmp_path / "survey"
    assert cli("collect", tmp_path / "office.toml", "--survey", survey, "--no-prompt").code == 0
    rows = csv.DictReader(cli("frames", survey).out.splitlines())
    assert {(row["location"], row["x_m"], row["ap_x_m"], row["walls_brick"]) for row in rows} == {
        ("a", "7", "4", "0"),
        ("b", "16", "4", "1"),
    }
    assert cli("frames", survey, "--silent-runs", "-o", tmp_path / name).code == 0
    again, settings = load(tmp_path / name), ["bandwidth_mhz", "tx_power_dbm", "frequency_mhz"]
    assert links(again, *settings) == links(load(survey), *settings)
    assert again.locations.set_index("location")["distance_m"]["a"] == 5


def test_a_scans_readings_fit_again(cli, tmp_path):
    survey, path = tmp_path / "survey", tmp_path / "frames.csv"
    assert cli("collect", write_scan_campaign(tmp_path), "--survey", survey, "--no-prompt").code == 0
    assert cli("frames", survey, "--silent-runs", "-o", path).code == 0
    first, again = load(survey), load(path)
    assert links(again, "ap") == links(first, "ap")
    assert again.aps[["ap", "x_m", "y_m"]].sort_values("ap").to_csv(index=False) == (
        first.aps[["ap", "x_m", "y_m"]].sort_values("ap").to_csv(index=False)
    )


@pytest.mark.parametrize(
    ("options", "levels"),
    [
        ("--bssid 02-00-5E-00-53-01", ["-40", "-50"]),
        ("--ap 06:00:5E:99:53:02", ["-70"]),
        ("--ssid guests", ["-70"]),
        ("--exclude Pos1", ["-50"]),
    ],
)
def test_a_tables_rows_can_be_chosen(cli, tmp_path, options, levels):
    rows = [
        "1,02:00:5e:00:53:01,staff,-40",
        "1,06:00:5e:99:53:02,guests,-70",
        "2,02:00:5e:00:53:01,staff,-50",
    ]
    (tmp_path / "a.csv").write_text("\n".join(["location,bssid,ssid,rssi_dbm", *rows]))
    printed = cli("frames", tmp_path / "a.csv", *options.split()).out
    assert [row["rssi_dbm"] for row in csv.DictReader(printed.splitlines())] == levels
