"""Path loss at many points at once, from a fit or from published parameters."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from fitting.data.points import Input, Points
from fitting.errors import FitError
from fitting.estimation.choice import preference
from fitting.estimation.comparison import allowed, loss_at
from fitting.estimation.result import Fit
from fitting.models import model_named
from fitting.models.building import NAME as BUILDING
from fitting.models.definition import Estimate, Model
from fitting.prediction.materials import unmeasured, without
from fitting.prediction.monotone import shortfall_db, with_floors, with_walls
from fitting.rates.published import published_counts
from fitting.rates.table import RateCounts
from fitting.statistics.arrays import Floats, Indices, Mask
from fitting.statistics.gaussian import Z_90, student_90

DEFAULT_MODEL = "tmb"
_CURES = {
    Input.WALLS: "the number of walls: give --walls, or a `walls` column",
    Input.WALL_TYPES: "walls by type: give --wall MATERIAL=COUNT, or columns such as `walls_concrete`",
    Input.COORDINATES: "coordinates: give --x and --y, or the columns `x_m` and `y_m`",
    Input.FLOOR_PLAN: "a floor plan and coordinates on it: give --floor-plan, with --x and --y",
}


@dataclass(frozen=True)
class Losses:
    model: NDArray[np.object_]
    loss_db: Floats
    sigma_db: Floats  # of a run's mean about `loss_db`; NaN where nothing is known of it
    raised_db: Floats  # the part of `loss_db` that keeps a wall or a floor from amplifying


class ModelSet:
    """With no fit, published parameters. With a fit and no model, the best that each point's inputs allow."""

    def __init__(self, fit: Fit | None = None, model: str | None = None) -> None:
        self.fit = fit
        self.model = DEFAULT_MODEL if fit is None and model is None else model and model.strip().lower()
        self._takes_floors: dict[str, bool] = {}
        if self.model is not None:
            self.estimate(self.model)

    @property
    def rate_counts(self) -> RateCounts:
        return published_counts() if self.fit is None else self.fit.rate_counts

    def estimate(self, name: str) -> Estimate:
        published = None if name == BUILDING else model_named(name).published
        if self.fit is None:
            if published is None:
                raise FitError(f"The model {name} has no published parameters. Fit a survey, and give --fit.")
            return published
        if name not in self.fit.models:
            why = f"it {self.fit.skipped[name]}" if name in self.fit.skipped else "it was not fitted"
            raise FitError(
                f"The fit has no model {name}: {why}. It has {', '.join(self.fit.models) or 'none'}."
            )
        return self.fit.models[name].estimate

    def loss(self, points: Points, counted: Mask | None = None) -> Losses:
        """`counted` marks the points whose walls or floors the user counted: more of those never help.

        Where no model is named, one that has a loss for floors answers a point on another floor, and a wall
        of a material that was not measured costs what such walls usually do.
        """
        counted = np.zeros(len(points), bool) if counted is None else counted
        strange = unmeasured(self.fit, points)
        priced = [] if self.model else [each for each in strange if each.loss_db is not None]
        behind = sum((each.count for each in priced), np.zeros(len(points))) > 0
        losses = self._by_inputs(without(points, priced) if priced else points, counted, behind)
        for each in priced:
            losses.loss_db[:] += each.count * (each.loss_db or 0.0)
        if strange:
            losses.sigma_db[:] = np.hypot(
                losses.sigma_db, sum(each.count * each.doubt_db for each in strange)
            )
        return losses

    def takes_floors(self, name: str, points: Points) -> bool:
        """Whether the model has a loss for a floor, as tried at a point with no wall in the way."""
        if name not in self._takes_floors:
            model, plan = model_named(name), points.floor_plan
            probe = {"distance_m": 5, "walls": 0, "frequency_mhz": points.frequency_mhz[0]}
            if Input.FLOOR_PLAN in model.needs:
                probe |= {"x_m": points.ap_xy_m[0] + 0.01, "y_m": points.ap_xy_m[1]}
            level_db, apart_db = (
                loss_at(model, self.estimate(name), with_floors(Points.of(probe, plan), floors))[0]
                for floors in (0, 1)
            )
            self._takes_floors[name] = bool(abs(apart_db - level_db) > 0)
        return self._takes_floors[name]

    def _by_inputs(self, points: Points, counted: Mask, behind: Mask) -> Losses:
        """`behind` marks the points whose counts leave out some of the plan's walls."""
        losses = Losses(np.full(len(points), None, object), *np.full((3, len(points)), np.nan))
        marks = [*(points.gives(given) for given in Input), behind, points.floors > 0]
        kinds = 2 ** np.arange(len(marks)) @ np.array(marks)
        for kind in np.unique(kinds):
            rows = np.flatnonzero(kinds == kind)
            given = [name for name in Input if points.gives(name)[rows[0]]]
            usual = (
                [self.model]
                if self.model or not self.fit
                else preference(self.fit.models, self.fit.choices, given)
            )
            first, names = str(next(iter(usual), None)), [str(name) for name in usual]
            if behind[rows[0]]:
                names = [name for name in names if Input.FLOOR_PLAN not in model_named(name).needs] or names
            if points.floors[rows[0]] > 0 and len(names) > 1:
                # Only `site` is honestly unsure of a floor where the survey crossed none.
                unsure = "site" if self.fit and not self.fit.extent.most_floors else None
                names.sort(key=lambda name: name != unsure)
                able = next((name for name in names if self.takes_floors(name, points)), first)
                names.sort(key=lambda name: name != able)
            unanswered = rows
            for name in names:
                if len(unanswered):
                    unanswered = self._answer(losses, model_named(name), points, unanswered, counted)
            if len(unanswered):
                raise FitError(self._why_not(points.take(unanswered[:1])))
            if len(others := rows[counted[rows] & (losses.model[rows] != first)]):
                self._hold_above_fewer(losses, points.take(others), others, behind[others])
        return losses

    def _answer(self, losses: Losses, model: Model, points: Points, rows: Indices, counted: Mask) -> Indices:
        """Fills in those of the rows that the model can answer, and returns the others."""
        formula = partial(loss_at, model, self.estimate(model.name))
        here = points if len(rows) == len(points) else points.take(rows)
        at_once = model.loss_and_sigma_db if allowed(model, here).all() else None
        loss_db, sigma_db = at_once(self.estimate(model.name), here) if at_once else (formula(here), None)
        answered = ~np.isnan(loss_db)
        raised_db = np.zeros(len(rows))
        if (checked := answered & counted[rows]).any():
            most_floors = self.fit.extent.most_floors if self.fit else None
            raised_db[checked] = shortfall_db(formula, here.take(checked), most_floors)
        if answered.any():
            done = rows[answered]
            losses.model[done], losses.raised_db[done] = model.name, raised_db[answered]
            losses.loss_db[done] = (loss_db + raised_db)[answered]
            known_db = self._sigma_db(model, here.take(answered)) if sigma_db is None else sigma_db[answered]
            losses.sigma_db[done] = known_db
        return rows[~answered]

    def _hold_above_fewer(self, losses: Losses, points: Points, rows: Indices, behind: Mask) -> None:
        """A model that stands in for the chosen one promises no more than that does with less in the way."""
        no_walls = with_walls(points, np.zeros((len(points), len(points.walls_by_type) + 1)))
        for fewer, has in ((with_floors(points, 0), points.floors > 0), (no_walls, points.walls > 0)):
            if has.any():
                least_db = self._by_inputs(fewer.take(has), np.ones(has.sum(), bool), behind[has]).loss_db
                short_db = np.maximum(least_db - losses.loss_db[rows[has]], 0)
                losses.loss_db[rows[has]] += short_db
                losses.raised_db[rows[has]] += short_db

    def _sigma_db(self, model: Model, points: Points) -> Floats | float:
        estimate = self.estimate(model.name)
        if model.sigma_db and (self.fit is None or model.estimator):
            return model.sigma_db(estimate, points)
        if self.fit is None:
            return float(estimate.parameters.get("sigma_db", estimate.state.get("sigma_db", np.nan)))
        fitted = self.fit.models[model.name]
        error_db = fitted.held_out_run_rmse_db or fitted.held_out_rmse_db
        if error_db is None:
            return np.nan
        # The error is itself measured on few locations. Student's t widens the 90 % interval to match.
        locations = self.fit.extent.heard_locations
        return error_db * (student_90(locations) / Z_90 if locations else 1.0)

    def _why_not(self, point: Points) -> str:
        if self.fit and self.fit.is_building:
            return "The fit is of a building's APs together, so it gives RSSI and no path loss."
        if self.fit and not self.fit.models:
            return "The fit has no path loss model, only rates. Give --rssi, or fit again with --locations."
        if self.model is None:
            return "No model of the fit can answer from what the point gives. Give --walls, or --x and --y."
        model = model_named(self.model)
        if not allowed(model, point)[0]:
            lacking = next(needed for needed in model.needs if not point.gives(needed)[0])
            return f"The model {model.name} needs {_CURES[lacking]}."
        reasons = "; ".join(f"{name}: {why}" for name, why in self.estimate(model.name).undetermined.items())
        return (
            f"The model {model.name} has no loss for a wall or floor on the way to that point"
            f"{f' ({reasons})' if reasons else ''}. Choose another model, or fit a survey that crosses it."
        )
