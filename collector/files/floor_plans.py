"""Reading a floor plan and its pictures from disk."""

from dataclasses import replace
from pathlib import Path

from collector.errors import InputError
from collector.files.text import read_text
from fitting.floorplan.drawing import Picture
from fitting.floorplan.plan import FloorPlan, parse_floor_plan

MAX_PICTURE_BYTES = 30_000_000
_PNG_OR_JPEG = (b"\x89PNG\r\n\x1a\n", b"\xff\xd8\xff")


def read_floor_plan(path: Path | str) -> FloorPlan:
    path = Path(path)
    if not path.exists():
        raise InputError(f"{path}: there is no such floor plan. Check the path.")
    if path.suffix.lower() in (".png", ".jpg", ".jpeg", ".pdf", ".svg", ".dxf", ".dwg"):
        raise InputError(
            f"{path} is a drawing. A floor plan is a TOML file that places the AP and the walls; "
            "it can name a PNG or JPEG under [[pictures]]."
        )
    plan = parse_floor_plan(read_text(path), str(path))
    return replace(plan, pictures=tuple(_loaded(picture, path) for picture in plan.pictures))


def _loaded(picture: Picture, plan_path: Path) -> Picture:
    path = plan_path.parent / picture.file.replace("\\", "/")
    if not path.is_file():
        raise InputError(
            f"{plan_path}: the picture {path} does not exist. Give its path from the plan's folder."
        )
    if path.stat().st_size > MAX_PICTURE_BYTES:
        raise InputError(
            f"{plan_path}: the picture {path} is over {MAX_PICTURE_BYTES // 10**6} MB. Scale it down."
        )
    data = path.read_bytes()
    if not data.startswith(_PNG_OR_JPEG):
        raise InputError(f"{plan_path}: the picture {path} is neither PNG nor JPEG. Save it as one of those.")
    return replace(picture, data=data)
