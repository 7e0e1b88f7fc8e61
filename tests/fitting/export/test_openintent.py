import io
import json
import zipfile
from dataclasses import replace

import pytest
from PIL import Image

from collector.files.floor_plans import import_plan, read_floor_plan
from collector.files.plans.pictures import picture_size
from fitting.errors import FitError
from fitting.export.openintent import export_openintent
from fitting.floorplan.drawing import Ap, Outline, Picture, Wall
from fitting.floorplan.plan import FloorPlan
from tests.collector.files.plans import drawn

HALL = Ap(2, 3, 0, 2.5, '=a "b" </script>\n..', "02:00:5e:00:53:01", "café", 17, 5975)
PLAN = FloorPlan(
    aps=(HALL, Ap(9, 1, -1, ap="cellar")),
    walls=(Wall(((5, 0), (5, 8)), "brick", 0.2), Wall(((5, 6), (5, 7)), "opening", 0)),
    outlines=(Outline(((0, 0), (10, 0), (10, 8))),),
    floor_height_m=3.5,
)


def test_the_document_is_laid_out_as_the_schema_asks():
    document = json.loads(export_openintent(PLAN).text)
    cellar, ground = document["floorplans"]
    sizes = {size["unit"]: size for size in ground["dimensions"]}
    m_per_px = sizes["meters"]["width"] / sizes["pixels"]["width"]
    ends = [
        wall[end]["y"] * m_per_px for wall in ground["wall_segments"] for end in ("start_point", "end_point")
    ]
    assert ends == pytest.approx([0, 6, 7, 8])
    assert "wall_segments" not in cellar  # an empty list is invalid
    hall = document["accesspoints"][0]
    assert (hall["name"], hall["floorplan_name"]) == (HALL.ap, ground["name"])
    assert {"coordinate_xyz": {"x": 2, "y": 3, "z": 2.5, "unit": "meters"}} in hall["coordinates"]
    assert hall["dot11_radios"] == [
        {"id": 0, "radio_function": "CLIENT_ACCESS", "band": "FREQ_6GHZ", "channel": 5, "transmit_power": 17}
    ]
    assert document["wall_materials"] == [
        {"name": "brick", "thickness_m": 0.2, "rf_properties": {"attenuation_flat": 12}}
    ]


@pytest.mark.parametrize("origin_m", [(0, 0), (6, 4), (-431_000, -4_582_000)])
def test_it_reads_back_wherever_the_origin_is(origin_m):
    plan = PLAN.moved(origin_m)
    exported = export_openintent(plan)
    again = import_plan(exported.zipped(), "a.zip").plan
    assert (again.aps, again.outlines, again.floor_height_m) == (plan.aps, plan.outlines, 3.5)
    assert again.segments.start_m.tolist() == plan.segments.start_m.tolist()
    places = [
        each["coordinate_xyz"] for ap in exported.document["accesspoints"] for each in ap["coordinates"]
    ]
    assert min(place[axis] for place in places for axis in "xy") >= 0


@pytest.mark.parametrize("origin_px", [(0, 240), (100, 200), (-100, 240)])
def test_the_picture_stays_under_the_walls(origin_px):
    picture = Picture("g.png", 0.05, origin_px, 0, drawn.picture())
    again = import_plan(export_openintent(replace(PLAN, pictures=(picture,))).zipped(), "a.zip").plan
    (shown,) = (each for each in again.pictures if each.floor == 0)
    left, _, _, top = shown.extent_m(*picture_size(shown.data))
    black = Image.open(io.BytesIO(shown.data)).convert("L").point(lambda level: 255 * (level < 99)).getbbox()
    corner_m = left + black[2] * shown.m_per_pixel, top - black[3] * shown.m_per_pixel
    assert corner_m == pytest.approx(((150 - origin_px[0]) * 0.05, (origin_px[1] - 60) * 0.05), abs=0.05)


def test_a_plan_with_no_ap_is_refused():
    with pytest.raises(FitError, match="--aps"):
        export_openintent(replace(PLAN, aps=()))


@pytest.fixture
def building(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "aps.csv").write_text("ap,x_m,y_m\nwest,1,1\neast,19,1\n")
    rows = [
        f"{x},{y},{-35 - abs(x - 1) - y},{-37 - abs(x - 19) - y}" for x in range(0, 21, 4) for y in (3, 6, 9)
    ]
    (tmp_path / "scan.csv").write_text("\n".join(["x_m,y_m,west,east", *rows]))
    assert cli("fit", "scan.csv", "--aps", "aps.csv", "-o", "fit.json").code == 0
    return tmp_path


def test_the_command_writes_the_fits_aps_and_those_proposed(cli, building):
    (building / "new.csv").write_text("ap,x_m,y_m\nnew-1,10,8\neast,18,2\n")
    for target, name in (("OpenIntent", "a.zip"), ("openintent", "a.json"), ("plan", "a.toml")):
        assert cli("export", target, "--fit", "fit.json", "--aps", "new.csv", "-o", name).code == 0
        aps = read_floor_plan(name).aps
        assert [(ap.ap, ap.x_m, ap.y_m) for ap in aps] == [("west", 1, 1), ("east", 18, 2), ("new-1", 10, 8)]
    assert zipfile.ZipFile("a.zip").namelist() == ["openintent.json", "images/floor_0.png"]
    assert len(cli("export", "openintent", "--fit", "fit.json").json["accesspoints"]) == 2
    assert "--walls is for the target ns-3" in cli("export", "openintent", "--walls", 1).err


def test_a_fit_of_several_aps_gives_a_simulator_a_usual_one(cli, building):
    exported = cli("export", "ns-3", "--fit", "fit.json", "--json").json
    assert "TX power is not known" in " ".join(exported["warnings"])
    assert "no rates" in cli("export", "mcs", "--fit", "fit.json").err


@pytest.mark.parametrize("target", ["ns-3", "openintent"])
def test_a_fits_doubts_go_with_it(cli, tmp_path, target):
    rows = "".join(f"{x},0,{-70 + 2 * x}\n" for x in (1, 2, 4, 8, 12, 16))
    (tmp_path / "a.csv").write_text(f"x_m,y_m,rssi_dbm\n{rows}")
    cli("fit", tmp_path / "a.csv", "--tx-power", 20, "--ap-at", "0,0", "-o", tmp_path / "fit.json")
    finished = cli("export", target, "--fit", tmp_path / "fit.json")
    assert (finished.code, finished.err.count("rises with distance")) == (0, 1)
