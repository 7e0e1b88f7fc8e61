import gzip
import io
import json
import pickle

import pytest
from PIL import Image

from collector.errors import InputError
from collector.files.floor_plans import import_plan, read_floor_plan, write_floor_plan
from collector.files.plans import definition
from collector.files.plans.pictures import picture_size
from fitting.floorplan.drawing import Ap, Picture, Wall
from fitting.floorplan.plan import FloorPlan
from tests.collector.files.plans import drawn
from tests.collector.files.plans.drawn import walls_to

POINTS = [(7, 3), (9, 3), (25, 3), (25, 11)]
OPENINTENT = {"design/plan.json": drawn.openintent(), "design/images/ground floor.png": drawn.picture()}


def read(tmp_path, content, name="plan", told=None, **others):
    for other, data in others.items():
        (tmp_path / other).write_bytes(data)
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return read_floor_plan(tmp_path / name, warn=(told if told is not None else []).append)


@pytest.mark.parametrize(
    ("content", "frequency_mhz"), [(drawn.esx(), 5220), (drawn.zipped(OPENINTENT), 5975)], ids=["esx", "oi"]
)
def test_a_planning_tools_project_gives_the_building(tmp_path, content, frequency_mhz):
    plan = read(tmp_path, content)
    assert plan.aps == (Ap(2, 3, 0, 2.6, "hall", tx_power_dbm=14, frequency_mhz=frequency_mhz),)
    assert walls_to(plan, *POINTS) == [0, 1, 2, 1]
    assert (plan.materials, plan.material_kinds) == (("drywall", "lift_shaft"), (("lift_shaft", "heavy"),))
    (picture,) = plan.pictures
    assert picture.extent_m(*picture_size(picture.data)) == pytest.approx((0, 30, 0, 12), abs=1e-3)
    assert "/" not in picture.file


def test_what_a_project_leaves_out_is_said():
    told = " ".join(import_plan(drawn.esx(image=b"<svg/>"), "a.esx").warnings)
    for words in (
        "not marked as yours (1)",
        "on no floor (1)",
        "5 GHz radio",
        "picture of floor 0 is left out",
    ):
        assert words in told


def test_the_floors_of_a_project_keep_their_numbers_and_scales():
    lists = drawn.ekahau_lists()
    lists["floorPlans"].append({"id": "up", "name": "Loft", "width": 100, "height": 50, "metersPerUnit": 0.2})
    lists["buildingFloors"] = [
        {"floorPlanId": floor, "floorNumber": number, "height": 3.5}
        for floor, number in (("up", 2), ("f", 1))
    ]
    lists["accessPoints"].append({"id": "d", "name": "hall", "location": drawn.on_floor(10, 10, "up")})
    lists["areas"] = [
        {"floorPlanId": "up", "area": [{"x": x, "y": y} for x, y in ((0, 0), (50, 0), (0, 50))]}
    ]
    plan = import_plan(drawn.esx(lists), "a.esx").plan
    assert [(ap.ap, ap.x_m, ap.y_m, ap.floor) for ap in plan.aps] == [
        ("hall", 2, 3, 1),
        ("hall (2)", 2, 8, 2),
    ]
    assert (plan.floor_height_m, plan.outlines[0].points_m) == (3.5, ((0, 10), (10, 10), (0, 0)))


def test_a_project_with_no_scale_asks_for_one(tmp_path):
    lists = drawn.ekahau_lists()
    del lists["floorPlans"][0]["metersPerUnit"]
    with pytest.raises(InputError, match=r"does not give its scale.*m_per_unit"):
        read(tmp_path, drawn.esx(lists), "a.esx")
    plan = read(tmp_path, 'format = 2\n[[drawings]]\nfile = "a.esx"\nm_per_unit = 0.1')
    assert plan.ap_xy_m == (4, 6)


