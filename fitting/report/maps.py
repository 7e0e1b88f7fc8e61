"""The maps of each floor: signal, serving AP, rate, doubt, and the signal with the APs proposed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.ticker import MaxNLocator
from scipy import ndimage

from fitting.floorplan.drawing import Ap
from fitting.planning.coverage.area import measured
from fitting.planning.coverage.ground import held_at_m
from fitting.planning.coverage.odds import chance
from fitting.planning.coverage.requirement import Requirement
from fitting.planning.coverage.result import Coverage, percent
from fitting.prediction.rate_curve import RateCurve
from fitting.prediction.signal import SignalMap, Signals
from fitting.report import style
from fitting.report.canvas import Canvas
from fitting.report.sheet import Sheet
from fitting.report.style import Chart
from fitting.report.subject import Subject
from fitting.statistics.arrays import Floats, Indices
from fitting.statistics.gaussian import Z_90

MOST_FLOORS = 8
NUMBERED_GAPS = 8

_CELLS, _CELLS_IN_ALL = 7000, 21_000
_STEP_DB, _STEPS_BELOW, _STEPS_ABOVE = 5, 3, 5
# Orange below the requirement and blue above it: every kind of colour vision tells them apart.
_SIGNAL_COLOURS = (
    *colormaps["Oranges"](np.linspace(0.62, 0.17, _STEPS_BELOW + 1)).tolist(),
    *colormaps["Blues"](np.linspace(0.14, 0.8, _STEPS_ABOVE + 1)).tolist(),
)
_REGION_COLOURS = ("#9ecae9", "#ffd08a", "#9fdcc4", "#e5b8d4", "#f4ee9b", "#c3bfe8", "#f5b49a", "#d3d3d3")
_LEAST_NAMED = 0.015  # of the floor, for an AP's region to be named


def charts(subject: Subject, coverage: Coverage) -> dict[int, list[Chart]]:
    """By floor."""
    signal_map, locations = SignalMap(subject.fit), _locations(subject, coverage.aps)
    floors = sorted(
        sorted(coverage.area.shapes, key=lambda n: -(locations["floor"] == n).sum())[:MOST_FLOORS]
    )
    cells = min(_CELLS, _CELLS_IN_ALL // len(floors))
    sheets = (
        Sheet(n, coverage.area.shapes[n], subject.plan, locations[locations["floor"] == n], cells)
        for n in floors
    )
    return {sheet.floor: list(_FloorMaps(signal_map, coverage, sheet).charts()) for sheet in sheets}


def _locations(subject: Subject, aps: Sequence[Ap]) -> pd.DataFrame:
    """With the strongest AP's RSSI, at the setting that is mapped."""
    runs = subject.observations.runs
    if subject.fit.is_building:
        mapped = runs = runs[runs["ap"].isin([ap.ap for ap in aps])]
    else:
        same = [
            runs[name].fillna(subject.setting[name]) == subject.setting[name]
            for name in ("bandwidth_mhz", "tx_power_dbm")
        ]
        mapped = runs[same[0] & same[1]]
    strongest = mapped.groupby(["location", "ap"])["rssi_dbm"].mean().groupby("location").max()
    locations = measured(subject.fit)
    heard = locations["location"].isin(runs.loc[~runs["silent"], "location"])
    return locations.assign(rssi_dbm=locations["location"].map(strongest).astype(float), heard=heard)


