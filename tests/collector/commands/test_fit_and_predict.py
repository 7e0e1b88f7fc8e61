"""The `fit` and `predict` commands, and the file that passes between them."""

import json
from pathlib import Path

import pandas as pd
import pytest

from collector import InputError, read_fit, write_fit
from fitting import fit, predict
from tests.fitting.made_up import DISTANCES, WALLS, office, office_loss_db
from tests.fitting.prediction.scans import scanned

FORMAT_1 = Path(__file__).parent / "stored" / "fit-format-1.json"


@pytest.fixture
def measurements(tmp_path):
    rows = zip(DISTANCES, WALLS, 23 - office_loss_db(), strict=True)
    path = tmp_path / "office.csv"
    path.write_text(
        "distance_m,walls,rssi_dbm,mcs,nss,bandwidth_mhz,tx_power_dbm\n"
        + "".join(f"{distance},{walls:g},{rssi},5,2,20,23\n" for distance, walls, rssi in rows)
    )
    return path


def test_fit_prints_what_it_saves_and_predict_reads_it(cli, measurements, tmp_path):
    saved = tmp_path / "fit.json"
    finished = cli("fit", measurements, "--json", "-o", saved)
    assert finished.json == json.loads(saved.read_text())
    assert finished.json["format"] == 1
    assert finished.json["models"]["tmb"]["parameters"]["k_db"] == pytest.approx(4)
    assert "5180" in finished.err
    [point] = cli("predict", "--fit", saved, "--distance", 10, "--walls", 2, "--json").json
    assert (point["rssi_dbm"], point["mcs"], point["nss"]) == (pytest.approx(-57), 5, 2)


def test_fit_will_not_write_over_its_input(cli, measurements):
    before = measurements.read_bytes()
    assert cli("fit", measurements, "-o", measurements).code == 2
    assert measurements.read_bytes() == before


def test_an_unknown_power_is_asked_for(cli, tmp_path):
    path = tmp_path / "levels.csv"
    path.write_text("distance_m,rssi_dbm\n1,-30\n10,-50\n")
    refused = cli("fit", path)
    assert (refused.code, "--tx-power" in refused.err) == (2, True)
    line = cli("fit", path, "--tx-power", 20, "--json").json["models"]["log-normal"]
    assert line["parameters"] == pytest.approx({"l0_db": 50, "gamma": 2})


def test_points_are_answered_in_order_and_options_fill_their_gaps(cli, tmp_path):
    path = tmp_path / "points.csv"
    path.write_text("location,distance_m,rssi_dbm,tx_power_dbm\nfar,10,,\nheard,,-45,\nnear,1,,4\n")
    points = cli("predict", "--points", path, "--tx-power", 10, "--json").json
    assert [point["location"] for point in points] == ["far", "heard", "near"]
    assert [point["rssi_dbm"] for point in points] == pytest.approx([10 - 82.43, -45, 4 - 54.89], abs=0.01)
    assert "heard" in cli("predict", "--points", path).out


def test_a_guess_at_the_points_code_page_is_told_plainly(cli, tmp_path):
    path = tmp_path / "points.csv"
    path.write_text("location,distance_m\n会议室,10\n", encoding="gbk")
    assert cli("predict", "--points", path).err.startswith(f"warning: {path}")


def test_predict_warns_apart_from_its_answer(cli):
    finished = cli("predict", "--distance", 40)
    assert "117.94 dB" in finished.out
    assert "Extrapolated" in finished.err


@pytest.mark.parametrize(
    "arguments",
    [(), ("--distance", 1, "--rssi", -50), ("--distance", -1), ("--distance", 3, "--wall", "brick")],
)
def test_predict_refuses_a_muddled_point(cli, arguments):
    finished = cli("predict", *arguments)
    assert (finished.code, finished.out) == (2, "")


def test_a_repeated_option_gives_several_points(cli):
    points = cli("predict", "--distance", 1, "--distance", 10, "--tx-power", 10, "--json").json
    assert [point["rssi_dbm"] for point in points] == pytest.approx([10 - 54.89, 10 - 82.43], abs=0.01)
    uneven = cli("predict", "--distance", 1, "--distance", 2, "--distance", 3, "--walls", 1, "--walls", 2)
    assert (uneven.code, "--walls is given 2 times" in uneven.err) == (2, True)


def test_an_option_that_every_row_overrules_is_said(cli, tmp_path):
    path = tmp_path / "points.csv"
    path.write_text("distance_m,tx_power_dbm,phy\n10,23,he\n")
    finished = cli("predict", "--points", path, "--tx-power", 10, "--json")
    assert "--tx-power is not used" in finished.err
    assert finished.json[0]["phy"] == "he"


@pytest.mark.parametrize(("name", "read"), [("out.csv", pd.read_csv), ("out.PARQUET", pd.read_parquet)])
def test_a_table_is_written_with_one_warning_of_each_kind(cli, tmp_path, name, read):
    path = tmp_path / "points.csv"
    path.write_text("location,distance_m\n=1+1,10\n" + "".join(f"p{m},{m}\n" for m in range(25, 425)))
    finished = cli("predict", "--points", path, "-o", tmp_path / name)
    table = read(tmp_path / name)
    assert table.loc[0, ["rssi_dbm", "mcs", "nss"]].tolist() == pytest.approx([-59.43, 7, 2], abs=0.005)
    assert table["location"][0] == ("'=1+1" if name == "out.csv" else "=1+1")
    assert table["extrapolated"].tolist() == [False] + [True] * 400
    assert (finished.out, finished.err.count("400 points: Extrapolated: the distance")) == ("", 1)
    assert len(finished.err.splitlines()) < 8
    assert len(cli("predict", "--points", path).out.splitlines()) == 403


