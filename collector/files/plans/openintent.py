"""OpenIntent, which planning tools exchange: a zip of one JSON file and its pictures, or the JSON alone."""

import re
from dataclasses import dataclass
from urllib.parse import unquote

from collector.errors import InputError
from collector.files.documents import Node
from collector.files.plans.assembly import Assembly, Radio, frequency_mhz, material_name
from collector.files.plans.definition import ImportedPlan, PlanFile, PlanFormat
from collector.files.plans.pictures import PROVISIONAL_WIDTH_M
from collector.files.text import decode
from fitting.floorplan.drawing import Ap, Xy
from fitting.floorplan.openintent_names import BANDS_GHZ, ORIGIN_MARKER

_LENGTHS_M = {"meters": 1.0, "feet": 0.3048}


@dataclass(frozen=True)
class _Floor:
    number: int
    m_per_unit: dict[str, float]  # the most exact unit first
    origin_m: Xy = (0.0, 0.0)

    def xy_m(self, point: Node, unit: str) -> Xy:
        x, y = (point[axis].number() * self.m_per_unit[unit] for axis in "xy")
        return x - self.origin_m[0], y - self.origin_m[1]

    def place(self, points: list[Node]) -> tuple[Xy, float | None] | None:
        """One place may be given in several units, in any order. With it comes its height."""
        for unit, scale in self.m_per_unit.items():
            for point in points:
                if point["unit"].value == unit:
                    z = point["z"].number_or_none()
                    return self.xy_m(point, unit), None if z is None else z * scale
        return None


def _recognises(file: PlanFile) -> bool:
    if file.archive:
        return any(member.lower().endswith(".json") for member in file.archive.members)
    return file.head.lstrip().startswith("{") and '"floorplans"' in decode(file.content, file.name).text


def _document(file: PlanFile) -> tuple[Node, str]:
    """The JSON, and its folder in the zip."""
    if file.archive is None:
        return Node.parse(decode(file.content, file.name).text, file.name), ""
    for member in sorted(file.archive.members, key=lambda name: (name.count("/"), name)):
        if member.lower().endswith(".json") and b'"floorplans"' in (content := file.archive.read(member)):
            return Node.parse(content, f"{file.name}, {member}"), member[: member.rfind("/") + 1]
    raise InputError(
        f"{file.name} is a zip, but neither an Ekahau project nor OpenIntent. Give the plan that is in it."
    )


def _read(file: PlanFile) -> ImportedPlan:
    (document, folder), plan = _document(file), Assembly(file.name)
    drawn = document["floorplans"].each()
    if not drawn:
        raise InputError(f"{file.name} is OpenIntent with no floor plan. Export it again with its floors.")
    names = [each["name"].text() for each in drawn]
    materials = {each["name"].text(): each for each in document["wall_materials"].each()}
    floors, scaled = {}, True
    for each, name, number in zip(
        drawn, names, plan.number_floors(names, [*map(_number, drawn)]), strict=True
    ):
        sizes = {size["unit"].text(): size for size in each["dimensions"].each()}
        scaled &= bool(sizes.keys() & _LENGTHS_M.keys() or file.m_per_unit)
        floor, width_m = _floor(each, sizes, number, file.m_per_unit)
        floors[name] = floor
        # A wall's points name no unit. Tools write them in pixels.
        unit = "pixels" if "pixels" in sizes else next(unit for unit in _LENGTHS_M if unit in sizes)
        for segment in each["wall_segments"].each():
            _wall(segment, materials, floor, unit, plan)
        _areas(each, floor, plan)
        if len(drawn) > 1:
            plan.floor_heights_m += [
                (sizes[unit]["height"].number_or_none() or 0) * _LENGTHS_M[unit]
                for unit in _LENGTHS_M
                if unit in sizes
            ][:1]
        _picture(file, folder, each["map_uri"].text(), floor, width_m, plan)
    for each in document["accesspoints"].each():
        _ap(each, floors, plan)
    return plan.finished(drawn[0]["project_name"].text(), scaled=scaled)


def _number(floor: Node) -> float | None:
    written = floor["floor_number"].text() or floor["floor_id"].text()
    found = re.fullmatch(r"(-?[0-9]{1,3})(st|nd|rd|th)?|(ground)", written.strip().lower())
    return int(found[1] or 0) if found else None


