"""Each floor as a picture that holds all of it, since planning tools lay everything out on one."""

import io
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PIL import Image, ImageDraw

from fitting.errors import FitError
from fitting.floorplan.drawing import Picture, Xy
from fitting.floorplan.plan import FloorPlan

_NEAR_ORIGIN_M = 50.0
_MARGIN_M = 1.0
_DRAWN_PX, _MOST_PX = 2000, 6000  # along the longer side


@dataclass(frozen=True)
class Sheet:
    floor: int
    corner_m: Xy  # the lower left, which all floors share
    m_per_pixel: float
    size_px: tuple[int, int]
    under: Picture | None = None
    as_it_is: bool = False  # the plan's own picture fits exactly

    @property
    def suffix(self) -> str:
        data = self.under.data if self.under and self.as_it_is else None
        return "jpg" if data and data.startswith(b"\xff\xd8") else "png"

    def picture(self, plan: FloorPlan) -> bytes:
        if self.under and self.under.data and self.as_it_is:
            return self.under.data
        sheet, file = Image.new("RGB", self.size_px, "white"), io.BytesIO()
        if self.under:
            image = _opened(self.under)
            left, right, bottom, top = self.under.extent_m(*image.size)
            (x0, y0), (x1, y1) = self._px((left, top)), self._px((right, bottom))
            image = image.convert("RGBA").resize((max(x1 - x0, 1), max(y1 - y0, 1)))
            sheet.paste(image, (x0, y0), image)
        else:
            pen, walls = ImageDraw.Draw(sheet), plan.segments.take(plan.segments.floor == self.floor)
            for start, end, thickness_m in zip(walls.start_m, walls.end_m, walls.thickness_m, strict=True):
                width = max(round(thickness_m / self.m_per_pixel), 1)
                pen.line([self._px(tuple(start)), self._px(tuple(end))], "dimgray", width)
        sheet.save(file, "PNG", compress_level=3)
        return file.getvalue()

    def _px(self, xy_m: Xy) -> tuple[int, int]:
        x, y = ((m - corner) / self.m_per_pixel for m, corner in zip(xy_m, self.corner_m, strict=True))
        return round(x), round(self.size_px[1] - y)


def sheets_of(plan: FloorPlan, places: Sequence[tuple[float, float, int]]) -> dict[int, Sheet]:
    """By floor. `places` are further points, each x, y and floor, that must be on them."""
    points = [*places, *((ap.x_m, ap.y_m, ap.floor) for ap in plan.aps)]
    points += [(*xy, wall.floor) for wall in plan.walls for xy in wall.points_m]
    points += [(*xy, outline.floor) for outline in plan.outlines for xy in outline.points_m]
    shown = {picture.floor: picture for picture in reversed(plan.pictures) if picture.data}
    sizes = {floor: _opened(picture).size for floor, picture in shown.items()}
    extents = {floor: picture.extent_m(*sizes[floor]) for floor, picture in shown.items()}
    for floor, (left, right, bottom, top) in extents.items():
        points += [(left, bottom, floor), (right, top, floor)]
    xy, floors = np.array(points)[:, :2].round(6), np.array(points)[:, 2].astype(int)
    # Where it can, the plan keeps its own origin, and so its coordinates.
    low = xy.min(axis=0)
    if not shown:
        low = np.where((low >= 0) & (low <= _NEAR_ORIGIN_M), 0, np.floor(low - _MARGIN_M))
    corner_m = float(low[0]) + 0.0, float(low[1]) + 0.0

    sheets = {}
    for floor in np.unique(floors).tolist():
        if floor in shown:
            size_m = xy[floors == floor].max(axis=0) - low
            left, right, bottom, top = extents[floor]
            scale = shown[floor].m_per_pixel
            if np.allclose([*corner_m, *(low + size_m)], [left, bottom, right, top], rtol=0, atol=1e-5):
                sheets[floor] = Sheet(floor, corner_m, scale, sizes[floor], shown[floor], as_it_is=True)
                continue
            scale = max(scale, float(size_m.max()) / _MOST_PX)
        else:
            size_m = np.ceil(xy.max(axis=0) - low + _MARGIN_M)
            scale = math.ceil(100 * size_m.max() / _DRAWN_PX) / 100
        width, height = np.ceil(size_m / scale - 1e-9).astype(int).clip(1).tolist()
        sheets[floor] = Sheet(floor, corner_m, scale, (width, height), shown.get(floor))
    return sheets


def _opened(picture: Picture) -> Image.Image:
    try:
        image = Image.open(io.BytesIO(picture.data or b""))
        image.load()
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError):
        raise FitError(f"The picture {picture.file} is damaged or too large. Save it again.") from None
    return image
