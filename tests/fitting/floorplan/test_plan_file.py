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
