"""A building as a person drew it."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

from fitting.errors import FitError

Xy = tuple[float, float]
OPENING = "opening"  # the material of a gap in an earlier wall


@dataclass(frozen=True)
class Wall:
    """A line of walls of one make. Each straight stretch of it is one wall."""

    points_m: tuple[Xy, ...]
    material: str
    thickness_m: float
    floor: int = 0
    name: str = ""


@dataclass(frozen=True)
class Picture:
    file: str
    m_per_pixel: float
    origin_px: Xy  # the pixel at the plan's (0, 0), counted from the top left
    floor: int = 0
    data: bytes | None = None

    def extent_m(self, width_px: int, height_px: int) -> tuple[float, float, float, float]:
        """Left, right, bottom and top."""
        (x, y), scale = self.origin_px, self.m_per_pixel
        return -x * scale, (width_px - x) * scale, (y - height_px) * scale, y * scale


@dataclass(frozen=True)
class Ap:
    """One transmitter on one band, at a known position. The fields are the columns of a table of APs."""

    x_m: float
    y_m: float
    floor: int = 0
    height_m: float | None = None
    ap: str = ""  # its name; the only AP of a survey needs none
    bssid: str = ""  # several are separated by spaces
    ssid: str = ""
    tx_power_dbm: float | None = None
    frequency_mhz: float | None = None

    @classmethod
    def from_row(cls, row: Mapping[Any, Any]) -> Self:
        """From a table's row, where NaN is unknown."""
        known = {key.name: row.get(key.name) for key in fields(cls)}
        given: dict[str, Any] = {
            key: cell for key, cell in known.items() if cell is not None and cell == cell
        }
        given["floor"] = int(given.get("floor", 0))
        return cls(**given)


@dataclass(frozen=True)
class Outline:
    """The edge of a floor, or of one part of it."""

    points_m: tuple[Xy, ...]
    floor: int = 0


@dataclass(frozen=True)
class Drawing:
    aps: tuple[Ap, ...] = ()
    walls: tuple[Wall, ...] = ()
    outlines: tuple[Outline, ...] = ()
    floor_height_m: float = 3.0
    pictures: tuple[Picture, ...] = ()
    # (material, "light" or "heavy"), for the published models, which know no other kinds.
    material_kinds: tuple[tuple[str, str], ...] = ()
    name: str = ""

    @property
    def ap(self) -> Ap:
        """The AP that distances and walls are counted from. See `FloorPlan.seen_from`."""
        if len(self.aps) != 1:
            raise FitError(
                f"The floor plan has {len(self.aps)} APs, and this needs one. Choose it with --ap NAME."
                if self.aps
                else "The floor plan does not place the AP. Give --ap-at X,Y, or add an [ap] table to it."
            )
        return self.aps[0]

    @property
    def ap_xy_m(self) -> Xy:
        return self.ap.x_m, self.ap.y_m

    @property
    def ap_floor(self) -> int:
        return self.ap.floor

    @property
    def ap_height_m(self) -> float | None:
        return self.ap.height_m

    def moved(self, origin_m: Xy = (0.0, 0.0), *, lowest_floor: int | None = None) -> Self:
        """The same building, measured from `origin_m`, and with its floors numbered from `lowest_floor`."""
        parts: list[Ap | Wall | Outline | Picture] = [*self.aps, *self.walls, *self.outlines, *self.pictures]
        up = 0 if lowest_floor is None else lowest_floor - min((part.floor for part in parts), default=0)
        x0, y0 = origin_m

        def shifted(points_m: tuple[Xy, ...]) -> tuple[Xy, ...]:
            return tuple((x - x0, y - y0) for x, y in points_m)

        def origin_px(picture: Picture) -> Xy:
            (x, y), scale = picture.origin_px, picture.m_per_pixel
            return x + x0 / scale, y - y0 / scale

        return replace(
            self,
            aps=tuple(replace(a, x_m=a.x_m - x0, y_m=a.y_m - y0, floor=a.floor + up) for a in self.aps),
            walls=tuple(replace(w, points_m=shifted(w.points_m), floor=w.floor + up) for w in self.walls),
            outlines=tuple(Outline(shifted(o.points_m), o.floor + up) for o in self.outlines),
            pictures=tuple(replace(p, origin_px=origin_px(p), floor=p.floor + up) for p in self.pictures),
        )

    @cached_property
    def materials(self) -> tuple[str, ...]:
        return tuple(sorted({wall.material for wall in self.walls} - {OPENING}))

    @property
    def bounds_m(self) -> tuple[float, float, float, float]:
        """The least x and y, then the greatest, of the walls, outlines and APs."""
        lines: list[Wall | Outline] = [*self.walls, *self.outlines]
        points = [*((ap.x_m, ap.y_m) for ap in self.aps), *(xy for line in lines for xy in line.points_m)]
        x, y = zip(*points or [(0.0, 0.0)], strict=True)
        return min(x), min(y), max(x), max(y)
