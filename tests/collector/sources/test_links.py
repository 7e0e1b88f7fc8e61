import math

import pytest

from collector import InputError, load
from tests.collector.sources.buildings import APS, HALL, LAB, PLACES, level_dbm, link, said, scans, table
from tests.collector.sources.files import summary, write

PLAN = f"""format = 2
[[aps]]
ap = "hall"
bssid = "{HALL}"
x_m = 1
y_m = 1
[[aps]]
ap = "lab"
bssid = "{LAB}"
x_m = 19
y_m = 7
[[walls]]
points_m = [[10, 0], [10, 8]]
material = "brick"
thickness_m = 0.2
"""


def room(path, header="x,y,rssi", units_per_m=1):
    rows = [(x * units_per_m, y * units_per_m, level_dbm(APS[LAB], (x, y))) for x, y in PLACES.values()]
    return table(path, header, rows)


def line(cli, *arguments):
    fitted = cli("fit", *arguments, "--tx-power", 20, "--model", "log-normal", "--json").json
    parameters = fitted["models"]["log-normal"]["parameters"]
    return round(parameters["l0_db"], 2), round(parameters["gamma"], 2)


def test_the_aps_position_gives_the_distances(tmp_path, cli):
    assert line(cli, room(tmp_path / "a.csv"), "--ap-at", "19,7") == (50, 3)
    assert line(cli, tmp_path / "a.csv", "--aps", write(tmp_path / "aps.csv", "ap,x,y\nlab,19,7\n")) == (
        50,
        3,
    )


def test_pixels_are_scaled_and_so_is_the_position(tmp_path, cli):
    path = room(tmp_path / "a.csv", "X (px),Y (px),rssi", 50)
    assert line(cli, path, "--m-per-unit", 0.02, "--ap-at", "950, 350") == (50, 3)
    assert "--m-per-unit" in cli("fit", path).err


@pytest.mark.parametrize("aps", ["x,y\n950,350\n", "x_m,y_m\n19,7\n"])
def test_a_table_of_aps_is_in_the_sources_units_unless_it_names_its_own(tmp_path, aps):
    path = room(tmp_path / "a.csv", units_per_m=50)
    observations = load(path, aps=write(tmp_path / "aps.csv", aps), m_per_unit=0.02)
    assert observations.locations["distance_m"][0] == pytest.approx(math.hypot(17, 5))


def test_coordinates_too_large_for_metres_are_doubted(tmp_path):
    assert "span 776 m. If they are pixels" in said(load(room(tmp_path / "a.csv", units_per_m=50)))


def test_an_ap_with_no_position_is_at_the_origin_and_says_so(tmp_path):
    observations = load(room(tmp_path / "a.csv"))
    assert observations.locations["distance_m"][0] == pytest.approx(8**0.5)
    assert "--ap-at" in said(observations)
    assert "--locate" in said(observations)
    with pytest.raises(InputError, match=r"--ap-at.*--locate"):
        load(write(tmp_path / "b.csv", "x,y,rssi\n0,0,-70\n3,4,-60\n"))


def test_an_ap_is_located_on_request(tmp_path, cli):
    options = ("--locate", "--tx-power", 20, "--model", "log-normal", "--json")
    rows = [(x, y, level_dbm((11, 5), (x, y))) for x in (2, 6, 10, 14, 18) for y in (1, 4, 8)]
    (ap,) = cli("fit", table(tmp_path / "a.csv", "x,y,rssi", rows), *options).json["aps"]
    assert math.dist((ap["x_m"], ap["y_m"]), (11, 5)) < 1


def test_a_place_under_the_ap_is_left_out(tmp_path):
    observations = load(room(tmp_path / "a.csv"), ap_at=(2, 2))
    assert len(observations.runs) == 7
    assert "row 2: at 0 m" in said(observations)


def test_a_plans_aps_give_names_distances_and_walls(tmp_path):
    path, plan = scans(tmp_path / "a.csv"), write(tmp_path / "plan.toml", PLAN)
    observations = load(path, floor_plan=plan)
    assert [link(observations, ap, "p0")["walls"] for ap in ("hall", "lab")] == [0, 1]
    alone = load(path, floor_plan=plan, ap="LAB")
    assert alone.locations.loc[0, ["distance_m", "walls_brick"]].tolist() == pytest.approx(
        [math.hypot(17, 5), 1]
    )


