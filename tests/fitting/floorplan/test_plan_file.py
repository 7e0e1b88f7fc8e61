import json
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fitting.errors import FitError
from fitting.floorplan.plan import FloorPlan, parse_floor_plan
from tests.fitting.floorplan.plans import located

SAMPLE = Path(__file__).with_name("format-1.toml").read_text()


def test_the_stored_sample_of_format_1_opens():
    plan = parse_floor_plan(SAMPLE)
    assert (plan.ap_xy_m, plan.ap_floor, plan.ap_height_m, plan.floor_height_m) == ((1, 2), 1, 2.2, 3.2)
    assert plan.materials == ("drywall", "rammed_earth")
    assert plan.material_kinds == (("rammed_earth", "heavy"),)
    assert [wall.floor for wall in plan.walls] == [1, 1, 2]
    assert list(located(plan, (9, 2), (9, 9))["walls"]) == [1, 0]  # the second is seen through the opening
    assert plan.pictures[0].extent_m(240, 240) == pytest.approx((-1, 11, -1, 11))


def test_a_plan_comes_back_from_json_with_its_picture_only_if_asked():
    plan = parse_floor_plan(SAMPLE)
    pictured = replace(plan, pictures=(replace(plan.pictures[0], data=b"\x89PNG\x00"),))
    assert FloorPlan.from_json(json.loads(json.dumps(pictured.to_json()))) == plan
    assert FloorPlan.from_json(json.loads(json.dumps(pictured.to_json(pictures=True)))) == pictured


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("format = 1", "format = 3", "format 3.*Upgrade"),
        ("format = 1", "", "format = 1"),
        ("thickness_m = 0.4", "thickness = 0.4", r"wall 1 \(spine\).*Did you mean thickness_m"),
        ("thickness_m = 0.4", "thickness_m = 40", "in metres, from 0.001 to 3"),
        ("thickness_m = 0.4", "thickness_m = 0,4", "decimal point"),
        ("thickness_m = 0.1", "", "wall 3: thickness_m is missing"),
        ("x_m = 1", "x_m = nan", "x_m is nan"),
        ("x_m = 1", 'x_m = "1 m"', "without quotes"),
        ("[[8, 0], [8, 10]]", "[[8, 0], [8, 0]]", "two different points"),
        ("[[8, 0], [8, 10]]", "[8, 0, 8, 10]", r"\[x, y\]"),
        ('"heavy"', '"thick"', '"light"'),
        ("floor = 2", "floor = 1.5", "whole number"),
        ("[[pictures]]", "[pictures]", "double brackets"),
    ],
)
def test_a_mistake_is_named_with_its_place_and_cure(old, new, said):
    with pytest.raises(FitError, match=f"^plan.toml.*{said}"):
        parse_floor_plan(SAMPLE.replace(old, new), "plan.toml")


VALUES = ["-1", "1e999", "true", '""', "[]", "[[]]", "{}", "[[1, 2], [3, 4]]", "2020-01-01", "9" * 400]


@given(st.sampled_from([line for line in SAMPLE.splitlines() if " = " in line]), st.sampled_from(VALUES))
def test_any_value_for_any_key_gives_a_plan_or_a_refusal(line, value):
    try:
        plan = parse_floor_plan(SAMPLE.replace(line, f"{line.split(' = ')[0]} = {value}"))
    except FitError:
        return
    assert located(plan, (20, 3))["distance_m"][0] > 0


SECOND = Path(__file__).with_name("format-2.toml").read_text()


@pytest.mark.parametrize("version", [1, 2])
def test_the_stored_sample_of_format_2_opens_whichever_format_it_claims(version):
    plan = parse_floor_plan(SECOND.replace("format = 2", f"format = {version}"))
    hall, lab = plan.aps
    assert (hall.ap, hall.ssid, hall.tx_power_dbm, hall.frequency_mhz) == ("hall", "staff", 17, 5180)
    assert (lab.x_m, lab.floor, lab.height_m) == (9, 1, None)
    assert plan.outlines[0].points_m == ((0, 0), (10, 0), (10, 6), (0, 6))
    assert list(located(plan.seen_from(hall), (4, 2), (8, 2))["walls"]) == [0, 1]
    assert FloorPlan.from_json(json.loads(json.dumps(plan.to_json()))) == plan


def test_a_plan_is_stored_in_the_oldest_format_that_holds_it():
    assert [parse_floor_plan(text).to_json()["format"] for text in (SAMPLE, SECOND, "format = 2")] == [
        1,
        2,
        2,
    ]


def test_a_plan_needs_one_ap_only_when_links_are_worked_out():
    for text, said in (("format = 2", "--ap-at"), (SECOND, "2 APs.*--ap NAME")):
        with pytest.raises(FitError, match=said):
            located(parse_floor_plan(text), (1, 1))


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('ap = "lab"', 'ap = "hall"', "a name of its own"),
        ("frequency_mhz = 5180", "frequency_mhz = 5.18", "AP 1.*in MHz"),
        ("[10, 0], [10, 6], [0, 6]", "[10, 0]", "outline 1.*three different points"),
        ("format = 2", 'format = "2"', "in quotes"),
        ("x_m = 9", "x_m =\xa09", "non-breaking space"),
        ("x_m = 9", "x_m = −9", "typographic minus"),
        ('"lab"', "“lab”", "curly quotes"),
    ],
)
def test_a_mistake_in_format_2_is_named(old, new, said):
    with pytest.raises(FitError, match=said):
        parse_floor_plan(SECOND.replace(old, new))


def test_a_moved_plan_keeps_its_picture_under_its_walls():
    plan = parse_floor_plan(SAMPLE).moved((1, 2), lowest_floor=0)
    assert (plan.ap_xy_m, plan.ap_floor, plan.walls[2].floor) == ((0, 0), 0, 1)
    assert plan.walls[0].points_m[0] == (4, -2)
    assert plan.pictures[0].extent_m(240, 240) == pytest.approx((-2, 10, -3, 9))
