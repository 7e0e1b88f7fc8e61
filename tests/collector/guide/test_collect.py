import json
import signal
from collections import Counter
from dataclasses import replace

import pytest

from collector.measuring import run as measuring
from collector.survey import read_observations
from drivers.equipment.protocols import SettingRefused
from drivers.errors import EquipmentError
from tests.collector.surveying import PLACES, contents, records, write_campaign


def failing(error, when):
    def before_run(place, setting):
        if when(place, setting):
            raise error

    return before_run


def test_every_run_is_stored_and_the_fit_is_printed(cli, tmp_path):
    done = cli("collect", write_campaign(tmp_path), "--no-prompt")
    assert done.code == 0
    assert "3 locations, 6 runs (2 silent)" in done.out
    outcomes = Counter((run["location"], run["outcome"]) for run in records(tmp_path / "survey"))
    assert outcomes == {("near", "heard"): 2, ("hall", "heard"): 2, ("far", "silent"): 2}


def test_with_json_standard_output_is_the_saved_fit_alone(cli, tmp_path):
    printed = cli("collect", write_campaign(tmp_path), "--no-prompt", "--json").json
    assert printed == json.loads((tmp_path / "survey" / "fit.json").read_text())


def test_a_location_costs_two_restarts_and_the_ap_rests_before_each_walk(cli, tmp_path, rig):
    cli("collect", write_campaign(tmp_path, sweep="seed = 3"), "--no-prompt")
    visits = [event for name in rig.locations for event in (f"restart at {name}",) * 2 + ("rested",)]
    assert rig.events == ["opened", *visits, "restored"]


def test_the_same_command_resumes_and_rewrites_nothing(cli, tmp_path, rig):
    campaign = write_campaign(tmp_path)
    assert "4 runs still to do" in cli("collect", campaign, "--no-prompt", "--location", "hall").err
    first = {path: path.stat().st_mtime_ns for path in tmp_path.glob("survey/runs/*/*")}
    cli("collect", campaign, "--no-prompt")
    assert (rig.locations, len(rig.runs)) == (["hall", "near", "far"], 6)
    assert {path: path.stat().st_mtime_ns for path in first} == first


def test_an_edited_campaign_keeps_what_still_applies(cli, tmp_path, rig):
    cli("collect", write_campaign(tmp_path), "--no-prompt")
    rig.runs.clear()
    places = {"near": (2.5, 0), "hall": (6, 0), "attic": (9, 1)}
    edited = write_campaign(tmp_path, places, sweep="bandwidths_mhz = [20]\ntx_power_dbm = [4, 23]")
    done = cli("collect", edited, "--no-prompt")
    made = [(place.location, setting.tx_power_dbm) for place, setting in rig.runs]
    assert made == [("near", 4), ("hall", 4), ("attic", 23), ("attic", 4)]
    assert "near from 2.00 to 2.50 m" in done.err
    observations = read_observations(tmp_path / "survey")
    distances = observations.locations.set_index("location")["distance_m"].to_dict()
    assert (distances, len(observations.runs)) == ({"near": 2.5, "hall": 6, "attic": 9, "far": 300}, 10)


def test_each_run_keeps_the_antenna_gain_that_it_was_made_with(cli, tmp_path):
    cli("collect", write_campaign(tmp_path), "--no-prompt", "--location", "near")
    better = write_campaign(tmp_path, ap="antenna_gain_dbi = 6\ncable_loss_db = 1")
    assert "2 runs made with other antenna gains" in cli("collect", better, "--no-prompt").err
    runs = read_observations(tmp_path / "survey").runs.query("not silent")
    gain_db = runs["path_loss_db"] + runs["rssi_dbm"] - runs["tx_power_dbm"]
    assert gain_db.groupby(runs["location"]).mean().to_dict() == pytest.approx({"near": 0, "hall": 5})


def test_a_run_that_fails_once_is_tried_again_at_once(cli, tmp_path, rig):
    rig.before_run = failing(EquipmentError("a hiccup"), lambda *_: len(rig.runs) == 1)
    assert cli("collect", write_campaign(tmp_path), "--no-prompt").code == 0
    assert rig.runs[0] == rig.runs[1]
    assert [run["reason"] for run in records(tmp_path / "survey", "failed")] == ["a hiccup"]
    assert cli("status", tmp_path / "survey", "--json").json["failed"] == []


def test_failed_runs_are_retried_boundedly_stay_out_of_the_fit_and_are_made_up(cli, tmp_path, rig):
    campaign, survey = write_campaign(tmp_path), tmp_path / "survey"
    rig.before_run = failing(EquipmentError("no server"), lambda place, _: place.location == "near")
    done = cli("collect", campaign, "--no-prompt")
    assert (done.code, "2 runs failed" in done.err) == (1, True)
    status = cli("status", survey, "--json").json
    assert status["runs"] == {"heard": 2, "silent": 2, "failed": 2, "to_do": 0, "damaged": 0}
    assert {run["tx_power_dbm"]: run["attempts"] for run in status["failed"]} == {23: 3, 10: 1}
    assert "location near, channel 36, 20 MHz, 23 dBm, 3 attempts: no server" in cli("status", survey).out
    observations = read_observations(survey)
    assert set(observations.runs["location"]) == {"hall", "far"}
    assert list(observations.failed["reason"]) == ["no server"] * 2

    rig.before_run = lambda *_: None
    assert cli("collect", campaign, "--no-prompt").code == 0
    assert cli("status", survey, "--json").json["runs"]["heard"] == 4


