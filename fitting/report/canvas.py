"""Draws one map of a floor: bands of colour within its edge, walls, marks and a key."""

from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.collections import LineCollection
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from fitting.floorplan.drawing import Ap
from fitting.report import style
from fitting.report.sheet import Sheet
from fitting.statistics.arrays import Floats

_WIDTH_IN, _TALLEST_IN = 2 * style.WIDTH_IN, 5.6
_LEFT_IN, _RIGHT_IN, _BELOW_IN, _ABOVE_IN = 0.6, 0.1, 1.0, 0.08
_TAG = {"boxstyle": "round,pad=0.2", "fc": "white", "ec": "none", "alpha": 0.85}
_T = TypeVar("_T")


class Canvas:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        left, right, bottom, top = sheet.bounds
        # A tall floor is turned a quarter to the right, so that it too fills the page's width.
        self.turned = top - bottom > (2.0 if sheet.picture else 1.25) * (right - left)
        (left, right), (bottom, top) = self._seen((left, right), (bottom, top))
        room_in = _WIDTH_IN - _LEFT_IN - _RIGHT_IN
        in_per_m = min(room_in / (right - left), _TALLEST_IN / (top - bottom))
        wide_in, high_in = in_per_m * (right - left), in_per_m * (top - bottom)
        self._height_in = high_in + _BELOW_IN + _ABOVE_IN
        self.figure = Figure(figsize=(_WIDTH_IN, self._height_in))
        box = self._share(_LEFT_IN + (room_in - wide_in) / 2, _BELOW_IN, wide_in, high_in)
        self.axes = axes = self.figure.add_axes(
            box, xlim=(left, right), ylim=(top, bottom) if self.turned else (bottom, top), autoscale_on=False
        )
        axes.set(**dict(zip(("xlabel", "ylabel"), self._seen("x (m)", "y (m)"), strict=True)))
        axes.grid(False)
        axes.xaxis.set_major_locator(MaxNLocator(max(2, round(wide_in / 1.3)), steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_locator(MaxNLocator(max(2, round(high_in / 0.8)), steps=[1, 2, 5, 10]))
        self._edge = PathPatch(
            _path(shapely.transform(sheet.shape, self._pairs)), fc="none", ec=style.GREY, lw=0.8, zorder=2.2
        )
        axes.add_artist(self._edge)
        self._key: list[Artist] = []
        self._has_scale = False

    def bands(self, field: Floats, edges: Sequence[float], colours: Sequence[Any], label: str) -> None:
        """There is one colour more than there are edges: the first and the last are open-ended."""
        bands = self.axes.contourf(
            *self._seen(*self.sheet.grid), field, edges, colors=colours, extend="both", zorder=1
        )
        bands.set_clip_path(self._edge)
        each_in, place = min(0.42, 4.3 / len(colours)), self.figure.dpi_scale_trans
        for index, colour in enumerate(colours):
            corner = (_LEFT_IN + index * each_in, 0.22)
            self.figure.add_artist(Rectangle(corner, each_in, 0.13, fc=colour, lw=0, transform=place))
        for index, edge in enumerate(edges, 1):
            text = f"{edge:g}".replace("-", "\N{MINUS SIGN}")
            self.figure.text(_LEFT_IN + index * each_in, 0.07, text, ha="center", size=8, transform=place)
        self.figure.text(_LEFT_IN, 0.41, label, transform=place)
        self._has_scale = True

    def region(self, margin: Floats, colour: str) -> None:
        """Where the margin is above 0."""
        filled = self.axes.contourf(
            *self._seen(*self.sheet.grid), margin, [-1e-6, 2], colors=[colour], zorder=1
        )
        filled.set(clip_path=self._edge, edgecolor="white", linewidth=1.2)

    def hatched(self, field: Floats, low: float, high: float, label: str) -> None:
        if ((field > low) & (field < high))[self.sheet.inside].any():
            look: dict[str, Any] = {"colors": "none", "hatches": ["////"], "zorder": 1.5}
            self.axes.contourf(*self._seen(*self.sheet.grid), field, [low, high], **look).set_clip_path(
                self._edge
            )
            self._key.append(Rectangle((0, 0), 1, 1, fc="none", ec=style.GREY, hatch="////", label=label))

    def contour(self, field: Floats, level: float, label: str) -> None:
        if field[self.sheet.inside].min() < level < field[self.sheet.inside].max():
            look: dict[str, Any] = {"colors": style.ALARM, "linewidths": 1.8, "linestyles": "solid"}
            self.axes.contour(
                *self._seen(*self.sheet.grid), field, [level], zorder=2.6, **look
            ).set_clip_path(self._edge)
            self._key.append(Line2D([], [], color=style.ALARM, lw=1.8, label=label))

    def locations(self, edges: Sequence[float] = (), colours: Sequence[Any] = ()) -> None:
        """With a scale, each dot has the colour of what was measured there."""
        places = self.sheet.locations
        heard, silent = places[places["heard"]], places[~places["heard"]]
        size = float(np.clip(55 / np.sqrt(len(places) + 1), 2.6, 6.5))
        look: dict[str, Any] = {"mec": style.INK, "mew": size / 10, "ls": "", "zorder": 3}
        if len(heard) and len(edges):
            scale = {
                "cmap": ListedColormap(colours),
                "norm": BoundaryNorm(edges, len(colours), extend="both"),
            }
            dots: dict[str, Any] = scale | {"ec": style.INK, "lw": size / 10, "zorder": 3}
            dots["cmap"] = dots["cmap"].with_extremes(bad="white")
            self.axes.scatter(
                *self._seen(heard["x_m"], heard["y_m"]),
                size**2,
                heard["rssi_dbm"],
                plotnonfinite=True,
                **dots,
            )
            self._key.append(Line2D([], [], marker="o", mfc="white", ms=6, label="measured", **look))
        elif len(heard):
            self._key += self.axes.plot(
                *self._seen(heard["x_m"], heard["y_m"]),
                "o",
                mfc="white",
                ms=size * 0.7,
                label="measured",
                **look,
            )
        if len(silent):
            look |= {"mec": "white", "mfc": style.INK, "ms": size + 2, "label": "not heard"}
            self._key += self.axes.plot(*self._seen(silent["x_m"], silent["y_m"]), "X", **look)

    def aps(self, aps: Sequence[Ap], label: str, colour: str = style.INK, marker: str = "*") -> None:
        left, right, bottom, top = self.sheet.bounds
        if shown := [ap for ap in aps if left <= ap.x_m <= right and bottom <= ap.y_m <= top]:
            rim = style.INK if colour == "white" else "white"
            look: dict[str, Any] = {"mfc": colour, "mec": rim, "mew": 0.8, "ms": 14, "zorder": 5, "ls": ""}
            self._key += self.axes.plot(
                *self._pairs(np.array([(ap.x_m, ap.y_m) for ap in shown])).T,
                marker=marker,
                label=label,
                **look,
            )

    def tag(self, x_m: float, y_m: float, text: str, *, above: bool = False) -> None:
        look: dict[str, Any] = {"ha": "center", "va": "center", "size": 8.5, "bbox": _TAG, "zorder": 6}
        self.axes.annotate(text, self._seen(x_m, y_m), (0, 15 * above), textcoords="offset points", **look)

    def finished(self) -> Figure:
        self._picture()
        self._walls()
        corner = ((_WIDTH_IN - _RIGHT_IN) / _WIDTH_IN, 0.02 / self._height_in)
        if self._key:
            columns = 3 if self._has_scale else 6
            self.figure.legend(handles=self._key, loc="lower right", bbox_to_anchor=corner, ncols=columns)
        return self.figure

    def _seen(self, x: _T, y: _T) -> tuple[_T, _T]:
        """What goes across, and what goes up."""
        return (y, x) if self.turned else (x, y)

    def _pairs(self, xy: Floats) -> Floats:
        return xy[..., ::-1] if self.turned else xy

    def _share(
        self, left: float, bottom: float, width: float, height: float
    ) -> tuple[float, float, float, float]:
        return left / _WIDTH_IN, bottom / self._height_in, width / _WIDTH_IN, height / self._height_in

    def _picture(self) -> None:
        """The drawing's ink lies over the colours, and its paper lets them through unchanged."""
        if self.sheet.picture:
            image, bounds = self.sheet.picture
            grey = np.asarray(image, np.float32)
            paper = max(float(np.percentile(grey[::8, ::8], 75)), 1.0)  # a photo's paper is not white
            ink = np.zeros((*grey.shape, 4), np.uint8)
            ink[..., 3] = 190 * np.clip(1 - grey / paper, 0, 1)
            if self.turned:
                ink, bounds = np.rot90(ink, -1), (bounds[2], bounds[3], bounds[1], bounds[0])
            self.axes.imshow(ink, extent=bounds, aspect="auto", zorder=2)

    def _walls(self) -> None:
        segments = self.sheet.plan.segments
        if (here := segments.floor == self.sheet.floor).any():
            lines = list(self._pairs(np.stack([segments.start_m[here], segments.end_m[here]], axis=1)))
            widths = np.clip(8 * segments.thickness_m[here], 0.7, 2.6)
            walls = LineCollection(lines, colors=style.INK, linewidths=widths, capstyle="round", zorder=2.4)
            self.axes.add_collection(walls, autolim=False)


def _path(shape: shapely.Geometry) -> Path:
    """Holes wind against their polygon, so that they stay unpainted."""
    rings = shapely.get_rings(shapely.get_parts(shapely.normalize(shape)))
    return Path.make_compound_path(*(Path(shapely.get_coordinates(ring), closed=True) for ring in rings))
