"""Path loss at many points at once, from a fit or from published parameters."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fitting.data.points import Input, Points
from fitting.errors import FitError
from fitting.estimation.choice import preference
from fitting.estimation.comparison import allowed, loss_at
from fitting.estimation.result import Fit
from fitting.models import model_named
from fitting.models.definition import Estimate, Model
from fitting.rates.published import published_counts
from fitting.rates.table import RateCounts
from fitting.statistics.arrays import Floats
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


class ModelSet:
    """With no fit, published parameters. With a fit and no model, the best that each point's inputs allow."""

    def __init__(self, fit: Fit | None = None, model: str | None = None) -> None:
        self.fit = fit
        self.model = DEFAULT_MODEL if fit is None and model is None else model
        if self.model is not None:
            self.estimate(self.model)

    @property
    def rate_counts(self) -> RateCounts:
        return published_counts() if self.fit is None else self.fit.rate_counts

    def estimate(self, name: str) -> Estimate:
        published = model_named(name).published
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

    def loss(self, points: Points) -> Losses:
        losses = Losses(np.full(len(points), None, object), *np.full((2, len(points)), np.nan))
        gives = np.column_stack([points.gives(given) for given in Input])
        for kind in np.unique(gives, axis=0):
            rows = np.flatnonzero((gives == kind).all(axis=1))
            given = [name for name, has in zip(Input, kind, strict=True) if has]
            fit = None if self.model else self.fit
            for name in preference(fit.models, fit.choices, given) if fit else [self.model]:
                model, here = model_named(str(name)), points.take(rows)
                loss_db = loss_at(model, self.estimate(model.name), here)
                answered = ~np.isnan(loss_db)
                if answered.any():
                    losses.model[rows[answered]] = model.name
                    losses.loss_db[rows[answered]] = loss_db[answered]
                    losses.sigma_db[rows[answered]] = self._sigma_db(model, here.take(answered))
                rows = rows[~answered]
                if not len(rows):
                    break
            else:
                raise FitError(self._why_not(points.take(rows[:1])))
        return losses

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
