"""Reading a floor plan and its pictures, in any of the formats, and writing it as our own."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any
from warnings import warn as python_warning

from collector.errors import InputError
from collector.files.documents import Node
from collector.files.packed import unpacked
from collector.files.plans import FORMATS, pdf, pictures
from collector.files.plans.assembly import some
from collector.files.plans.definition import MAX_PLAN_BYTES, ImportedPlan, PlanFile
from collector.files.plans.pictures import MAX_PICTURE_BYTES
from collector.files.plans.writing import floor_plan_toml, write_floor_plan
from collector.files.signatures import signature_of
from collector.files.text import decode, read_bytes
from fitting.floorplan.drawing import Picture
from fitting.floorplan.plan import FloorPlan
from fitting.floorplan.plan_file import Table, parse_toml

__all__ = [
    "MAX_PICTURE_BYTES",
    "MAX_PLAN_BYTES",
    "ImportedPlan",
    "floor_plan_toml",
    "import_plan",
    "read_floor_plan",
    "write_floor_plan",
]


def read_floor_plan(path: Path | str, *, warn: Callable[[str], None] = python_warning) -> FloorPlan:
    """Our TOML, an Ekahau project, OpenIntent or DXF. `warn` hears what was guessed or left out."""
    path = Path(path)
    if not path.exists():
        raise InputError(f"{path}: there is no such floor plan. Check the path.")
    file = PlanFile(read_bytes(path, MAX_PLAN_BYTES), str(path))
    if pdf.is_pdf(file.content) or pictures.is_picture(file.content):
        raise InputError(
            f"{path} is a drawing with no scale. Name it under [[pictures]] in a floor plan of TOML, with "
            "its m_per_pixel and origin_px; or open it in `tmb-survey serve`, and click on a known length."
        )
    if imported := _foreign(file):
        return _usable(imported, path, warn)
    document = _document(file)
    top = Table.of(document, file.name)
    drawings = [_drawing(table, path, warn) for table in top.tables("drawings", "drawing")]
    shown = [_picture(table, path) for table in top.tables("pictures", "picture")]
    own = {key: value for key, value in document.items() if key != "drawings"}
    own["pictures"] = [keys for keys, _ in shown]
    if drawings and own.get("format") == 1:
        own["format"] = 2  # a drawing may bring the AP
    plan = FloorPlan.from_json(own, file.name)
    loaded = (
        replace(each, data=data or each.data) for each, (_, data) in zip(plan.pictures, shown, strict=True)
    )
    plan = replace(plan, pictures=tuple(loaded))
    return _checked(_overlaid(drawings, plan, "floor_height_m" in own), file.name) if drawings else plan


def import_plan(
    content: bytes,
    name: str,
    *,
    floor: int | None = None,
    layers: Mapping[str, str] | None = None,
    page: int = 1,
    m_per_unit: float | None = None,
) -> ImportedPlan:
    """Any plan, picture or PDF, from its bytes alone. `floor` is the number that its lowest floor takes."""
    file = PlanFile(unpacked(content, MAX_PLAN_BYTES, name), name, layers, page, m_per_unit)
    imported = _foreign(file)
    if imported is None:
        plan = FloorPlan.from_json(_document(file), name)
        absent = [each.file for each in plan.pictures if each.data is None]
        shown = (replace(each, data=pictures.upright(each.data, name)) for each in plan.pictures if each.data)
        told = (f"{name} names pictures that are files of their own: {some(absent)}.",) * bool(absent)
        imported = ImportedPlan(replace(plan, pictures=tuple(map(_safely_named, shown))), warnings=told)
    return imported if floor is None else replace(imported, plan=imported.plan.moved(lowest_floor=floor))


def _foreign(file: PlanFile) -> ImportedPlan | None:
    found = next((each for each in FORMATS if each.recognises(file)), None)
    if found is None:
        return None
    imported = found.read(file)
    unused = [key for key in ("layers", "page", "m_per_unit") if getattr(file, key) != getattr(PlanFile, key)]
    told = (f"{file.name} is {found.name}, so {key} is not used." for key in unused if key not in found.takes)
    return replace(imported, plan=_checked(imported.plan, file.name), warnings=(*imported.warnings, *told))


def _document(file: PlanFile) -> Any:
    if signature := signature_of(file.content):
        raise InputError(f"{file.name} is {signature.name}, not a floor plan. {signature.way_out}")
    text = decode(file.content, file.name).text
    if not text.lstrip().startswith("{"):
        return parse_toml(text, file.name)
    document = Node.parse(text, file.name).value
    if "models" in document or not document.keys() & {"format", "walls", "ap", "aps"}:
        raise InputError(
            f"{file.name} is JSON, but neither OpenIntent nor a floor plan. A fit goes with --fit, and a "
            "heat-map tool's survey as a SOURCE."
        )
    return document


def _checked(plan: FloorPlan, name: str) -> FloorPlan:
    """Surveys and fits store their plan, so it must be one that can be read back."""
    FloorPlan.from_json(plan.to_json(), name)
    return plan


def _usable(imported: ImportedPlan, path: Path, warn: Callable[[str], None]) -> FloorPlan:
    entry = f'Write a floor plan of TOML with the lines: format = 2, [[drawings]], file = "{path.name}"'
    if imported.layers and not imported.plan.walls:
        raise InputError(
            f"{path}: no walls were found on its layers, which are {some([*imported.layers], 40)}. {entry}, "
            'layers = { LAYER = "brick" }'
        )
    if not imported.scaled:
        raise InputError(f"{path} does not give its scale. {entry}, m_per_unit = METRES")
    for warning in imported.warnings:
        warn(warning)
    return imported.plan


def _named_file(table: Table, plan_path: Path, noun: str) -> Path:
    path = plan_path.parent / table.text("file").replace("\\", "/")
    try:
        if path.is_file():
            return path
    except OSError:  # a name that is too long
        pass
    raise InputError(f"{plan_path}: the {noun} {path} does not exist. Give its path from the plan's folder.")


def _drawing(table: Table, plan_path: Path, warn: Callable[[str], None]) -> FloorPlan:
    table.only("file", "layers", "m_per_unit", "floor", "origin_m")
    path, given = _named_file(table, plan_path, "drawing"), table.values
    layers = None
    if isinstance(given.get("layers"), list):
        layers = dict.fromkeys(map(str, given["layers"]), "")
    elif "layers" in given:
        named = Table.of(given["layers"], f"{table.where}, layers")
        layers = {layer: named.text(layer) for layer in named.values}
    imported = import_plan(
        read_bytes(path, MAX_PLAN_BYTES),
        str(path),
        floor=table.floor(0) if "floor" in given else None,
        layers=layers,
        m_per_unit=table.number("m_per_unit", 1e-6, 1000) if "m_per_unit" in given else None,
    )
    return _usable(imported, path, warn).moved(table.pair("origin_m", given.get("origin_m", [0, 0])))


def _overlaid(drawings: list[FloorPlan], own: FloorPlan, has_height: bool) -> FloorPlan:
    """The plan's own walls come last, so that they can cut doors, and its APs replace those of their name."""
    plans = [*drawings, own]
    aps = {ap.ap or ap.bssid: ap for plan in plans for ap in plan.aps}
    return replace(
        own,
        aps=own.aps if "" in aps and own.aps else tuple(aps.values()),
        walls=tuple(wall for plan in plans for wall in plan.walls),
        outlines=tuple(outline for plan in plans for outline in plan.outlines),
        floor_height_m=(own if has_height else drawings[0]).floor_height_m,
        pictures=tuple(picture for plan in reversed(plans) for picture in plan.pictures),
        material_kinds=tuple(sorted(dict(kind for plan in plans for kind in plan.material_kinds).items())),
    )


