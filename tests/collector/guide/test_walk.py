import io
import os
import pty
import sys

import pytest
from rich.console import Console

from collector import terminal
from collector.guide import prompts
from collector.survey import read_observations
from tests.collector.surveying import records, write_campaign, write_scan_campaign


@pytest.fixture
def walk(cli, tmp_path, monkeypatch):
    def typing(*lines, campaign=None):
        monkeypatch.setattr(sys, "stdin", io.StringIO("".join(f"{line}\n" for line in lines)))
        return cli("collect", campaign or write_campaign(tmp_path))

    return typing


def test_enter_measures_where_the_guide_said_to_go(walk, rig):
    done = walk("", "", "", "")
    assert (done.code, rig.locations) == (0, ["near", "hall", "far"])
    assert "Go to location far: 300.0 m from the AP, 20 walls" in done.err
    assert "The survey is complete" in done.err


def test_a_skipped_location_stays_to_do(walk, cli, rig, tmp_path):
    walk("s", "", "q")
    status = cli("status", tmp_path / "survey", "--json").json
    assert {row["location"]: row["to_do"] for row in status["locations"]} == {"near": 2, "hall": 0, "far": 2}
    assert status["advice"]["next_location"] in ("near", "far")


def test_the_surveyor_chooses_the_order(walk, rig):
    done = walk("g attic", "g far", "", "g far", "what", "l", "", "q")
    assert rig.locations == ["far", "near"]
    for said in (
        "no location 'attic'",
        "far is complete",
        "skip this location",
        "far: done",
        "hall: 2 to do",
    ):
        assert said in done.err


def test_redo_measures_the_last_location_again(walk, rig, tmp_path):
    walk("", "r", "", "q")
    assert [place.location for place, _ in rig.runs] == ["near"] * 4
    assert [len(records(tmp_path / "survey", shelf)) for shelf in ("runs", "superseded")] == [2, 2]


def test_a_redo_that_is_not_started_loses_nothing(walk, tmp_path):
    walk("", "r", "s", "r near", "q")
    assert [len(records(tmp_path / "survey", shelf)) for shelf in ("runs", "superseded")] == [2, 0]


def test_a_location_added_on_the_spot_is_measured_and_remembered(walk, rig, tmp_path):
    done = walk("a", "hall", "stairs", "far away", "-1", "7,5", "1.5", "2", "", "q")
    for said in ("'hall' already", "Type a number", "distance_m cannot be -1", "walls cannot be 1.5"):
        assert said in done.err
    assert "stairs: done; 7.5 m from the AP, 2 walls" in walk("l", "q").err
    (row,) = read_observations(tmp_path / "survey").locations.itertuples()
    assert (row.location, row.distance_m, row.walls) == ("stairs", 7.5, 2)


def test_on_a_floor_plan_an_added_location_needs_only_coordinates(walk, rig, tmp_path):
    (tmp_path / "plan.toml").write_text(
        "format = 1\n"
        'walls = [{ material = "brick", thickness_m = 0.2, points_m = [[2, -9], [2, 9]] }]\n'
        "[ap]\nx_m = 1\ny_m = 1\n"
    )
    campaign = write_campaign(tmp_path, {})
    campaign.write_text(f'floor_plan = "plan.toml"\n{campaign.read_text()}')
    walk("a", "yard", "4", "5", "", "", campaign=campaign)
    assert {(place.location, place.distance_m, place.walls) for place, _ in rig.runs} == {("yard", 5, 1)}


def test_each_spot_waits_for_the_laptop_to_be_moved(walk, rig, tmp_path):
    sweep = 'bandwidths_mhz = 20\ntx_power_dbm = 23\nspots = ["centre", "left", "right"]'
    done = walk("", "", "s", "", "q", campaign=write_campaign(tmp_path, sweep=sweep))
    assert [place.spot for place, _ in rig.runs] == ["", "right"]
    assert "1 run still missing here" in done.err


def test_with_nobody_to_answer_nothing_is_measured(walk, rig):
    done = walk()
    assert (done.code, rig.runs, "--no-prompt" in done.err) == (2, [], True)


def test_an_enter_pressed_during_a_run_does_not_start_the_next_location(monkeypatch):
    keyboard, device = pty.openpty()
    with open(device) as stdin, open(keyboard, "wb", buffering=0) as keys:  # noqa: PTH123
        keys.write(b"\n")
        os.read(keyboard, 2)  # its echo: the terminal has it
        monkeypatch.setattr(sys, "stdin", stdin)
        monkeypatch.setattr(terminal.err, "print", lambda *_, **__: keys.write(b"q\n"))
        assert prompts.ask("?") == "q"


def test_a_terminal_shows_rssi_packets_and_time_left_as_the_run_goes(walk, monkeypatch):
    screen = io.StringIO()
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(
        terminal, "err", Console(file=screen, force_terminal=True, markup=False, highlight=False, width=80)
    )
    walk("", "q")
    live = [line for line in screen.getvalue().split("\r") if line.endswith(" left") and "packets" in line]
    assert len(set(live)) >= 2
    assert any(" dBm, " in line for line in live)


def test_a_location_is_moved_renamed_and_excluded_on_the_way(walk, rig, tmp_path):
    done = walk("", "e", "m", "2,5", "", "e", "n", "door", "e far", "x", "r far", "e hall", "", "", "", "")
    assert (done.code, rig.locations) == (0, ["near", "hall"])
    for said in ("door: done; 2.5 m from the AP, no wall", "far is excluded", "Nothing is changed"):
        assert said in done.err
    observations = read_observations(tmp_path / "survey")
    assert observations.locations.set_index("location")["distance_m"].to_dict() == {"door": 2.5, "hall": 6}
    assert observations.warnings == ()


def test_runs_made_under_the_wrong_name_go_to_the_right_location(walk, rig, tmp_path):
    walk("", "e", "n", "hall", "s", "", "q")
    runs = read_observations(tmp_path / "survey").runs
    assert sorted(zip(runs["location"], runs["file"].str[-5:], strict=True)) == [
        *[("hall", "take1")] * 2,
        *[("near", "take2")] * 2,
    ]


def test_a_scan_needs_no_list_of_locations(walk, tmp_path):
    done = walk("a", "desk", "7", "9", "1", "", "", campaign=write_scan_campaign(tmp_path, {}))
    (row,) = read_observations(tmp_path / "survey").locations.itertuples()
    assert (done.code, row.location, row.x_m, row.y_m, row.floor) == (0, "desk", 7, 9, 1)
