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
from fitting.models.building import NAME as BUILDING
from fitting.models.tmb import TMB
from fitting.planning.budget.presets import PRESETS, preset_slope
from fitting.prediction.building_signal import usual_signal
from fitting.prediction.extrapolation import of_place
from fitting.prediction.materials import material_remarks, unmeasured
from fitting.prediction.monotone import AMPLIFIES
from fitting.prediction.path_loss import ModelSet
from fitting.prediction.point_table import default_setting
from fitting.prediction.signal import SignalMap
from fitting.prediction.unused import MISCOUNTED, takes_materials, takes_walls
from fitting.statistics.arrays import Floats

if TYPE_CHECKING:
    from fitting.floorplan.plan import FloorPlan

_BEARINGS, _RINGS = 72, 48
_ASSUMED_POWER_DBM = 20.0  # within the EIRP limit of every band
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

    @property
    def tx_power_dbm(self) -> float:
        """Where none is asked for: the survey's."""
        if not (self.fit and self.fit.is_building):
            return default_setting(self.fit.extent if self.fit else None)["tx_power_dbm"]
        known_dbm = SignalMap(self.fit).usual_power_dbm
        return _ASSUMED_POWER_DBM if known_dbm is None else known_dbm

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
        if self.fit and self.fit.is_building:
            return _carried(self._of_building(self.fit), self.frequency_mhz, frequency_mhz)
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
        walls = None if self._miscounted else walls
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
        model_set = ModelSet(self.fit, self.model)

        def at(distance_m: Floats) -> tuple[Floats, Floats]:
            points = here._points(distance_m, setting)
            losses = model_set.loss(points, np.ones(len(points), bool))
            # A model's own error is with the walls known. TMB's is with this very guess at them.
            guessed_db = guessing.loss(points).sigma_db if guessing else np.nan
            return losses.loss_db, np.fmax(losses.sigma_db, guessed_db)

        point = here._points(np.array([10.0]), setting)
        warnings += self._beyond(point, model_set.model)
        if model_set.loss(point, np.ones(1, bool)).raised_db[0] > 0:
            warnings.append(AMPLIFIES)
        walls = takes_walls(model_set, name)
        warnings += self._unused(name, walls, model_set.takes_floors(name, point))
        strange = {each.material for each in unmeasured(self.fit, point)}
        if walls and not takes_materials(model_set, name) and self.walls_by_type.keys() - strange:
            warnings.append(f"{name} counts every wall alike, so the material is not used.")
        return Curve(name, at, warnings=tuple(warnings))

    def _of_building(self, fit: Fit) -> Curve:
        """A usual AP's signal, as a loss from the power that the APs had or are taken to have."""
        ModelSet(fit, self.model)  # refuses another model than the building's
        signals, drawn = SignalMap(fit), fit.extent.most_walls is not None
        radiated_dbm = self.tx_power_dbm + fit.extent.gain_db

        def points(distance_m: Floats) -> Points:
            return self._points(distance_m, {}).without([] if drawn else [Input.WALLS])

        def at(distance_m: Floats) -> tuple[Floats, Floats]:
            rssi_dbm, sigma_db, _ = usual_signal(signals, points(distance_m))
            return radiated_dbm - rssi_dbm, sigma_db

        point = points(np.array([10.0]))
        warnings = [*self._beyond(point, None), *self._unused(BUILDING, drawn, floors=True)]
        if usual_signal(signals, point)[2][0] > 0:
            warnings.append(AMPLIFIES)
        if signals.usual_power_dbm is None:
            warnings.append(
                f"The APs' TX power is not known, so a usual one is taken to send at {_ASSUMED_POWER_DBM:g} "
                "dBm. At that power the signal is as measured; other powers, and losses, are relative to it."
            )
        return Curve(BUILDING, at, fit.extent.distance_range_m, tuple(warnings))

    def _beyond(self, point: Points, named: str | None) -> list[str]:
        """Walls and floors of a number or a kind that the survey did not cross."""
        if self.fit is None:
            return []
        counts = {"distance_m": np.nan, "floors": point.floors, "walls": point.walls}
        table = pd.DataFrame(counts | ({} if self.walls_per_m is None else {"walls": np.nan}))
        remarks = (*of_place(self.fit.extent, table), *material_remarks(self.fit, point, named))
        return [remark.text for remark in remarks if len(remark.rows)]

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
        return Curve(name, at, warnings=(*warnings, *self._unused(name, walls=False, floors=True, plan=True)))

    @property
    def _miscounted(self) -> bool:
        return self.walls is not None and self.walls < sum(self.walls_by_type.values())

    @property
    def _has_walls(self) -> bool:
        return self.walls is not None or self.walls_per_m is not None or bool(self.walls_by_type)

    def _unused(self, name: str, walls: bool, floors: bool, plan: bool = False) -> list[str]:
        given = {"walls": self._has_walls and not walls, "floors": self.floors > 0 and not floors}
        unused = [f"{name} takes no count of {what}, so it is not used." for what in given if given[what]]
        if self._miscounted:
            unused.append(MISCOUNTED)
        if self.floor_plan and not plan:
            unused.append(f"{name} is worked out by distance, so the floor plan's walls are not used.")
        return unused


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
