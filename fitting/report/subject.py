"""What every part of a report starts from: the runs beside what the fit predicts for them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fitting.data.observations import Observations
from fitting.data.points import Points
from fitting.data.training import Training
from fitting.errors import FitError
from fitting.estimation.comparison import held_out_loss_db, loss_at
from fitting.estimation.preparation import prepared
from fitting.estimation.result import Fit
from fitting.floorplan.plan import FloorPlan
from fitting.models import model_named
from fitting.prediction.path_loss import Losses, ModelSet
from fitting.prediction.point_table import default_setting
from fitting.statistics.arrays import Floats


@dataclass(frozen=True, eq=False)
class Subject:
    observations: Observations
    fit: Fit

    @classmethod
    def of(cls, observations: Observations, fit: Fit) -> "Subject":
        return cls(prepared(observations, fit.extent.band), fit)

    @cached_property
    def plan(self) -> FloorPlan:
        """The source's has the pictures, which a saved fit leaves out."""
        return self.observations.floor_plan or self.fit.floor_plan or FloorPlan()

    @cached_property
    def training(self) -> Training:
        return Training.of(self.observations, self.fit.breakpoint_m)

    @cached_property
    def setting(self) -> dict[str, float]:
        """The one that maps and ranges are drawn for."""
        return default_setting(self.fit.extent)

    @property
    def radiated_dbm(self) -> float:
        return self.setting["tx_power_dbm"] + self.setting["gain_db"]

    @cached_property
    def runs(self) -> pd.DataFrame:
        """Of one AP: with `distance_m`, and the best model's `fitted_db` and `held_out_db` losses."""
        best = self.fit.best
        return self.observations.runs.assign(
            distance_m=self.training.runs.distance_m,
            fitted_db=self.run_loss_db(best) if best else np.nan,
            held_out_db=self._held_out_db(best) if best else np.nan,
        )

    def _held_out_db(self, model: str) -> Floats:
        return held_out_loss_db(model_named(model), self.fit.models[model].estimate, self.training)

    def run_loss_db(self, model: str) -> Floats:
        return loss_at(model_named(model), self.fit.models[model].estimate, self.training.runs)

    def losses(self, points: Points, model: str | None = None) -> Losses | None:
        """By that model, or the best that the points allow. None if there is no answer."""
        if model is not None and model not in self.fit.models:
            return None
        try:
            return ModelSet(self.fit, model).loss(points)
        except FitError:
            return None

    def along(self, distance_m: Floats, **setting: float) -> Points:
        """Points known by distance alone. Without a setting, they stand for the survey's average one."""
        return Points.of(
            {"distance_m": distance_m, "frequency_mhz": self.fit.extent.frequency_mhz, **setting}
        )
