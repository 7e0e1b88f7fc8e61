import csv
from pathlib import Path

import pytest

from collector import write_fit
from fitting import fit
from tests.fitting.open_floor import two_aps

AREA = ("--area", "0,0,60,12")


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("coverage") / "fit.json"
    write_fit(fit(two_aps(), quick=True), path)
    return path


def test_the_json_has_the_designed_keys(cli, saved):
    found = cli("coverage", "--fit", saved, "--add", 1, "--json").json
    assert (found["min_rssi_dbm"], found["area"]) == (-67, "surroundings")
    assert found["share_low"] <= found["share"] <= found["share_high"] < found["added"][0]["share"]
    assert found["gaps"][0].keys() >= {"x_m", "y_m", "floor", "area_m2"}
    assert found["added"][0].keys() >= {"ap", "x_m", "y_m", "floor", "share", "gain", "channel"}


def test_the_aps_proposed_go_to_predict_with_their_names_as_text(cli, saved, tmp_path):
    (tmp_path / "hooks.csv").write_text("ap,x_m,y_m\n=1+1,46,6\nother,9,6\n")
    new = tmp_path / "new.csv"
    finished = cli(
        "coverage", "--fit", saved, *AREA, "--add", 1, "--candidates", tmp_path / "hooks.csv", "-o", new
    )
    assert "The floor is the area given: 720 m²." in finished.out
    assert [row["ap"] for row in csv.DictReader(new.read_text().splitlines())] == ["'=1+1"]
    (point,) = cli("predict", "--fit", saved, "--aps", new, "--x", 50, "--y", 6, "--json").json
    assert (point["ap"], point["rssi_dbm"]) == ("=1+1", pytest.approx(-58, abs=2.5))  # -40 - 30 log 4


def test_points_come_from_a_table(cli, saved, tmp_path):
    (tmp_path / "desks.csv").write_text("x_m,y_m\n8,4\n24,8\n25,3\n55,6\n")
    found = cli("coverage", "--fit", saved, "--points", tmp_path / "desks.csv", "--json").json
    assert (found["share"], [gap["x_m"] for gap in found["gaps"]]) == (pytest.approx(0.75, abs=0.01), [55])


def test_a_released_fit_has_coverage(cli):
    stored = Path(__file__).with_name("stored") / "fit-format-1.json"
    low, high = (cli("coverage", "--fit", stored, "--min-rssi", dbm, "--json").json for dbm in (-80, -55))
    assert 0 < high["share"] < low["share"] <= 1


@pytest.mark.parametrize(
    ("more", "said"),
    [
        (("--area", "0,0,9"), "two opposite corners"),
        (("-o", "new.csv"), "--add N"),
        (("--min-rssi", 67), "-67"),
    ],
)
def test_wrong_options_exit_2(cli, saved, more, said):
    finished = cli("coverage", "--fit", saved, *more)
    assert (finished.code, finished.out, said in finished.err) == (2, "", True)
