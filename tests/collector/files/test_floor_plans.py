import pytest

from collector.errors import InputError
from collector.files.floor_plans import read_floor_plan

PLAN = """format = 1
name = "Büro"
ap = { x_m = 0, y_m = 0 }
pictures = [{ file = 'scans\\ground.png', m_per_pixel = 0.1, origin_px = [0, 0] }]
"""
PNG = b"\x89PNG\r\n\x1a\n and the rest"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "scans").mkdir()
    (tmp_path / "plan.toml").write_text(PLAN, encoding="utf-16", newline="\r\n")
    return tmp_path


def test_a_plan_saved_on_windows_is_read_with_its_picture(folder):
    (folder / "scans/ground.png").write_bytes(PNG)
    plan = read_floor_plan(folder / "plan.toml")
    assert (plan.name, plan.pictures[0].data) == ("Büro", PNG)


def test_a_picture_that_is_missing_or_of_another_kind_is_named(folder):
    with pytest.raises(InputError, match=r"ground\.png does not exist"):
        read_floor_plan(folder / "plan.toml")
    (folder / "scans/ground.png").write_bytes(b"%PDF")
    with pytest.raises(InputError, match="neither PNG nor JPEG"):
        read_floor_plan(folder / "plan.toml")


def test_a_drawing_given_as_the_plan_is_explained(folder):
    (folder / "scans/ground.png").write_bytes(PNG)
    with pytest.raises(InputError, match="is a drawing"):
        read_floor_plan(folder / "scans/ground.png")