@dataclass(frozen=True, eq=False)
class _FloorMaps:
    signal_map: SignalMap
    coverage: Coverage
    sheet: Sheet

    def charts(self) -> Iterator[Chart]:
        yield self._signal()
        if self.coverage.requirement.second_ap_dbm is not None and len(self.coverage.aps) > 1:
            yield self._second(self.coverage.requirement.second_ap_dbm)
        if len(self.coverage.aps) > 1:
            yield self._serving()
        yield self._rate()
        yield self._doubt()
        if any(each.ap.floor == self.sheet.floor for each in self.coverage.added):
            yield self._proposed()

    @cached_property
    def _points(self) -> pd.DataFrame:
        return self.sheet.points.assign(height_m=held_at_m(self.signal_map))

    @cached_property
    def _strongest(self) -> tuple[Indices, Signals]:
        return self.signal_map.strongest(self._points, self.coverage.aps)

    @property
    def _rssi_dbm(self) -> Floats:
        return np.asarray(self._strongest[1].rssi_dbm[0])

    def _chart(self, name: str, title: str, caption: str, canvas: Canvas) -> Chart:
        suffix = f"-floor-{self.sheet.floor}" if len(self.coverage.floors) > 1 else ""
        figure = canvas.finished()
        return Chart(f"map-{name}{suffix}", title, caption, figure, wide=True, photo=bool(self.sheet.picture))

    def _of_signal(self, rssi_dbm: Floats, level_dbm: float, label: str, *, dots: bool = False) -> Canvas:
        canvas, field = Canvas(self.sheet), self.sheet.spread(rssi_dbm)
        edges = [round(level_dbm + _STEP_DB * n, 1) for n in range(-_STEPS_BELOW, _STEPS_ABOVE + 1)]
        canvas.bands(field, edges, _SIGNAL_COLOURS, f"{label} (dBm)")
        canvas.contour(field, level_dbm, f"{level_dbm:g} dBm".replace("-", "\N{MINUS SIGN}"))
        if dots:
            canvas.locations(edges, _SIGNAL_COLOURS)
        self._mark_aps(canvas)
        return canvas

    def _mark_aps(self, canvas: Canvas) -> None:
        """Of the many APs that a scan locates, only those that serve some of the floor."""
        aps, serving = self.coverage.aps, {*self._strongest[0].tolist()}
        here = {index: ap for index, ap in enumerate(aps) if ap.floor == self.sheet.floor}
        located = {index for index, ap in here.items() if getattr(ap, "position_radius_m", None) is not None}
        canvas.aps([here[index] for index in here.keys() - located], "AP")
        canvas.aps([here[index] for index in located & serving], "AP, located", "white")
        if len(aps) == 1 and not here:
            canvas.aps(aps, "AP, on another floor", style.GREY)

    def _signal(self) -> Chart:
        level_dbm = self.coverage.requirement.min_rssi_dbm
        canvas = self._of_signal(self._rssi_dbm, level_dbm, "Strongest signal", dots=True)
        for number, gap in enumerate(self.coverage.gaps[:NUMBERED_GAPS], 1):
            if gap.floor == self.sheet.floor:
                canvas.tag(gap.x_m, gap.y_m, f"gap {number}")
        caption = (
            f"Blue reaches {level_dbm:g} dBm and orange does not. A dot is filled with what was measured."
        )
        return self._chart("rssi", "Signal", caption, canvas)

    def _second(self, level_dbm: float) -> Chart:
        each_dbm = self.signal_map.at(self._points, self.coverage.aps, sigma=False).rssi_dbm
        canvas = self._of_signal(np.sort(each_dbm, axis=0)[-2], level_dbm, "Second strongest signal")
        return self._chart("second", "A second AP to roam to", f"Blue has one at {level_dbm:g} dBm.", canvas)

    def _serving(self) -> Chart:
        canvas, sheet, best = Canvas(self.sheet), self.sheet, self._strongest[0]
        indices, counts = np.unique(best, return_counts=True)
        indices = indices[np.argsort(-counts, kind="stable")]
        shares = np.array([sheet.spread((best == index).astype(float)) for index in indices])
        top = np.sort(np.concatenate([shares, np.zeros_like(shares[:1])]), axis=0)[-2:]
        owner, colours = np.where(sheet.inside, shares.argmax(axis=0), -1), dict[int, int]()
        for row, index in enumerate(indices):
            own = owner == row
            beside = {
                colours.get(other) for other in np.unique(owner[ndimage.binary_dilation(own, iterations=2)])
            }
            order = np.roll(np.arange(len(_REGION_COLOURS)), -row).tolist()
            colours[row] = next((colour for colour in order if colour not in beside), order[0])
            if own.any():
                canvas.region(
                    shares[row] - np.where(shares[row] >= top[1], top[0], top[1]),
                    _REGION_COLOURS[colours[row]],
                )
            if own.sum() >= _LEAST_NAMED * len(best):
                middle = np.asarray(ndimage.distance_transform_edt(own)).argmax()
                ap = self.coverage.aps[index]
                name = style.shown(ap.ap, 18) + ("" if ap.floor == sheet.floor else f" (floor {ap.floor})")
                x_m, y_m = (float(axis.flat[middle]) for axis in sheet.grid)
                reach_m = 0.05 * np.ptp(np.reshape(sheet.bounds, (2, 2)), axis=1).max()
                if np.hypot(ap.x_m - x_m, ap.y_m - y_m) < reach_m:  # the name would hide the AP's mark
                    canvas.tag(ap.x_m, ap.y_m, name, above=True)
                else:
                    canvas.tag(x_m, y_m, name)
        level_dbm = self.coverage.requirement.min_rssi_dbm
        canvas.hatched(sheet.spread(self._rssi_dbm), -1000, level_dbm, "below the requirement")
        self._mark_aps(canvas)
        return self._chart(
            "serving", "Which AP serves where", "Each colour is where one AP is the strongest.", canvas
        )

    def _rate(self) -> Chart:
        canvas, curve = Canvas(self.sheet), RateCurve.of(self.signal_map.fit)
        ticks = np.asarray(MaxNLocator(9, steps=[1, 2, 2.5, 5, 10]).tick_values(0, curve.top_mbps))
        edges = [1.0, *(float(mbps) for mbps in ticks if 1 < mbps < curve.top_mbps)]
        colours = [style.NOTHING, *_shades("YlGnBu", len(edges), 0.05, 0.72)]
        canvas.bands(curve.mbps(self.sheet.spread(self._rssi_dbm)), edges, colours, "PHY rate (Mbit/s)")
        self._mark_aps(canvas)
        caption = f"Rates are {curve.source}. Grey has no link. Throughput is lower than the PHY rate."
        return self._chart("rate", "Rate", caption, canvas)

    def _doubt(self) -> Chart:
        canvas, signals = Canvas(self.sheet), self._strongest[1]
        field = self.sheet.spread(Z_90 * signals.sigma_db[0])
        low, high = np.percentile(field[self.sheet.inside], [1, 99])
        ticks = MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(min(low, high - 1), max(high, low + 1))
        edges = [round(float(tick), 2) for tick in ticks]
        canvas.bands(
            field,
            edges,
            _shades("Purples", len(edges) + 1, 0.03, 0.7),
            "Uncertainty (\N{PLUS-MINUS SIGN} dB)",
        )
        odds = chance(signals, Requirement(self.coverage.requirement.min_rssi_dbm))
        canvas.hatched(self.sheet.spread(odds), 0.2, 0.8, "could go either way")
        canvas.locations()
        self._mark_aps(canvas)
        caption = (
            "Nine readings in ten should come within this of the signal shown. Where it is hatched, the "
            "chance of reaching the requirement is from 20 to 80 %: measure there to be sure."
        )
        return self._chart("uncertainty", "How sure the signal is", caption, canvas)

    def _proposed(self) -> Chart:
        added = self.coverage.added
        new_dbm = self.signal_map.at(self._points, [each.ap for each in added], sigma=False).rssi_dbm
        level_dbm = self.coverage.requirement.min_rssi_dbm
        canvas = self._of_signal(
            np.maximum(self._rssi_dbm, new_dbm.max(axis=0)), level_dbm, "Strongest signal"
        )
        here = [each for each in added if each.ap.floor == self.sheet.floor]
        canvas.aps([each.ap for each in here], "proposed", style.ALARM, "P")
        for each in here:
            canvas.tag(
                each.ap.x_m, each.ap.y_m, f"{style.shown(each.ap.ap, 18)}, ch {each.channel}", above=True
            )
        caption = (
            f"The share covered would go from {percent(self.coverage.share)} to {percent(added[-1].share)}. "
            "A new AP is taken to be like those measured."
        )
        return self._chart("proposed", "Signal with the APs proposed", caption, canvas)


def _shades(name: str, count: int, low: float, high: float) -> list[Any]:
    return list(colormaps[name](np.linspace(low, high, count)).tolist())