def test_a_table_of_aps_moves_one_of_the_plans(tmp_path):
    aps = write(tmp_path / "aps.csv", "ap,x_m,y_m\nlab,5,6\n")
    observations = load(scans(tmp_path / "a.csv"), floor_plan=write(tmp_path / "plan.toml", PLAN), aps=aps)
    assert link(observations, "lab", "p0")[["distance_m", "walls"]].tolist() == [5, 0]


def test_a_source_that_names_no_ap_must_choose_among_the_plans(tmp_path):
    path, plan = room(tmp_path / "a.csv"), write(tmp_path / "plan.toml", PLAN)
    with pytest.raises(InputError, match="--ap NAME"):
        load(path, floor_plan=plan)
    assert load(path, floor_plan=plan, ap="lab").locations["walls"][0] == 1


def test_an_ap_with_no_floor_is_where_it_is_loudest(tmp_path):
    path = write(tmp_path / "a.csv", "x,y,floor,rssi\n4,0,2,-45\n4,0,3,-70\n")
    observations = load(path, ap_at=(0, 0))
    assert observations.locations[["distance_m", "floors"]].to_numpy().tolist() == [[4, 0], [5, 1]]
    assert "the AP on 2" in said(observations)
    assert list(load(path, ap_at=(0, 0, 3)).locations["floors"]) == [1, 0]


def test_each_link_may_state_its_own_distance(tmp_path):
    rows = [
        ("door", "a", 2, 0, -40),
        ("door", "b", 12, 2, -75),
        ("desk", "a", 7, 1, -58),
        ("desk", "b", 3, 0, -44),
    ]
    path = table(tmp_path / "a.csv", "location,ap,distance,walls,rssi", rows)
    assert link(load(path), "b", "door")[["distance_m", "walls"]].tolist() == [12, 2]
    assert list(load(path, ap="a").locations["distance_m"]) == [2, 7]


def test_rows_may_place_their_own_ap(tmp_path):
    rows = [(4, 5, "a", 1, 1, -50), (4, 5, "b", 10, 13, -60)]
    observations = load(table(tmp_path / "a.csv", "x,y,ap,AP x,AP y,rssi", rows))
    assert list(observations.links["distance_m"]) == [5, 10]


def test_a_distance_that_is_of_no_one_ap_is_not_used(tmp_path):
    observations = load(write(tmp_path / "a.csv", "x,y,distance,AP1,AP2\n3,4,5,-50,-70\n6,8,10,-60,-60\n"))
    assert observations.links["distance_m"].isna().all()
    assert "distance_m: not used" in said(observations)


@pytest.mark.parametrize(
    ("options", "problem"),
    [
        ({"ap_at": (1, 1)}, "--ap-at is for one AP, and there are 2"),
        ({"ap": HALL, "ap_at": (1, 1), "locate": True}, "Give one of the two"),
        ({"m_per_unit": 0}, "--m-per-unit 0 is impossible"),
        ({"exclude": ["cellar"]}, "The locations are 'p0', 'p1'"),
        ({"not_heard": "dash"}, "such as -100, or none"),
        ({"encoding": "zip"}, "no such encoding"),
    ],
)
def test_options_that_cannot_hold_are_refused(tmp_path, options, problem):
    with pytest.raises(InputError, match=problem):
        load(scans(tmp_path / "a.csv"), **options)


def test_an_excluded_location_needs_no_geometry(tmp_path):
    path = write(tmp_path / "a.csv", "location,distance,rssi\ndoor,2,-40\nSofa,,-44\n")
    assert summary(load(path, exclude="sofa"), "location") == [["door"]]


def test_an_option_that_changes_nothing_says_so(tmp_path):
    path = write(tmp_path / "a.csv", "distance,rssi\n2,-40\n")
    warnings = said(load(path, sheet="a", not_heard=-100, m_per_unit=2, bssid=HALL, ap_at=(1, 1)))
    for option in ("--sheet", "--not-heard", "--m-per-unit", "--bssid", "The AP's position"):
        assert f"{option} is not used" in warnings
