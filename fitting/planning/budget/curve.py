"""Any model as loss against distance alone, which is all that a link budget or a simulator takes."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fitting.data import phy
from fitting.data.points import Input, Points
from fitting.errors import FitError
from fitting.estimation.comparison import loss_at
from fitting.estimation.result import Fit
from fitting.models import model_named
from fitting.models.tmb import TMB
from fitting.planning.budget.presets import PRESETS, preset_slope
from fitting.prediction.path_loss import ModelSet
from fitting.statistics.arrays import Floats

if TYPE_CHECKING:
    from fitting.floorplan.plan import FloorPlan

_BEARINGS, _RINGS = 72, 48
Losses = Callable[[Floats], tuple[Floats, Floats]]


@dataclass(frozen=True)
class Curve:
    model: str
    at: Losses  # the mean loss and its standard deviation (NaN if unknown) at each distance
    measured_m: tuple[float, float] | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Propagation:
    """A model, chosen as `predict` chooses it or by a preset's name, and what lies in the way."""

    fit: Fit | None = None
    model: str | None = None
    preset: str | None = None
    walls: float | None = None  # at every distance
    walls_by_type: Mapping[str, float] = field(default_factory=dict)
    walls_per_m: float | None = None
    floors: float = 0
    floor_plan: FloorPlan | None = None

    def __post_init__(self) -> None:
        if self.model in PRESETS:
            raise FitError(f"{self.model} is a preset. Give it as --preset {self.model}.")
        if self.preset and (self.fit or self.model):
            raise FitError("A preset is a model of its own. Give --preset, or --fit and --model.")
        if self.walls_per_m is not None and (self.walls is not None or self.walls_by_type):
            raise FitError("Give the walls as a count or as --walls-per-m, not both.")
        for count in (self.walls, self.walls_per_m, self.floors, *self.walls_by_type.values()):
            if count is not None and not 0 <= count <= 1000:
                raise FitError(f"There cannot be {count:g} walls or floors. Give a count from 0.")

    @property
    def frequency_mhz(self) -> float:
        """Where none is asked for."""
        return self.fit.extent.frequency_mhz if self.fit else phy.ASSUMED_FREQUENCY_MHZ

    def curve(
        self, frequency_mhz: float, bandwidth_mhz: float = np.nan, tx_power_dbm: float = np.nan
    ) -> Curve:
        """The setting matters only to a model that knows what each one really radiates."""
        phy.band(frequency_mhz)
        if self.preset:
            slope, measured_mhz = preset_slope(self.preset, frequency_mhz)
            curve = Curve(
                self.preset,
                lambda d: (slope.l0_db + 10 * slope.gamma * np.log10(d), np.full(len(d), slope.sigma_db)),
                slope.distance_range_m,
                tuple(self._unused(self.preset, walls=False, floors=False)),
            )
            return _carried(curve, measured_mhz, frequency_mhz)

        setting = {
            "frequency_mhz": frequency_mhz,
            "bandwidth_mhz": bandwidth_mhz,
            "tx_power_dbm": tx_power_dbm,
        }
        name = ModelSet(self.fit, self.model).model or self._best(setting)
        state = ModelSet(self.fit, name).estimate(name).state
        measured_m = self.fit.extent.distance_range_m if self.fit else state.get("distance_range_m")
        # What was measured holds for its own band. A formula with the frequency in it holds for any.
        fitted = model_named(name).estimator is not None if self.fit else measured_m is not None
        if fitted and phy.band(frequency_mhz) != phy.band(self.frequency_mhz):
            setting["frequency_mhz"] = self.frequency_mhz
        on_plan = Input.FLOOR_PLAN in model_named(name).needs
        curve = self._around(name, setting) if on_plan else self._along(name, setting)
        notes = () if self.fit else ModelSet(None, name).estimate(name).notes
        curve = replace(curve, measured_m=measured_m, warnings=(*notes, *curve.warnings))
        return _carried(curve, setting["frequency_mhz"], frequency_mhz)

    def _points(self, distance_m: Floats, setting: Mapping[str, float]) -> Points:
        walls = self.walls if self.walls_per_m is None else self.walls_per_m * distance_m
        by_type = {f"walls_{material}": count for material, count in self.walls_by_type.items()}
        columns = {"distance_m": distance_m, "walls": walls, "floors": self.floors, **by_type, **setting}
        return Points.of(columns, self.floor_plan or (self.fit.floor_plan if self.fit else None))

    def _best(self, setting: Mapping[str, float]) -> str:
        return str(ModelSet(self.fit).loss(self._points(np.array([10.0]), setting)).model[0])

    def _along(self, name: str, setting: Mapping[str, float]) -> Curve:
        here, warnings, guessing = self, [], None
        if Input.WALLS in model_named(name).needs and not self._has_walls:
            surveyed = self.fit.models.get(TMB.name) if self.fit else None
            guessing = ModelSet(self.fit if surveyed else None, TMB.name)
            per_m = guessing.estimate(TMB.name).parameters["walls_per_m"]
            here = replace(self, walls_per_m=per_m)
            warnings.append(
                f"{name} counts walls, so {per_m:.3g} a metre are assumed, as in "
                f"{'the survey' if surveyed else 'the office of the TMB paper'}. Give --walls or "
                "--walls-per-m."
            )
        model_set = ModelSet(self.fit, name)

        def at(distance_m: Floats) -> tuple[Floats, Floats]:
            points = here._points(distance_m, setting)
            losses = model_set.loss(points)
            # A model's own error is with the walls known. TMB's is with this very guess at them.
            guessed_db = guessing.loss(points).sigma_db if guessing else np.nan
            return losses.loss_db, np.fmax(losses.sigma_db, guessed_db)

        point = here._points(np.array([10.0]), setting)
        level = replace(point, floors=np.zeros(1))
        feels_floors = model_set.loss(point).loss_db[0] != model_set.loss(level).loss_db[0]
        takes_walls = Input.WALLS in (*model_named(name).needs, *model_named(name).optional)
        return Curve(name, at, warnings=(*warnings, *self._unused(name, takes_walls, feels_floors)))

    def _around(self, name: str, setting: Mapping[str, float]) -> Curve:
        """The mean over circles around the AP, within the plan. Their spread adds to the model's own."""
        plan = self.floor_plan or (self.fit.floor_plan if self.fit else None)
        if plan is None:
            raise FitError(f"The model {name} needs a floor plan. Give --floor-plan.")
        left, bottom, right, top = plan.bounds_m
        rings_m = np.geomspace(0.5, max(np.hypot(right - left, top - bottom), 2), _RINGS)
        offsets = np.outer(rings_m, np.exp(2j * np.pi * (np.arange(_BEARINGS) + 0.5) / _BEARINGS)).ravel()
        table = pd.DataFrame({"x_m": plan.ap_xy_m[0] + offsets.real, "y_m": plan.ap_xy_m[1] + offsets.imag})
        table["ring"], table["floors"] = np.repeat(np.arange(_RINGS), _BEARINGS), self.floors
        table = plan.locate(table[table["x_m"].between(left, right) & table["y_m"].between(bottom, top)])
        if table.empty:
            raise FitError("The floor plan's walls enclose no area. Draw the outer walls too.")
        model_set, points = ModelSet(self.fit, name), Points.of(table.assign(**setting), plan)
        answered = ~np.isnan(loss_at(model_named(name), model_set.estimate(name), points))
        losses = model_set.loss(
            points.take(answered) if answered.any() else points
        )  # which then says why not
        rings = table[answered].assign(loss_db=losses.loss_db, variance=losses.sigma_db**2).groupby("ring")
        log_m, mean_db = np.log10(rings["distance_m"].mean().to_numpy()), rings["loss_db"].mean().to_numpy()
        sigma_db = np.sqrt(rings["loss_db"].var(ddof=0) + rings["variance"].mean().fillna(0)).to_numpy()

        def at(distance_m: Floats) -> tuple[Floats, Floats]:
            x = np.log10(distance_m)  # past the last circle, free space goes on
            return np.interp(x, log_m, mean_db - 20 * log_m) + 20 * x, np.interp(x, log_m, sigma_db)

        warnings = [
            f"{name} depends on the direction, so its mean over the floor plan at each distance is used."
        ]
        if not answered.all():
            warnings.append(
                f"It has no loss for {1 - answered.mean():.0%} of those points, which are left out."
            )
        return Curve(name, at, warnings=(*warnings, *self._unused(name, walls=False, floors=True)))

    @property
    def _has_walls(self) -> bool:
        return self.walls is not None or self.walls_per_m is not None or bool(self.walls_by_type)

    def _unused(self, name: str, walls: bool, floors: bool) -> list[str]:
        given = {"walls": self._has_walls and not walls, "floors": self.floors > 0 and not floors}
        return [f"{name} takes no count of {what}, so it is not used." for what in given if given[what]]


def _carried(curve: Curve, measured_mhz: float, frequency_mhz: float) -> Curve:
    """To another band, as free space would go: the larger part of the change, by Heereman et al., (6)."""
    if phy.band(measured_mhz) == phy.band(frequency_mhz):
        return curve
    shift_db = 20 * np.log10(frequency_mhz / measured_mhz)

    def at(distance_m: Floats) -> tuple[Floats, Floats]:
        loss_db, sigma_db = curve.at(distance_m)
        return loss_db + shift_db, sigma_db

    warning = (
        f"{curve.model} was measured at {phy.band(measured_mhz)}. It is moved by {shift_db:+.1f} dB to "
        f"{frequency_mhz:g} MHz as free space would be; walls change too, and that is not known."
    )
    return replace(curve, at=at, warnings=(*curve.warnings, warning))