def test_a_setting_that_the_ap_refuses_is_not_asked_for_again(cli, tmp_path, rig):
    rig.before_run = failing(SettingRefused("clamped"), lambda _, setting: setting.tx_power_dbm == 23)
    assert cli("collect", write_campaign(tmp_path), "--no-prompt").code == 1
    assert len(rig.runs) == 6
    write_campaign(tmp_path, sweep="bandwidths_mhz = [20]\ntx_power_dbm = [10, 20]")
    assert cli("collect", tmp_path / "campaign.toml", "--no-prompt").code == 0
    assert cli("status", tmp_path / "survey", "--json").json["failed"] == []


def test_a_warning_is_shown_on_the_spot_and_kept(cli, tmp_path, monkeypatch):
    measure = measuring.measure
    monkeypatch.setattr(
        measuring, "measure", lambda *a, **k: replace(measure(*a, **k), warnings=("It roamed.",))
    )
    shown = cli("collect", write_campaign(tmp_path), "--no-prompt").err
    assert shown.index("warning: It roamed.") < shown.index("Location hall")
    assert sum("It roamed." in each for each in read_observations(tmp_path / "survey").warnings) == 6


@pytest.mark.parametrize(("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_restores_the_bench_and_costs_only_the_run_in_progress(cli, tmp_path, rig, number, code):
    rig.before_run = lambda *_: len(rig.runs) == 4 and signal.raise_signal(number)
    done = cli("collect", write_campaign(tmp_path), "--no-prompt")
    assert (done.code, rig.events[-1], "same command resumes" in done.err) == (code, "restored", True)
    assert (len(records(tmp_path / "survey")), records(tmp_path / "survey", "failed")) == (3, [])


def test_redo_sets_runs_aside_without_destroying_them(cli, tmp_path):
    campaign, survey = write_campaign(tmp_path), tmp_path / "survey"
    cli("collect", campaign, "--no-prompt")
    before = [run for run in records(survey) if run["location"] == "hall"]
    assert cli("collect", campaign, "--no-prompt", "--redo").code == 2
    assert cli("collect", campaign, "--no-prompt", "--redo", "--location", "hall").code == 0
    assert (records(survey, "superseded"), len(records(survey))) == (before, 6)


def test_a_dry_run_lists_what_is_left_and_touches_nothing(cli, tmp_path, rig):
    campaign = write_campaign(tmp_path)
    assert "6 runs of 1 s at 3 locations: about 23 s" in cli("collect", campaign, "--dry-run").out
    assert (rig.events, (tmp_path / "survey").exists()) == ([], False)
    cli("collect", campaign, "--no-prompt", "--location", "near")
    before = contents(tmp_path)
    listed = cli("collect", campaign, "--dry-run", "--json").json["runs"]
    assert ([run["location"] for run in listed], contents(tmp_path)) == (
        ["hall", "hall", "far", "far"],
        before,
    )


def test_a_seed_shuffles_the_locations_as_the_dry_run_says(cli, tmp_path, rig):
    places = {f"p{n}": (n, 0) for n in range(1, 7)}
    campaign = write_campaign(tmp_path, places, sweep="bandwidths_mhz = 20\ntx_power_dbm = 23\nseed = 1")
    listed = [run["location"] for run in cli("collect", campaign, "--dry-run", "--json").json["runs"]]
    cli("collect", campaign, "--no-prompt")
    assert rig.locations == listed != sorted(listed)


def test_an_unknown_location_is_refused_before_anything_is_touched(cli, tmp_path, rig):
    done = cli("collect", write_campaign(tmp_path), "--no-prompt", "--location", "hal")
    assert (done.code, "Choose from hall" in done.err) == (2, True)
    assert (rig.events, (tmp_path / "survey").exists()) == ([], False)


def test_names_stay_text_and_never_become_paths(cli, tmp_path):
    names = ["../../up", "A/b", "a b", "[bold]x", "会议室", "厨房"]
    campaign = write_campaign(tmp_path, dict.fromkeys(names, PLACES["near"]))
    assert "[bold]x" in cli("collect", campaign, "--no-prompt").err
    assert Counter(run["location"] for run in records(tmp_path / "survey")) == dict.fromkeys(names, 2)


def test_the_demo_says_that_it_is_simulated_and_can_be_run_again(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("collector.commands.demo.example", lambda name: write_campaign(tmp_path))
    first = cli("demo", "--survey", tmp_path / "demo")
    assert first.out.startswith("Simulated survey: 3 locations")
    assert "imulated" in (tmp_path / "demo" / "report.html").read_text()
    assert cli("demo", "--survey", tmp_path / "demo", "--json").json["data"]["runs"] == 6
