"""The floor plan file. Its TOML and the JSON that surveys and fits embed have the same keys."""

import base64
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, NoReturn

from fitting.errors import FitError
from fitting.floorplan.drawing import OPENING, Ap, Drawing, Outline, Picture, Wall, Xy

FORMAT = 2
MAX_WALLS = 5_000
_LOOKALIKES = {
    **dict.fromkeys("\xa0\u202f\u2007", "a non-breaking space. Replace each with an ordinary space"),
    **dict.fromkeys("\u2002\u2003\u2009\u3000", "a typographic space. Replace each with an ordinary space"),
    **dict.fromkeys("\u200b\u200e\u200f\u2060", "an invisible character. Type the line again"),
    **dict.fromkeys("\u2018\u2019\u201c\u201d\u201e", "curly quotes. Text needs straight quotes"),
    **dict.fromkeys("\u2013\u2014\u2212", "a typographic minus or dash. Replace it with -"),
}
_MAX_COORDINATE = 1e7  # room for a national grid's eastings and northings


def parse_toml(text: str, where: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise FitError(f"{where} is not valid TOML: {error}. {_toml_cure(text, str(error))}") from None


def _toml_cure(text: str, error: str) -> str:
    """A word processor or a web page leaves characters that look right and are not."""
    place = re.search(r"line (\d+), column (\d+)", error)
    line = text.split("\n")[int(place[1]) - 1][max(int(place[2]) - 2, 0) :] if place else ""
    for character in line.partition("#")[0]:
        if character in _LOOKALIKES:
            return f"That line has {_LOOKALIKES[character]}."
    return "Text needs straight quotes, and numbers a decimal point."


def from_document(document: Any, where: str) -> Drawing:
    top = Table.of(document, where)
    version = top.values.get("format")
    if type(version) is int and version > FORMAT:
        top.fail(f"it has format {version}, and this release reads up to {FORMAT}. Upgrade tmb-survey.")
    if isinstance(version, str) and version.strip().isdecimal():
        top.fail(f'format is "{version:.9}", in quotes. Write numbers without quotes: format = {version:.9}')
    if type(version) is not int or version < 1:
        top.fail("it does not say which format it has. Make its first line: format = 1")
    top.only("format", "name", "floor_height_m", "ap", "aps", "materials", "walls", "outlines", "pictures")
    ap_tables = top.tables("aps", "AP")
    if "ap" in top.values:
        ap_tables.insert(0, Table.of(top.values["ap"], f"{where}, [ap]"))
    elif version == 1 and not ap_tables:
        top.fail("it does not place the AP. Add an [ap] table with x_m and y_m.")
    aps = tuple(_ap(table) for table in ap_tables)
    names = [ap.ap or ap.bssid for ap in aps]
    if len(aps) > 1 and (not all(names) or len(set(names)) < len(names)):
        top.fail('each of several APs needs a name of its own. Give each a line such as: ap = "hall"')
    floor = aps[0].floor if len(aps) == 1 else 0
    walls = tuple(_wall(table, floor) for table in top.tables("walls", "wall"))
    if sum(len(wall.points_m) - 1 for wall in walls) > MAX_WALLS:
        top.fail(f"it has more than {MAX_WALLS:,} straight walls. Keep those within the AP's reach.")
    return Drawing(
        aps=aps,
        walls=walls,
        outlines=tuple(_outline(table, floor) for table in top.tables("outlines", "outline")),
        floor_height_m=top.number("floor_height_m", 1, 100) if "floor_height_m" in top.values else 3.0,
        pictures=tuple(_picture(table, floor) for table in top.tables("pictures", "picture")),
        material_kinds=_kinds(Table.of(top.values.get("materials", {}), f"{where}, [materials]")),
        name=top.text("name", ""),
    )


def to_document(plan: Drawing, with_data: bool) -> dict[str, Any]:
    """In format 1 where that can hold the plan, so that earlier releases read it."""
    aps = [{key: value for key, value in vars(ap).items() if value not in (None, "")} for ap in plan.aps]
    outlines = [
        {"floor": each.floor, "points_m": [list(xy) for xy in each.points_m]} for each in plan.outlines
    ]
    plain = len(aps) == 1 and aps[0].keys() <= {"x_m", "y_m", "floor", "height_m"} and not outlines
    return {
        "format": 1 if plain else FORMAT,
        "name": plan.name,
        "floor_height_m": plan.floor_height_m,
        **({"ap": aps[0]} if plain else {"aps": aps, "outlines": outlines}),
        "materials": dict(plan.material_kinds),
        "walls": [
            {
                "name": wall.name,
                "material": wall.material,
                "thickness_m": wall.thickness_m,
                "floor": wall.floor,
                "points_m": [list(point) for point in wall.points_m],
            }
            for wall in plan.walls
        ],
        "pictures": [
            {
                "file": picture.file,
                "m_per_pixel": picture.m_per_pixel,
                "origin_px": list(picture.origin_px),
                "floor": picture.floor,
                **({"base64": base64.b64encode(picture.data).decode()} if with_data and picture.data else {}),
            }
            for picture in plan.pictures
        ],
    }


@dataclass(frozen=True)
class Table:
    """A table of the file, whose errors say where it is."""

    values: Mapping[str, Any]
    where: str

    @classmethod
    def of(cls, values: Any, where: str) -> "Table":
        if not isinstance(values, Mapping):
            raise FitError(f"{where}: this must be a table of keys and values, not {values!r:.40}.")
        return cls(values, where)

    def fail(self, problem: str) -> NoReturn:
        raise FitError(f"{self.where}: {problem}")

    def only(self, *keys: str) -> None:
        for key in self.values:
            if key not in keys:
                close = get_close_matches(key.lower(), keys, 1)
                cure = f"Did you mean {close[0]}?" if close else f"The keys are {', '.join(keys)}."
                self.fail(f"there is no key {key!r}. {cure}")

    def required(self, key: str) -> Any:
        if key not in self.values:
            self.fail(f"{key} is missing. Add it.")
        return self.values[key]

    def number(self, key: str, low: float = -_MAX_COORDINATE, high: float = _MAX_COORDINATE) -> float:
        value = self.required(key)
        if type(value) not in (int, float):
            self.fail(f"{key} is {value!r:.40}. Write a number without quotes or a unit, such as 2.5.")
        if not low <= value <= high:
            unit = {"dbm": "in dBm", "mhz": "in MHz", "scale": "as N for 1:N"}
            how = unit.get(key.rpartition("_")[2], "in metres")
            self.fail(f"{key} is {value!r:.40}. Give it {how}, from {low:g} to {high:g}.")
        return float(value)

    def floor(self, default: int) -> int:
        value = self.values.get("floor", default)
        if type(value) is not int or abs(value) > 500:
            self.fail(f"floor is {value!r:.40}. Give a whole number, such as 0, 2 or -1.")
        return value

    def text(self, key: str, default: str | None = None) -> str:
        value = self.required(key) if default is None else self.values.get(key, default)
        if not isinstance(value, str):
            self.fail(f"{key} is {value!r:.40}. Write it as text in quotes.")
        return value

    def pair(self, key: str, value: Any, most: float = _MAX_COORDINATE) -> Xy:
        numbers = isinstance(value, list) and all(type(part) in (int, float) for part in value)
        if not numbers or len(value) != 2 or not all(abs(part) <= most for part in value):
            self.fail(
                f"{key} has {value!r:.40} where a point should be. Write it as [x, y], such as [2.5, 4]."
            )
        return float(value[0]), float(value[1])

    def tables(self, key: str, noun: str) -> list["Table"]:
        values = self.values.get(key, [])
        if not isinstance(values, list):
            self.fail(f"{key} must be a list. Start each {noun} with [[{key}]], in double brackets.")
        return [Table.of(item, f"{self.where}, {noun} {number}") for number, item in enumerate(values, 1)]

    def material(self, written: str) -> str:
        name = re.sub(r"[\s-]+", "_", written.strip().lower())
        if not re.fullmatch(r"\w{1,40}", name):
            self.fail(f'{written!r:.50} cannot name a material. Use letters and digits, such as "drywall".')
        return name


def _ap(table: Table) -> Ap:
    table.only("ap", "bssid", "ssid", "x_m", "y_m", "floor", "height_m", "tx_power_dbm", "frequency_mhz")
    limits = {"height_m": (0, 100), "tx_power_dbm": (-50, 60), "frequency_mhz": (2300, 7125)}
    numbers = {key: table.number(key, *span) for key, span in limits.items() if key in table.values}
    text = {key: table.text(key, "") for key in ("ap", "bssid", "ssid")}
    position = {"x_m": table.number("x_m"), "y_m": table.number("y_m"), "floor": table.floor(0)}
    return Ap.from_row({**position, **numbers, **text})


def _outline(table: Table, ap_floor: int) -> Outline:
    table.only("floor", "points_m")
    written = table.required("points_m")
    points = tuple(table.pair("points_m", point) for point in written) if isinstance(written, list) else ()
    if len(set(points)) < 3:
        table.fail("points_m needs three different points or more, such as [[0, 0], [5, 0], [5, 4]].")
    return Outline(points, table.floor(ap_floor))


def _wall(table: Table, ap_floor: int) -> Wall:
    name = table.text("name", "")
    if name:
        table = Table(table.values, f"{table.where} ({name})")
    table.only("name", "material", "thickness_m", "floor", "points_m")
    written = table.required("points_m")
    points = tuple(table.pair("points_m", point) for point in written) if isinstance(written, list) else ()
    if len(set(points)) < 2:
        table.fail("points_m needs two different points or more, such as [[0, 0], [5, 0]].")
    material = table.material(table.text("material"))
    thickness_m = 0.0 if material == OPENING else table.number("thickness_m", 0.001, 3)
    return Wall(points, material, thickness_m, table.floor(ap_floor), name)


def _picture(table: Table, ap_floor: int) -> Picture:
    table.only("file", "m_per_pixel", "origin_px", "floor", "base64")
    try:
        data = base64.b64decode(table.text("base64", ""), validate=True) or None
    except ValueError:
        table.fail("its stored bytes are damaged. Give the plan's own file with --floor-plan.")
    origin = table.pair("origin_px", table.required("origin_px"), _MAX_COORDINATE / 1e-5)
    return Picture(
        table.text("file"), table.number("m_per_pixel", 1e-5, 10), origin, table.floor(ap_floor), data
    )


def _kinds(table: Table) -> tuple[tuple[str, str], ...]:
    for name, kind in table.values.items():
        if kind not in ("light", "heavy"):
            table.fail(f'{name} is {kind!r:.40}. Write "light" (like drywall) or "heavy" (like concrete).')
    return tuple(sorted((table.material(name), kind) for name, kind in table.values.items()))
