"""One floor as the ground of its maps: its edge, its picture, a grid over it, and what was measured on it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from io import BytesIO

import numpy as np
import pandas as pd
import shapely
from PIL import Image
from scipy import ndimage
from shapely.geometry.base import BaseGeometry

from fitting.errors import FitError
from fitting.floorplan.drawing import Picture
from fitting.floorplan.plan import FloorPlan
from fitting.statistics.arrays import Floats, Indices, Mask

_PICTURE_PX = 1700

Bounds = tuple[float, float, float, float]  # left, right, bottom, top


@dataclass(frozen=True, eq=False)
class Sheet:
    floor: int
    shape: BaseGeometry
    plan: FloorPlan
    locations: pd.DataFrame  # `x_m`, `y_m`, and `rssi_dbm` of the strongest AP; `heard`
    cells: int  # about this many points of the grid lie on the floor

    @cached_property
    def picture(self) -> tuple[Image.Image, Bounds] | None:
        return next((_opened(each) for each in self.plan.pictures if each.floor == self.floor), None)

    @cached_property
    def bounds(self) -> Bounds:
        """The floor and its locations, with a margin. A picture is cut to that."""
        left, bottom, right, top = self.shape.bounds
        x, y = (
            np.array([left, right, *self.locations["x_m"]]),
            np.array([bottom, top, *self.locations["y_m"]]),
        )
        pad_m = max(0.5, (0.06 if self.picture else 0.025) * max(np.ptp(x), np.ptp(y)))
        return x.min() - pad_m, x.max() + pad_m, y.min() - pad_m, y.max() + pad_m

    @cached_property
    def step_m(self) -> float:
        left, bottom, right, top = self.shape.bounds
        return float(max((self.shape.area / self.cells) ** 0.5, max(right - left, top - bottom) / 500))

    @cached_property
    def grid(self) -> tuple[Floats, Floats]:
        """x and y of each node, a little past the floor's edge."""
        (left, bottom, right, top), step = self.shape.bounds, self.step_m
        axes = (np.arange(low - step / 2, high + step, step) for low, high in ((left, right), (bottom, top)))
        x_m, y_m = np.meshgrid(*axes)
        return x_m, y_m

    @cached_property
    def inside(self) -> Mask:
        inside = np.asarray(shapely.contains_xy(self.shape, *self.grid))
        return inside if inside.any() else ~inside

    @cached_property
    def points(self) -> pd.DataFrame:
        """The nodes that are on the floor."""
        x_m, y_m = self.grid
        return pd.DataFrame({"x_m": x_m[self.inside], "y_m": y_m[self.inside], "floor": self.floor})

    def spread(self, values: Floats) -> Floats:
        """The values of `points` over the whole grid, smoothed just enough to hide its steps."""
        return np.asarray(ndimage.gaussian_filter(values[self._nearest].astype(float), 0.8, mode="nearest"))

    @cached_property
    def _nearest(self) -> Indices:
        rows = np.cumsum(self.inside).reshape(self.inside.shape) - 1
        nearest = ndimage.distance_transform_edt(~self.inside, return_distances=False, return_indices=True)
        return np.asarray(rows[tuple(nearest)])


def _opened(picture: Picture) -> tuple[Image.Image, Bounds] | None:
    if picture.data is None:
        return None
    try:
        with Image.open(BytesIO(picture.data)) as image:
            extent = picture.extent_m(*image.size)
            image.thumbnail((_PICTURE_PX, _PICTURE_PX))
            paper = Image.new("RGBA", image.size, "white")
            return Image.alpha_composite(paper, image.convert("RGBA")).convert("L"), extent
    except (OSError, ValueError, Image.DecompressionBombError) as error:
        raise FitError(
            f"The picture {picture.file} cannot be read ({error}). Save it as PNG or JPEG."
        ) from None
