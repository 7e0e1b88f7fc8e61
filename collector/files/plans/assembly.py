"""A plan put together from another tool's floors, walls and radios, with whatever had to be guessed."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median

from collector.errors import InputError
from collector.files.plans import pictures
from collector.files.plans.definition import ImportedPlan
from fitting.floorplan.drawing import OPENING, Ap, Outline, Picture, Wall, Xy
from fitting.floorplan.plan import FloorPlan

USUAL_THICKNESS_M = 0.1
_HEAVY_FROM_DB = 6.0  # between the published losses of light and of heavy walls


@dataclass(frozen=True)
class Radio:
    frequency_mhz: float | None
    band_ghz: float | None
    tx_power_dbm: float | None
    height_m: float | None = None


def material_name(written: str) -> str:
    """`4) Wall, Dry` is drywall, and `Door, Hollow Wood (4dB)` is door_hollow_wood."""
    if re.fullmatch(r"[a-z]+(_[a-z0-9]+)+", written) and len(written) <= 40:  # one of our own
        return written
    text = re.sub(r"^\s*(\d+[).]|\[imported\])|\(?\d+(\.\d+)? ?db\)?", " ", written.lower())
    words = [word for word in re.findall(r"[^\W_]+", text) if word not in ("wall", "walls")]
    name = "_".join("drywall" if word == "dry" else word for word in words)[:40] or "wall"
    return "wall_opening" if name == OPENING else name


def frequency_mhz(channel: float | None, band_ghz: float | None) -> float | None:
    if channel is None or channel > 233:
        return channel
    if band_ghz == 6 or (band_ghz is None and channel % 4 == 1 and (14 < channel < 149 or channel > 177)):
        return 5950 + 5 * channel
    return 2484 if channel == 14 else (2407 if channel < 14 else 5000) + 5 * channel


def some(names: Sequence[object], most: int = 8) -> str:
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(str(name) for name in names[:most]) + rest


class Assembly:
    def __init__(self, file: str) -> None:
        self.file = file
        self.outlines: list[Outline] = []
        self.floor_heights_m: list[float] = []
        self.left_out: Counter[str] = Counter()  # by what they are, in the plural
        self._walls: list[Wall] = []
        self._aps: dict[str, Ap] = {}
        self._pictures: list[Picture] = []
        self._losses_db: dict[str, float | None] = {}
        self._warnings: dict[str, None] = {}

    def warn(self, message: str) -> None:
        self._warnings[f"{self.file}: {message}"] = None

    def number_floors(self, names: Sequence[str], numbers: Sequence[float | None]) -> list[int]:
        """The file's own numbers if each floor has one of its own. A lone floor without one is 0."""
        given = [int(each) for each in numbers if each is not None and abs(each) <= 200]
        floors = given if len(set(given)) == len(names) else list(range(len(names)))
        if len(names) > 1:
            told = some([f"{floor} is {name!r}" for floor, name in zip(floors, names, strict=True)], 20)
            self.warn(f"its floors are stacked by their lower left corners. Floor {told}.")
        return floors

    def add_picture(self, data: bytes, name: str, width_m: float, floor: int, origin_m: Xy = (0, 0)) -> None:
        try:
            shown = data if data.startswith((pictures.PNG, pictures.JPEG)) else pictures.upright(data, "it")
            pictures.picture_size(shown, "it")
        except InputError as error:
            self.warn(f"the picture of floor {floor} is left out: {error}")
            return
        picture = pictures.from_corner(shown, name, width_m, floor)
        (picture,) = FloorPlan(pictures=(picture,)).moved(origin_m).pictures
        if any(each.file == picture.file for each in self._pictures):
            picture = replace(picture, file=f"floor{floor}-{picture.file}")
        self._pictures.append(picture)

    def add_wall(
        self,
        ends_m: tuple[Xy, Xy],
        material: str,
        thickness_m: float | None,
        loss_db: float | None,
        floor: int,
    ) -> None:
        start, end = ((round(x, 6) + 0.0, round(y, 6) + 0.0) for x, y in ends_m)
        if start != end:
            thickness_m = min(max(thickness_m or USUAL_THICKNESS_M, 0.001), 3.0)
            self._walls.append(Wall((start, end), material, round(thickness_m, 4), floor))
            self._losses_db.setdefault(material, loss_db)

    def add_outline(self, points_m: Sequence[Xy], floor: int) -> None:
        if len(set(points_m)) >= 3:
            self.outlines.append(Outline(tuple((round(x, 6), round(y, 6)) for x, y in points_m), floor))

    def add_ap(self, ap: Ap, radios: Sequence[Radio]) -> None:
        """One AP for each box on the plan. Of several radios it takes the one at 5 GHz."""
        radio = min(radios, key=lambda each: each.band_ghz != 5, default=Radio(None, None, None))
        if len({each.band_ghz for each in radios}) > 1:
            self.warn("an AP with several bands is given its 5 GHz radio's channel and power, if it has one.")
        name = base = ap.ap.strip() or "AP"
        copies = len(self._aps)
        while name in self._aps:
            name = f"{base} ({(copies := copies + 1)})"
        self._aps[name] = replace(
            ap,
            ap=name,
            x_m=round(ap.x_m, 6) + 0.0,
            y_m=round(ap.y_m, 6) + 0.0,
            height_m=_within(ap.height_m or radio.height_m, 0, 100),
            tx_power_dbm=_within(radio.tx_power_dbm, -50, 60),
            frequency_mhz=_within(radio.frequency_mhz, 2300, 7125),
        )

    def finished(self, name: str = "", *, scaled: bool = True) -> ImportedPlan:
        from fitting.models.walls.materials import kind_of

        unknown = {each: db for each, db in self._losses_db.items() if kind_of(each, None) is None}
        kinds = {each: "heavy" if (db or 0) >= _HEAVY_FROM_DB else "light" for each, db in unknown.items()}
        if guessed := [each for each, db in unknown.items() if db is None]:
            self.warn(
                f"it does not say what {some(guessed)} is made of. The published models take it as light."
            )
        if left_out := [f"{what} ({count:,})" for what, count in self.left_out.items() if count]:
            self.warn(f"left out: {', '.join(left_out)}.")
        heights_m = [height for height in self.floor_heights_m if 1 <= height <= 100]
        plan = FloorPlan(
            aps=tuple(self._aps.values()),
            walls=tuple(self._walls),
            outlines=tuple(self.outlines),
            floor_height_m=median(heights_m or [FloorPlan.floor_height_m]),
            pictures=tuple(self._pictures),
            material_kinds=tuple(sorted(kinds.items())),
            name=name,
        )
        return ImportedPlan(plan, scaled, tuple(self._warnings))


def _within(value: float | None, low: float, high: float) -> float | None:
    return round(value, 4) if value is not None and low <= value <= high else None
