"""Scaling, turning and shifting one floor of a plan, so that everything keeps its spot on the picture."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from collector.errors import InputError
from collector.files.plans import pictures
from fitting.floorplan.drawing import Ap, Picture, Xy
from fitting.floorplan.plan import FloorPlan

_PARTS = ("aps", "walls", "outlines", "pictures")
_LEAST_TURN = math.radians(0.5)  # less is the doubt of the clicks, and not worth blurring the picture for


@dataclass(frozen=True)
class Move:
    """With points as complex numbers, z goes to `factor * z + shift`."""

    factor: complex = 1
    shift: complex = 0

    def __call__(self, xy: Xy) -> Xy:
        moved = self.factor * complex(*xy) + self.shift
        return round(moved.real, 6), round(moved.imag, 6)

    @classmethod
    def to_scale(cls, ends: tuple[Xy, Xy], length_m: float) -> Self:
        return cls(length_m / abs(_span(*ends)))

    @classmethod
    def matching(cls, pairs: Sequence[tuple[Xy, Xy]]) -> Self:
        """One spot and its place give a shift. Two give the angle and the scale too."""
        spots, places = zip(*pairs, strict=True)
        factor = _span(*places) / _span(*spots) if len(pairs) > 1 else 1
        if abs(cmath.phase(factor)) < _LEAST_TURN:
            factor = abs(factor)
        return cls(factor, sum(complex(*to) - factor * complex(*at) for at, to in pairs) / len(pairs))


QUARTER_TURN = Move(-1j)


def _span(start: Xy, end: Xy) -> complex:
    if math.dist(start, end) < 1e-3:
        raise InputError("Those two spots are the same. Click two that are far apart.")
    return complex(*end) - complex(*start)


def floors_of(plan: FloorPlan) -> list[int]:
    return sorted({each.floor for part in _PARTS for each in getattr(plan, part)})


def split(plan: FloorPlan, floor: int) -> tuple[FloorPlan, FloorPlan]:
    """That floor, and the others."""

    def those(on_it: bool) -> FloorPlan:
        kept: dict[str, Any] = {
            part: tuple(each for each in getattr(plan, part) if (each.floor == floor) == on_it)
            for part in _PARTS
        }
        return replace(plan, **kept)

    return those(True), those(False)


def overlaid(plan: FloorPlan, opened: FloorPlan) -> FloorPlan:
    """What a file brings to a floor replaces that floor's things of the same kind, and nothing else."""
    merged: dict[str, Any] = {}
    for part in _PARTS:
        brought = getattr(opened, part)
        floors = {each.floor for each in brought}
        merged[part] = (*(each for each in getattr(plan, part) if each.floor not in floors), *brought)
    merged["aps"] = _named(merged["aps"])
    kinds = tuple(sorted(dict((*plan.material_kinds, *opened.material_kinds)).items()))
    whole = opened if len(floors_of(opened)) > 1 else plan
    return replace(
        plan,
        **merged,
        material_kinds=kinds,
        floor_height_m=whole.floor_height_m,
        name=plan.name or opened.name,
    )


def _named(aps: Sequence[Ap]) -> tuple[Ap, ...]:
    """Each of several needs a name of its own, and two files may use the same."""
    named: dict[str, Ap] = {}
    for ap in aps:
        name, number = ap.ap or ap.bssid, 0
        while name in named or (not name and len(aps) > 1):
            number += 1
            name = f"{ap.ap or 'ap'}-{number}"
        named[name] = replace(ap, ap=name) if number else ap
    return tuple(named.values())


def moved(plan: FloorPlan, floor: int, move: Move, *, picture_only: bool = False) -> FloorPlan:
    def line(each: Any) -> Any:
        return replace(each, points_m=tuple(map(move, each.points_m)))

    def point(ap: Ap) -> Ap:
        x_m, y_m = move((ap.x_m, ap.y_m))
        return replace(ap, x_m=x_m, y_m=y_m)

    ways: dict[str, Any] = {"pictures": lambda picture: _moved_picture(picture, move)}
    if not picture_only:
        ways |= {"aps": point, "walls": line, "outlines": line}
    parts: dict[str, Any] = {
        part: tuple(way(each) if each.floor == floor else each for each in getattr(plan, part))
        for part, way in ways.items()
    }
    return replace(plan, **parts)


def _moved_picture(picture: Picture, move: Move) -> Picture:
    """A plan's pictures have no angle, so a turn goes into the pixels."""
    data = picture.data or b""
    left, right, bottom, top = picture.extent_m(*pictures.picture_size(data))
    if angle := cmath.phase(move.factor):
        data = _turned(data, math.degrees(angle), picture.file)
    (x_m, y_m), scale = move(((left + right) / 2, (bottom + top) / 2)), picture.m_per_pixel * abs(move.factor)
    width_px, height_px = pictures.picture_size(data)
    origin_px = round(width_px / 2 - x_m / scale, 4), round(height_px / 2 + y_m / scale, 4)
    return replace(picture, data=data, m_per_pixel=scale, origin_px=origin_px)


def _turned(data: bytes, degrees: float, name: str) -> bytes:
    from PIL import Image

    with pictures.opened(data, name) as image:
        paper = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    turned = paper.convert("RGB").rotate(degrees, Image.Resampling.BICUBIC, expand=True, fillcolor="white")
    return pictures.encoded(turned, name, lossy=data.startswith(pictures.JPEG))
