"""A building as a person drew it."""

from dataclasses import dataclass
from functools import cached_property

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
class Drawing:
    ap_xy_m: Xy
    walls: tuple[Wall, ...] = ()
    ap_floor: int = 0
    ap_height_m: float | None = None
    floor_height_m: float = 3.0
    pictures: tuple[Picture, ...] = ()
    # (material, "light" or "heavy"), for the published models, which know no other kinds.
    material_kinds: tuple[tuple[str, str], ...] = ()
    name: str = ""

    @cached_property
    def materials(self) -> tuple[str, ...]:
        return tuple(sorted({wall.material for wall in self.walls} - {OPENING}))

    @property
    def bounds_m(self) -> tuple[float, float, float, float]:
        """The least x and y, then the greatest, of the walls and the AP."""
        x, y = zip(self.ap_xy_m, *(point for wall in self.walls for point in wall.points_m), strict=True)
        return min(x), min(y), max(x), max(y)
