"""Maps of what the fit predicts, over the floor plan or its picture."""

from collections.abc import Iterator
from dataclasses import dataclass
from io import BytesIO

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.lines import Line2D
from PIL import Image

from fitting.data.points import Points
from fitting.errors import FitError
from fitting.floorplan.drawing import Picture
from fitting.floorplan.geometry import level_distance_m
from fitting.floorplan.plan import FloorPlan
from fitting.prediction.path_loss import Losses
from fitting.report import style
from fitting.report.style import Chart
from fitting.report.subject import Subject
from fitting.statistics.arrays import Floats
from fitting.statistics.gaussian import Z_90
from fitting.wording import setting_name

_CELLS = 140  # along the longer side
_MOST_FLOORS = 4
_PICTURE_PX = 1400

Extent = tuple[float, float, float, float]  # left, right, bottom, top


@dataclass(frozen=True, eq=False)
class _Floor:
    number: int
    places: pd.DataFrame  # with `heard` and `rssi_dbm`, which is measured at the setting that is mapped
    plan: FloorPlan | None
    picture: tuple[Image.Image, Extent] | None
    extent: Extent


def charts(subject: Subject) -> Iterator[Chart]:
    places, plan = _places(subject), subject.observations.floor_plan
    if places.empty:
        return
    numbers = sorted(places["floor"].value_counts().index[:_MOST_FLOORS])
    for number in numbers:
        here = places[places["floor"] == number]
        picture = next((_opened(p) for p in (plan.pictures if plan else ()) if p.floor == number), None)
        floor = _Floor(int(number), here, plan, picture, _extent(here, plan, picture))
        yield from _maps(subject, floor, named=places["floor"].nunique() > 1)


def _places(subject: Subject) -> pd.DataFrame:
    runs, points, plan = subject.runs, subject.training.places, subject.observations.floor_plan
    mapped = np.ones(len(runs), bool)
    for name in ("bandwidth_mhz", "tx_power_dbm"):
        mapped &= runs[name].fillna(subject.setting[name]) == subject.setting[name]
    places = pd.DataFrame(
        {name: getattr(points, name) for name in ("x_m", "y_m", "height_m", "distance_m")},
        index=list(subject.training.names),
    ).assign(
        floor=plan.floors_of(points) if plan else points.floors,
        heard=subject.training.heard,
        rssi_dbm=runs[mapped].groupby("location")["rssi_dbm"].mean(),
    )
    return places.dropna(subset=["x_m", "y_m"])


def _opened(picture: Picture) -> tuple[Image.Image, Extent] | None:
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


def _extent(
    places: pd.DataFrame, plan: FloorPlan | None, picture: tuple[Image.Image, Extent] | None
) -> Extent:
    left, bottom, right, top = plan.bounds_m if plan else (0.0, 0.0, 0.0, 0.0)
    x, y = np.array([left, right, *places["x_m"]]), np.array([bottom, top, *places["y_m"]])
    pad_m = max(1.0, 0.04 * max(np.ptp(x), np.ptp(y)))
    x, y = np.array([x.min() - pad_m, x.max() + pad_m]), np.array([y.min() - pad_m, y.max() + pad_m])
    if picture:
        x, y = np.append(x, picture[1][:2]), np.append(y, picture[1][2:])
    return x.min(), x.max(), y.min(), y.max()


def _grid(subject: Subject, floor: _Floor) -> tuple[Points, tuple[int, int]]:
    left, right, bottom, top = floor.extent
    step_m = max(right - left, top - bottom) / _CELLS
    edges = (
        np.linspace(a, b, max(round((b - a) / step_m), 2) + 1) for a, b in ((left, right), (bottom, top))
    )
    x, y = np.meshgrid(*((edge[1:] + edge[:-1]) / 2 for edge in edges))
    places = floor.places
    height_m = places["height_m"].median() if places["height_m"].notna().any() else np.nan
    table = pd.DataFrame({"x_m": x.ravel(), "y_m": y.ravel(), "height_m": height_m, **subject.setting})
    if floor.plan:
        table = floor.plan.locate(table.assign(floor=floor.number))
    else:
        rise_m2 = (places["distance_m"] ** 2 - level_distance_m(places["x_m"], places["y_m"]) ** 2).median()
        table["distance_m"] = np.hypot(level_distance_m(table["x_m"], table["y_m"]), max(rise_m2, 0) ** 0.5)
        table["floors"] = floor.number
    table["distance_m"] = table["distance_m"].clip(lower=min(1.0, places["distance_m"].min()))
    return Points.of(table, floor.plan), (x.shape[0], x.shape[1])


