"""An Ekahau project (.esx): its floors, walls and APs. Its own measurements are not read."""

from dataclasses import dataclass

from collector.errors import InputError
from collector.files.documents import Node
from collector.files.packed import Archive
from collector.files.plans.assembly import Assembly, Radio, frequency_mhz, material_name
from collector.files.plans.definition import ImportedPlan, PlanFile, PlanFormat
from collector.files.plans.pictures import PROVISIONAL_WIDTH_M
from fitting.floorplan.drawing import Ap, Xy


@dataclass(frozen=True)
class _Floor:
    number: int
    height_px: float
    m_per_px: float

    def xy_m(self, point: Node) -> Xy:
        """Ekahau's y points down."""
        return point["x"].number() * self.m_per_px, (self.height_px - point["y"].number()) * self.m_per_px


@dataclass(frozen=True)
class _Project:
    archive: Archive
    folder: str  # somebody may have unpacked it, and zipped the folder

    def member(self, name: str) -> Node:
        member, where = f"{self.folder}{name}.json", f"{self.archive.name}, {name}.json"
        if member not in self.archive:
            return Node(None, where)
        return Node.parse(self.archive.read(member), where)[name]

    def listed(self, name: str) -> list[Node]:
        return [each for each in self.member(name).each() if each["status"].value != "DELETED"]


def _project(file: PlanFile) -> _Project | None:
    for member in file.archive.members if file.archive else ():
        if file.archive and member.rpartition("/")[2] == "floorPlans.json":
            return _Project(file.archive, member.removesuffix("floorPlans.json"))
    return None


def _read(file: PlanFile) -> ImportedPlan:
    project, plan = _project(file), Assembly(file.name)
    assert project is not None
    floors, scaled = _floors(project, file, plan)
    _walls(project, floors, plan)
    _aps(project, floors, plan)
    for area in project.listed("areas"):
        if floor := floors.get(area["floorPlanId"].text()):
            plan.add_outline([floor.xy_m(point) for point in area["area"].each()], floor.number)
    plan.left_out["attenuation areas"] = len(project.listed("attenuationAreas"))
    about = project.member("project")
    return plan.finished(about["title"].text() or about["name"].text(), scaled=scaled)


def _floors(project: _Project, file: PlanFile, plan: Assembly) -> tuple[dict[str, _Floor], bool]:
    drawn = project.listed("floorPlans")
    if not drawn:
        raise InputError(f"{file.name} is an Ekahau project with no floor plan. Add a map to it in Ekahau.")
    scales = {each["id"].text(): file.m_per_unit or each["metersPerUnit"].number_or_none() for each in drawn}
    if scaled := any(scales.values()):
        plan.left_out["floors with no scale"] = sum(not scale for scale in scales.values())
        drawn = [each for each in drawn if scales[each["id"].text()]]
    storeys = {each["floorPlanId"].text(): each for each in project.listed("buildingFloors")}
    of_drawn = [storeys.get(each["id"].text(), Node(None, file.name)) for each in drawn]
    numbers = plan.number_floors(
        [each["name"].text() for each in drawn],
        [each["floorNumber"].number_or_none() if len(drawn) > 1 else 0 for each in of_drawn],
    )
    floors = {}
    for each, storey, number in zip(drawn, of_drawn, numbers, strict=True):
        if (width_px := each["width"].number()) <= 0:
            raise each["width"].error("a number of pixels")
        m_per_px = scales[each["id"].text()] or PROVISIONAL_WIDTH_M / width_px
        if m_per_px < 0:
            raise each["metersPerUnit"].error("a scale")
        floors[each["id"].text()] = _Floor(number, each["height"].number(), m_per_px)
        if height_m := storey["height"].number_or_none():
            plan.floor_heights_m.append(height_m + (storey["thickness"].number_or_none() or 0))
        # A map that was imported from CAD is an SVG, with a bitmap beside it.
        image = f"{project.folder}image-{each['bitmapImageId'].text() or each['imageId'].text()}"
        if image in project.archive:
            plan.add_picture(project.archive.read(image), each["name"].text(), width_px * m_per_px, number)
    return floors, scaled


def _walls(project: _Project, floors: dict[str, _Floor], plan: Assembly) -> None:
    points = {each["id"].text(): each["location"] for each in project.listed("wallPoints")}
    types = {each["id"].text(): each for each in project.listed("wallTypes")}
    for segment in project.listed("wallSegments"):
        ids = segment["wallPoints"].each() or [segment["point1Id"], segment["point2Id"]]
        ends = [points[each.text()] for each in ids if each.text() in points]
        floor = floors.get(ends[0]["floorPlanId"].text()) if len(ends) == 2 else None
        if floor is None:
            plan.left_out["walls that are on no floor"] += 1
            continue
        kind = types.get(segment["wallTypeId"].text(), Node(None, plan.file))
        thickness_m = kind["thickness"].number_or_none()
        bands = [each for each in kind["propagationProperties"].each() if each["band"].value == "FIVE"]
        db_per_m = (bands[0] if bands else kind)["attenuationFactor"].number_or_none()
        loss_db = db_per_m * thickness_m if db_per_m is not None and thickness_m else None
        ends_m = floor.xy_m(ends[0]["coord"]), floor.xy_m(ends[1]["coord"])
        plan.add_wall(ends_m, material_name(kind["name"].text()), thickness_m, loss_db, floor.number)


def _aps(project: _Project, floors: dict[str, _Floor], plan: Assembly) -> None:
    radios: dict[str, list[Radio]] = {}
    for each in project.listed("simulatedRadios"):
        if each["enabled"].value is not False and each["radioTechnology"].value != "BLUETOOTH":
            channels = each["channelByCenterFrequencyDefinedNarrowChannels"].each() or each["channel"].each()
            mhz = frequency_mhz(channels[0].number() if channels else None, None)
            band_ghz = None if mhz is None else 2.4 if mhz < 3000 else 5 if mhz < 5925 else 6
            levels = each["transmitPower"].number_or_none(), each["antennaHeight"].number_or_none()
            radios.setdefault(each["accessPointId"].text(), []).append(Radio(mhz, band_ghz, *levels))
    for each in project.listed("accessPoints"):
        floor = floors.get(each["location"]["floorPlanId"].text())
        if each["mine"].value is False:
            plan.left_out["APs that are not marked as yours"] += 1
        elif floor is None:
            plan.left_out["APs that are on no floor"] += 1
        else:
            ap = Ap(*floor.xy_m(each["location"]["coord"]), floor.number, ap=each["name"].text())
            plan.add_ap(ap, radios.get(each["id"].text(), []))


FORMAT = PlanFormat("an Ekahau project", _project, _read, takes=("m_per_unit",))