def _floor(drawn: Node, sizes: dict[str, Node], number: int, m_per_px: float | None) -> tuple[_Floor, float]:
    """The floor, and its width in metres."""
    widths = {unit: sizes[unit]["width"].number() for unit in (*_LENGTHS_M, "pixels") if unit in sizes}
    if not widths or min(widths.values()) <= 0:
        raise drawn["dimensions"].error("a width in pixels, meters or feet")
    width_m = next((widths[unit] * scale for unit, scale in _LENGTHS_M.items() if unit in widths), None)
    if "pixels" in widths and (m_per_px or width_m is None):
        width_m = m_per_px * widths["pixels"] if m_per_px else PROVISIONAL_WIDTH_M
    assert width_m is not None
    scales = dict(_LENGTHS_M)
    if "pixels" in widths:
        of_pixels = {"pixels": width_m / widths["pixels"]}
        scales = of_pixels | scales if m_per_px else scales | of_pixels
    floor = _Floor(number, scales)
    for marker in drawn["reference_markers"].each():
        if marker["name"].value == ORIGIN_MARKER and (place := floor.place(_points(marker))):
            # It stands at the plan's own coordinates that its text gives.
            own = re.findall(r"-?[0-9]{1,9}(?:\.[0-9]+)?", marker["reference_text"].text())
            if len(own) == 2:
                floor = _Floor(number, scales, (place[0][0] - float(own[0]), place[0][1] - float(own[1])))
    return floor, width_m


def _points(node: Node) -> list[Node]:
    """The schema has moved them twice."""
    holders = [*node["coordinates"].each(), node["coordinate"], node]
    return [*filter(None, (each["coordinate_xyz"] for each in holders)), *node["coordinates_xyz"].each()]


def _wall(segment: Node, materials: dict[str, Node], floor: _Floor, unit: str, plan: Assembly) -> None:
    material = materials.get(segment["wall_type"].text(), Node(None, plan.file))
    thickness_m = segment["thickness"].number_or_none() or material["thickness_m"].number_or_none()
    loss_db = material["rf_properties"]["attenuation_flat"].number_or_none()
    if loss_db is None and thickness_m and material["rf_properties"]["attenuation_per_m"]:
        loss_db = thickness_m * material["rf_properties"]["attenuation_per_m"].number()
    ends_m = floor.xy_m(segment["start_point"], unit), floor.xy_m(segment["end_point"], unit)
    plan.add_wall(ends_m, material_name(segment["wall_type"].text()), thickness_m, loss_db, floor.number)


def _areas(drawn: Node, floor: _Floor, plan: Assembly) -> None:
    for area in drawn["coverage_areas"].each():
        if area["exclusion"].value is True:
            plan.left_out["areas excluded from coverage"] += 1
            continue
        # Some tools give every corner again in each unit.
        corners = [each["coordinate_xyz"] for each in area["area"]["coordinates"].each()]
        for unit in floor.m_per_unit:
            if own := [corner for corner in corners if corner["unit"].value == unit]:
                plan.add_outline([floor.xy_m(corner, unit) for corner in own], floor.number)
                break
    plan.left_out["attenuation areas"] += len(drawn["attenuation_areas"].each())


def _picture(file: PlanFile, folder: str, uri: str, floor: _Floor, width_m: float, plan: Assembly) -> None:
    """Only from the zip itself: an address is never fetched, and a path never opened."""
    path = re.sub(r"^file:/*|^\./", "", uri)
    found = [
        folder + each for each in (path, unquote(path)) if file.archive and folder + each in file.archive
    ]
    if file.archive and found:
        plan.add_picture(file.archive.read(found[0]), found[0], width_m, floor.number, floor.origin_m)
    elif uri:
        plan.left_out["pictures that are not in the file"] += 1


def _ap(node: Node, floors: dict[str, _Floor], plan: Assembly) -> None:
    only = next(iter(floors.values())) if len(floors) == 1 and not node["floorplan_name"] else None
    floor = floors.get(node["floorplan_name"].text(), only)
    place = floor.place(_points(node)) if floor else None
    if floor is None or place is None:
        plan.left_out["APs that are on no floor"] += 1
        return
    radios = []
    for radio in node["dot11_radios"].each():
        if radio["radio_function"].value not in ("DISABLED", "MONITORING"):
            band_ghz = BANDS_GHZ.get(radio["band"].text())
            mhz = frequency_mhz(radio["channel"].number_or_none() or None, band_ghz)
            radios.append(Radio(mhz, band_ghz, radio["transmit_power"].number_or_none()))
    ssids = [each.text() for each in node["ssids"].each()]
    mac = node["mac_address"].text().lower()  # most APs use it as their first BSSID
    bssid = mac if re.fullmatch(r"([0-9a-f]{2}:){5}[0-9a-f]{2}", mac) else ""
    ap = Ap(*place[0], floor.number, place[1], node["name"].text(), bssid, ", ".join(ssids))
    plan.add_ap(ap, radios)


FORMAT = PlanFormat("OpenIntent", _recognises, _read, takes=("m_per_unit",))