def _maps(subject: Subject, floor: _Floor, *, named: bool) -> Iterator[Chart]:
    points, shape = _grid(subject, floor)
    if (losses := subject.losses(points)) is None:
        return
    bandwidth_mhz = subject.setting["bandwidth_mhz"]
    rssi_dbm = subject.radiated_dbm - losses.loss_db
    known = subject.fit.extent
    setting = setting_name(bandwidth_mhz if known.bandwidths_mhz else np.nan, subject.setting["tx_power_dbm"])
    by = f"By {' and '.join(dict.fromkeys(losses.model))}, at {setting}."
    layers = [
        (
            "rssi",
            "Predicted RSSI",
            "dBm",
            "viridis",
            rssi_dbm,
            f"{by} A dot is filled with what was measured.",
        )
    ]
    if subject.fit.rates and subject.fit.rate_counts.rows:
        mbps = subject.fit.rates.at(rssi_dbm, bandwidth_mhz, np.nan_to_num(losses.sigma_db)).phy_rate_mbps
        layers.append(("rate", "Expected PHY rate", "Mbit/s", "cividis", mbps, f"{by} No link counts as 0."))
    sigma_db, doubt = _doubt(subject, points, losses)
    layers.append(("uncertainty", "Uncertainty", "\N{PLUS-MINUS SIGN} dB", "Oranges", Z_90 * sigma_db, doubt))
    left, right, bottom, top = floor.extent
    wide = right - left > 1.8 * (top - bottom)
    for name, title, unit, colours, values, caption in layers:
        if not np.isnan(values).all():
            axes = _draw(floor, values.reshape(shape), f"{title} ({unit})", colours, filled=name == "rssi")
            suffix, where = (f"-floor-{floor.number}", f", floor {floor.number}") if named else ("", "")
            yield Chart(f"map-{name}{suffix}", f"{title}{where}", caption, axes.figure.figure, wide)


def _doubt(subject: Subject, points: Points, losses: Losses) -> tuple[Floats, str]:
    caption = "Nine runs in ten should come within this of the predicted RSSI."
    if np.ptp(losses.sigma_db) < 1e-6 and (site := subject.losses(points, "site")):
        return site.sigma_db, (
            f"{caption} It is by site, which knows where the survey is thin; {losses.model[0]} has one "
            f"figure for all places, {Z_90 * losses.sigma_db[0]:.1f} dB."
        )
    return losses.sigma_db, caption


def _draw(floor: _Floor, values: Floats, label: str, colours: str, *, filled: bool) -> Axes:
    left, right, bottom, top = floor.extent
    height_in = float(np.clip(4.1 * (top - bottom) / (right - left), 1.0, 4.6)) + 1.5
    figure, axes = style.new_axes("x (m)", "y (m)", height_in)
    low, high = np.nanpercentile(values, [0.5, 99.5])
    slack = max(0.0, 1 - (high - low) / 2)  # a flat map gets a scale of its own, not one of rounding noise
    scale = Normalize(low - slack, high + slack)
    shades = axes.imshow(values, colours, scale, extent=floor.extent, origin="lower", interpolation="none")
    if floor.picture:
        # The drawing's ink lies over the colours, and its paper lets them through unchanged.
        ink = np.zeros((*floor.picture[0].size[::-1], 4), np.uint8)
        ink[..., 3] = (255 - np.asarray(floor.picture[0])) * 0.75
        axes.imshow(ink, extent=floor.picture[1])
    key = [*_walls(axes, floor), *_marks(axes, floor, scale if filled else None, colours)]
    axes.set(xlim=(left, right), ylim=(bottom, top))
    axes.grid(False)
    figure.colorbar(shades, location="top", label=label, aspect=30, shrink=0.8, extend="both")
    style.legend_below(figure, 4, key)
    return axes


def _walls(axes: Axes, floor: _Floor) -> list[Line2D]:
    if floor.plan is None or not (here := floor.plan.segments.floor == floor.number).any():
        return []
    segments = floor.plan.segments
    lines = list(np.stack([segments.start_m[here], segments.end_m[here]], axis=1))
    widths = np.clip(8 * segments.thickness_m[here], 0.8, 3.0)
    for colour, more in (("white", 1.0), (style.INK, 0.0)):  # the halo keeps a wall visible on dark cells
        axes.add_collection(LineCollection(lines, colors=colour, linewidths=widths + more, capstyle="round"))
    return [Line2D([], [], color=style.INK, label="wall")]


def _marks(axes: Axes, floor: _Floor, scale: Normalize | None, colours: str) -> list[Line2D]:
    places = floor.places
    heard, silent = places[places["heard"]], places[~places["heard"]]
    size = float(np.clip(45 / np.sqrt(len(places)), 2.0, 5.5))
    edge = {"mec": style.INK, "mew": size / 9, "ls": "", "zorder": 3}
    key = axes.plot(heard["x_m"], heard["y_m"], "o", mfc="white", ms=size, label="measured", **edge)  # type: ignore[arg-type]
    if scale:
        x, y, rssi_dbm = (heard[name] for name in ("x_m", "y_m", "rssi_dbm"))
        if size > 4:  # a rim against dark colours, where the dots are too few for it to hide the map
            axes.plot(x, y, "o", c="white", ms=size + 2, mew=0, zorder=2.5)
        axes.scatter(x, y, size**2, rssi_dbm, cmap=colours, norm=scale, ec=style.INK, lw=size / 9, zorder=4)
    edge["mec"] = "white"
    if len(silent):
        x, y = silent["x_m"], silent["y_m"]
        key += axes.plot(x, y, "X", mfc=style.VERMILION, ms=size + 1.5, label="not heard", **edge)  # type: ignore[arg-type]
    ap_x, ap_y = floor.plan.ap_xy_m if floor.plan else (0.0, 0.0)
    label = "AP" if floor.number == (floor.plan.ap_floor if floor.plan else 0) else "AP (other floor)"
    return key + axes.plot(ap_x, ap_y, "*", mfc=style.INK, mec="white", mew=0.7, ms=12, zorder=5, label=label)