def _picture(table: Table, plan_path: Path) -> tuple[dict[str, Any], bytes | None]:
    """Its keys as they are for a PNG or JPEG, and its bytes."""
    keys = dict(table.values)
    if "base64" in keys:
        return keys, None
    path = _named_file(table, plan_path, "picture")
    data, name = read_bytes(path, MAX_PLAN_BYTES), f"{plan_path}: the picture {path}"
    if pdf.is_pdf(data):
        table.only("file", "page", "scale", "m_per_pixel", "origin_px", "floor")
        if ("scale" in keys) == ("m_per_pixel" in keys):
            table.fail("a PDF needs one of scale (100 for a drawing at 1:100) and m_per_pixel. Give one.")
        if type(number := keys.pop("page", 1)) is not int:
            table.fail(f"page is {number!r:.40}. Give a whole number, such as 1.")
        if keys.pop("scale", None) is None:
            m_per_pixel = table.number("m_per_pixel", 1e-5, 10)
        else:
            m_per_pixel = table.number("scale", 1, 10_000) * pdf.PAPER_M_PER_PIXEL
        page = pdf.render(data, name, number)
        origin_px = [0.0, float(pictures.picture_size(page.png)[1])]
        if "origin_px" in keys:
            origin_px = [each * page.shrink for each in table.pair("origin_px", keys["origin_px"])]
        keys |= {"m_per_pixel": m_per_pixel / page.shrink, "origin_px": origin_px}
        return keys | {"file": pdf.picture_name(path.name, number)}, page.png
    if not pictures.is_picture(data):
        raise InputError(f"{name} is neither PNG nor JPEG, nor a PDF. Save it as one of those.")
    if not data.startswith((pictures.PNG, pictures.JPEG)):
        data = pictures.upright(data, name)
        keys["file"] = pictures.file_name(path.name, data)
    if len(data) > MAX_PICTURE_BYTES:
        raise InputError(f"{name} is over {MAX_PICTURE_BYTES // 10**6} MB. Scale it down.")
    return keys, data


def _safely_named(picture: Picture) -> Picture:
    return replace(picture, file=pictures.file_name(picture.file, picture.data or b""))
