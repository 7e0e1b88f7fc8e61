import shutil
from pathlib import Path

import pytest

from collector.errors import InputError
from collector.sources import load
from collector.survey import read_observations
from tests.collector.sources.files import export, summary, write

SURVEY = Path(__file__).parents[1] / "survey" / "format-1"
PLAN = """format = 1
walls = [{ material = "brick", thickness_m = 0.2, points_m = [[12, 0], [12, 20]] }]
[ap]
x_m = 10
y_m = 10
"""


def test_sources_of_different_kinds_are_joined(tmp_path):
    table = write(tmp_path / "m.csv", "location,distance_m,rssi_dbm\n7,3,-44\nhall,9,-70\n")
    observations = load([table, export(tmp_path / "pos7.txt", -50, -52)], timeline=True)
    assert summary(observations, "location", "rssi_dbm") == [["7", -44], ["hall", -70], ["7", -51]]
    assert list(observations.locations["distance_m"]) == [3, 9]
    assert list(observations.timeline["run"]) == [2]


def test_one_name_with_two_geometries_is_two_places(tmp_path):
    tables = [write(tmp_path / f"{m}.csv", f"location,distance_m,rssi_dbm\n1,{m},-50\n") for m in (3, 8)]
    observations = load(tables)
    assert observations.locations[["location", "distance_m"]].to_numpy().tolist() == [
        ["1", 3],
        ["1 (8.csv)", 8],
    ]
    assert summary(observations, "location") == [["1"], ["1 (8.csv)"]]
    assert "another place" in observations.warnings[0]


def test_a_source_given_twice_is_refused_and_its_copy_is_told(tmp_path):
    table = write(tmp_path / "m.csv", "distance_m,rssi_dbm\n3,-50\n")
    with pytest.raises(InputError, match="given twice"):
        load([table, table])
    assert "counted twice" in load([table, shutil.copy(table, tmp_path / "n.csv")]).warnings[0]


def test_a_location_is_found_under_another_spelling(tmp_path):
    locations = write(tmp_path / "l.csv", "location,distance_m\nPos07,3\nunused,4\n")
    assert list(load(export(tmp_path / "pos7.txt", -50), locations=locations).locations["distance_m"]) == [3]


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("8,3\n", r"pos7\.txt: location '7' has no distance_m.*l\.csv"),
        ("8,3\n7,\n", r"l\.csv, row 3: location '7'"),
    ],
)
def test_a_location_missing_from_the_geometry_is_refused(tmp_path, rows, said):
    with pytest.raises(InputError, match=said):
        load(
            export(tmp_path / "pos7.txt", -50),
            locations=write(tmp_path / "l.csv", f"location,distance_m\n{rows}"),
        )


def test_the_table_of_locations_corrects_a_source_and_says_so(tmp_path):
    table = write(tmp_path / "m.csv", "location,distance_m,walls,rssi_dbm\na,3,1,-50\nb,4,1,-55\n")
    observations = load(
        table, locations=write(tmp_path / "l.csv", "location,distance_m,walls_brick\na,5,2\n")
    )
    assert observations.locations[["distance_m", "walls"]].to_numpy().tolist() == [[5, 2], [4, 1]]
    assert "row 2: distance_m 5 replaces the source's 3 for location 'a'" in observations.warnings[0]


def test_a_floor_plan_gives_distances_and_walls(tmp_path):
    table = write(tmp_path / "m.csv", "x_m,y_m,rssi_dbm\n13,14,-60\n10,8,-40\n")
    locations = load(table, floor_plan=write(tmp_path / "plan.toml", PLAN)).locations
    assert locations[["distance_m", "walls_brick"]].to_numpy().tolist() == [[5, 1], [2, 0]]


@pytest.mark.parametrize("redecode", [False, True])
def test_a_survey_comes_through_as_its_own_reader_gives_it(redecode):
    ours, theirs = load(SURVEY, redecode=redecode, timeline=True), read_observations(SURVEY, timeline=True)
    for name in ("locations", "runs", "timeline"):
        assert getattr(ours, name).equals(getattr(theirs, name)[getattr(ours, name).columns])
    assert (ours.equipment, ours.simulated) == (theirs.equipment, theirs.simulated)


def test_new_coordinates_move_a_surveys_locations(tmp_path, cli):
    campaign = '[ap]\nkind = "simulated"\n[sweep]\nbandwidths_mhz = [20]\ntx_power_dbm = [23]\n'
    write(tmp_path / "c.toml", campaign + '[[locations]]\nlocation = "a"\nx_m = 3\ny_m = 4\n')
    assert cli("collect", tmp_path / "c.toml", "--no-prompt", "--survey", tmp_path / "s").code == 0
    moved = write(tmp_path / "l.csv", "location,x_m,y_m\na,16,18\n")
    plan = write(tmp_path / "plan.toml", PLAN)
    assert list(load(tmp_path / "s").locations["distance_m"]) == [5]
    assert list(load(tmp_path / "s", locations=moved, floor_plan=plan).locations["distance_m"]) == [10]
    real = write(tmp_path / "m.csv", "distance_m,rssi_dbm\n3,-50\n")
    assert "Simulated and real measurements are mixed." in load([tmp_path / "s", real]).warnings