@pytest.mark.parametrize("uri", ["file://secret.png", "../secret.png", "http://127.0.0.1:9/secret.png"])
def test_openintent_takes_pictures_from_its_own_zip_alone(tmp_path, uri):
    document, told = drawn.openintent(), []
    document["floorplans"][0]["map_uri"] = uri
    plan = read(tmp_path, json.dumps(document), told=told, **{"secret.png": drawn.picture()})
    assert (plan.pictures, len(plan.walls)) == ((), 2)
    assert "pictures that are not in the file" in told[0]


def test_no_member_of_a_zip_reaches_the_disk(tmp_path, monkeypatch):
    document, inner = drawn.openintent(), tmp_path / "a" / "b"
    document["floorplans"][0]["map_uri"] = "file://../../out.png"
    inner.mkdir(parents=True)
    monkeypatch.chdir(inner)
    plan = read(inner, drawn.zipped({"oi.json": document, "../../out.png": drawn.picture()}))
    write_floor_plan(plan, inner / "plan.toml")
    assert sorted(path.relative_to(inner).name for path in tmp_path.rglob("*.*")) == ["out.png", "plan.toml"]


def test_a_zip_that_unpacks_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(definition, "MAX_PLAN_BYTES", 2**20)
    with pytest.raises(InputError, match="unpacks to more than 1 MB"):
        import_plan(drawn.esx(image=bytes(2**21)), "a.esx")


@pytest.mark.parametrize(
    "content",
    [drawn.dxf(), drawn.dxf(binary=True), drawn.dxf(unit=1, per_m=1 / 0.0254), gzip.compress(drawn.dxf())],
    ids=["mm", "binary", "inches", "gzip"],
)
def test_a_dxf_gives_one_wall_for_two_faces_and_no_furniture(tmp_path, content):
    told = []
    plan = read(tmp_path, content, told=told)
    assert walls_to(plan, *POINTS) == [0, 1, 2, 1]
    assert [(wall.material, wall.thickness_m) for wall in plan.walls] == [
        ("drywall", 0.12),
        ("heavy_wall", 0.3),
    ]
    assert "Left out: FURNITURE" in told[0]


def test_a_dxf_with_no_unit_is_guessed_aloud_or_refused(tmp_path):
    told = []
    assert walls_to(read(tmp_path, drawn.dxf(unit=0), told=told), *POINTS) == [0, 1, 2, 1]
    assert any("names no unit. In millimetres" in warning for warning in told)
    with pytest.raises(InputError, match="m_per_unit"):
        read(tmp_path, drawn.dxf(unit=0, per_m=100))


def test_blocks_and_curves_are_put_in_place():
    def draw(document):
        document.blocks.new("panel").add_line((0, 0), (1500, 0))
        attributes = {"layer": "a-wall", "rotation": 90, "xscale": 4}
        document.modelspace().add_blockref("panel", (24000, 0), attributes)
        for radius in (1000, 1200):
            document.modelspace().add_circle((2000, 3000), radius, {"layer": "A-WALL"})

    plan = import_plan(drawn.dxf(draw), "a.dxf").plan
    assert walls_to(plan, (2.5, 3), (2, 5), (0.3, 1.1), (23, 3.1), (25, 3.1)) == [0, 1, 1, 3, 4]


def test_blocks_that_multiply_are_refused_at_once():
    def draw(document):
        document.blocks.new("b0").add_line((0, 0), (1, 0))
        for level in range(1, 13):
            block = document.blocks.new(f"b{level}")
            for copy in range(10):
                block.add_blockref(f"b{level - 1}", (copy, 0))
        document.modelspace().add_blockref("b12", (0, 0))

    with pytest.raises(InputError, match="limit of 2,000,000 lines"):
        import_plan(drawn.dxf(draw), "a.dxf")