def test_predict_writes_over_no_input_and_no_unknown_format(cli, tmp_path):
    path = tmp_path / "points.csv"
    path.write_text("distance_m\n10\n")
    assert [cli("predict", "--points", path, "-o", each).code for each in (path, tmp_path / "a.txt")] == [
        2,
        2,
    ]
    assert path.read_text() == "distance_m\n10\n"


def test_predict_names_adds_and_moves_aps(cli, tmp_path):
    saved, aps = tmp_path / "fit.json", tmp_path / "aps.csv"
    write_fit(fit(scanned(), quick=True), saved)
    aps.write_text("ap,x_m,y_m\nnew,30,14\neast,5,15\n")
    asked = ("predict", "--fit", saved, "--x", 5, "--y", 14, "--x", 31, "--y", 14)
    assert [point["ap"] for point in cli(*asked, "--aps", aps, "--json").json] == ["east", "new"]
    assert [point["ap"] for point in cli(*asked, "--ap", "HALL", "--json").json] == ["hall", "hall"]
    assert "loss" not in cli(*asked).out


def test_a_survey_may_stand_for_its_fit(cli, measurements):
    [point] = cli("predict", "--fit", measurements, "--distance", 10, "--walls", 2, "--json").json
    assert point["rssi_dbm"] == pytest.approx(-57)


def test_a_fit_read_back_predicts_the_same(tmp_path):
    fitted = fit(office(noise_db=2))
    write_fit(fitted, tmp_path / "fit.json")
    again = read_fit(tmp_path / "fit.json")
    for model in fitted.models:
        assert predict(7, fit=again, model=model, walls=1) == predict(7, fit=fitted, model=model, walls=1)


def test_a_fit_written_by_hand_needs_only_its_parameters(cli, tmp_path):
    parameters = {"l0_db": 40, "gamma": 2, "k_db": 5, "walls_per_m": 0.2}
    path = tmp_path / "fit.json"
    path.write_text(json.dumps({"format": 1, "models": {"tmb": {"parameters": parameters}}}))
    assert cli("predict", "--fit", path, "--distance", 10, "--json").json[0]["path_loss_db"] == 70


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{", "not JSON"),
        ("[]", "not a fit"),
        ('{"format": 99, "models": {}}', "Upgrade"),
        ('{"format": 1, "models": {"tmb": {"parameters": {"l0_db": 40}}}}', "tmb lacks '"),
        ('{"format": 1, "models": {"tmb": {"parameters": {"l0_db": "x"}}}}', "l0_db"),
        ('{"format": 1, "models": 3}', "damaged"),
    ],
)
def test_a_bad_fit_file_is_named(tmp_path, text, cause):
    path = tmp_path / "fit.json"
    path.write_text(text)
    with pytest.raises(InputError, match=cause) as refusal:
        read_fit(path)
    assert str(path) in str(refusal.value)


def test_rates_without_distances_still_give_the_table(cli, tmp_path):
    path, saved = tmp_path / "frames.csv", tmp_path / "fit.json"
    path.write_text("location,rssi_dbm,mcs,nss,bandwidth_mhz\ndesk,-50,7,2,40\ndesk,-51,7,2,40\n")
    assert "--locations" in cli("fit", path).err
    result = cli("fit", path, "--json", "-o", saved).json
    assert result["models"] == {}
    [cell] = result["mcs_table"]
    assert (cell["tx_power_dbm"], cell["mcs"], cell["packets"]) == (None, 7, 2)
    assert cli("predict", "--fit", saved, "--rssi", -50, "--json").json[0]["mcs"] == 7
    assert "only rates" in cli("predict", "--fit", saved, "--distance", 5).err
    assert cli("report", path, "-o", tmp_path / "page.html").code == 0
    assert "mcs-table-40mhz" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_a_fit_of_format_1_still_opens_whole_and_answers_as_its_release_did():
    stored, fitted = json.loads(FORMAT_1.read_text()), read_fit(FORMAT_1)
    again = json.loads(json.dumps(fitted.to_json()))
    assert {key: again[key] for key in stored} == stored
    answers = json.loads(FORMAT_1.with_name("fit-format-1-answers.json").read_text())
    assert answers.keys() == stored["models"].keys()
    for model, expected in answers.items():
        point = predict(fit=fitted, model=model, x_m=13, y_m=4)
        assert [point.rssi_dbm, point.mcs, point.nss] == pytest.approx(expected, abs=0.001), model


def test_walls_that_are_assumed_are_said_to_be(cli, tmp_path):
    rows = [f"{2 + n},{n // 3},{-40 - n - 5 * (n // 3)}" for n in range(12)]
    (tmp_path / "a.csv").write_text("\n".join(["distance_m,walls,rssi_dbm", *rows]))
    cli("fit", tmp_path / "a.csv", "--tx-power", 20, "-o", tmp_path / "fit.json")
    asked = "predict", "--fit", tmp_path / "fit.json", "--distance", 10
    assert "With no walls given" in cli(*asked).err
    assert "With no walls given" not in cli(*asked, "--walls", 1).err