def test_a_plan_can_choose_a_drawings_layers_and_add_to_it(tmp_path):
    text = """format = 1
        ap = { x_m = 0, y_m = 0, floor = 1 }
        drawings = [{ file = "a.dxf", floor = 1, origin_m = [2, 3], layers = { a-wall = "stone" } }]
        walls = [{ material = "opening", points_m = [[18, 1], [18, 2]] }]"""
    plan = read(tmp_path, text, **{"a.dxf": drawn.dxf()})
    assert plan.walls[0] == Wall(((18, -3), (18, 3)), "stone", 0.3, 1)
    assert len(plan.segments) == 2
    with pytest.raises(InputError, match=r"no lines on a layer 'b-wall'.*A-WALL, FURNITURE"):
        read(tmp_path, text.replace("a-wall", "b-wall"))


def test_a_dxf_whose_layers_say_nothing_lists_them(tmp_path):
    with pytest.raises(InputError, match=r"no walls were found.*A-0001.*layers = "):
        read(tmp_path, drawn.dxf().replace(b"WALL-DRYWALL", b"0001").replace(b"A-WALL", b"A-0002"))


def test_a_pdfs_page_is_a_picture_at_its_printed_scale(tmp_path):
    text = 'format = 2\n[[pictures]]\nfile = "a.pdf"\npage = 2\nscale = 100'
    sheets = drawn.pdf((150, 150), (600, 300))  # the second is 4 by 2 inches
    (picture,) = read(tmp_path, text, **{"a.pdf": sheets}).pictures
    image = Image.open(io.BytesIO(picture.data)).convert("L")
    assert picture.extent_m(*image.size) == pytest.approx((0, 10.16, 0, 5.08), abs=0.02)
    assert (picture.file, image.getpixel((9, 9)) < 9, image.getpixel((400, 200)) > 240) == (
        "a-page-2.png",
        1,
        1,
    )
    with pytest.raises(InputError, match="no page 3"):
        read(tmp_path, text.replace("page = 2", "page = 3"))
    with pytest.raises(InputError, match=r"no scale.*\[\[pictures\]\]"):
        read(tmp_path, sheets)


def test_an_uploaded_photograph_is_turned_upright_and_has_no_scale():
    exif = Image.Exif()
    exif[0x0112] = 6
    imported = pickle.loads(
        pickle.dumps(import_plan(drawn.picture((80, 40), "JPEG", exif=exif), "a", floor=2))
    )
    (picture,) = imported.plan.pictures
    assert (imported.scaled, picture_size(picture.data), picture.floor) == (False, (40, 80), 2)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"AC1032\0\0\0", "DWG drawing.*Save it as DXF"),
        (b'<?xml version="1.0"?>\n<svg/>', "SVG.*PNG"),
        (drawn.zipped({"a.txt": b""}), "zip archive.*Unpack it"),
        (b'{"format": 1, "models": {}}', "--fit"),
        (drawn.picture()[:-60], "damaged"),
        (drawn.dxf()[:-3000], "cut short"),
        (drawn.esx()[:-30], "zip is damaged"),
    ],
    ids=range(7),
)
def test_what_is_no_plan_is_named(content, said):
    with pytest.raises(InputError, match=f"^upload.*{said}"):
        import_plan(content, "upload")


def test_a_written_plan_reads_back_and_replaces_no_other_picture(tmp_path):
    plan = FloorPlan(
        aps=(Ap(1, 2, ap='a "b"\\\n\x7f😀'), Ap(3, 4e-7, ap="=1")),
        walls=(Wall(((0, 0), (1, 1)), "béton", 0.2), Wall(((0, 0), (1, 0)), "opening", 0)),
        pictures=(Picture("g.png", 0.1, (0, 5), 0, drawn.picture()),),
        material_kinds=(("béton", "heavy"),),
    )
    (tmp_path / "g.png").write_bytes(b"somebody's")
    for _ in range(2):
        write_floor_plan(plan, tmp_path / "plan.toml")
    again = read_floor_plan(tmp_path / "plan.toml")
    assert (again.aps, again.walls, again.material_kinds) == (plan.aps, plan.walls, plan.material_kinds)
    assert again.pictures[0].data == plan.pictures[0].data
    assert sorted(path.name for path in tmp_path.iterdir()) == ["g-2.png", "g.png", "plan.toml"]
    assert (tmp_path / "g.png").read_bytes() == b"somebody's"
