"""The sum over walls and floors that these models share, and its fit."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fitting.data.points import Points
from fitting.data.training import Training
from fitting.errors import NotEnoughData
from fitting.models.definition import Estimate, free_space_db
from fitting.models.walls.materials import kind_of, published_wall_db
from fitting.statistics.arrays import Floats
from fitting.statistics.regression import least_squares

if TYPE_CHECKING:
    from fitting.floorplan.plan import FloorPlan

UNTYPED = ""
FLOOR = "floor_db"


def wall_parameter(material: str) -> str:
    return f"wall_{material}_db" if material else "wall_db"


@dataclass(frozen=True, eq=False)
class Obstacles:
    """What lies between the AP and each point, in multiples of one wall's or one floor's loss."""

    points: Points
    walls: Mapping[str, Floats]  # by material
    floors: Floats

    @classmethod
    def counted(cls, points: Points, floors: Floats | None = None) -> Obstacles:
        walls = {material: np.nan_to_num(count) for material, count in points.walls_by_type.items()}
        untyped = np.maximum(points.walls - sum(walls.values()), 0)
        if untyped.any() or not walls:
            walls[UNTYPED] = untyped
        return cls(points, walls, points.floors if floors is None else floors)

    @property
    def terms(self) -> dict[str, Floats]:
        return {**{wall_parameter(material): n for material, n in self.walls.items()}, FLOOR: self.floors}

    def loss_db(self, estimate: Estimate) -> Floats:
        total_db = times(self.floors, estimate.parameters.get(FLOOR, np.nan))
        for material, count in self.walls.items():
            total_db = total_db + times(count, self._wall_db(estimate, material))
        return total_db

    def fit(self, loss_db: Floats, leading: Mapping[str, Floats]) -> Estimate:
        """Least squares for the obstacles' losses, together with the model's own `leading` terms."""
        fitted = least_squares({**leading, **self.terms}, loss_db)
        if lacking := [name for name in leading if name not in fitted]:
            raise NotEnoughData(
                f"needs more varied locations to tell {lacking[0]} from the walls, such as some with no wall"
            )
        return self.described(fitted)

    def described(self, fitted: Mapping[str, float]) -> Estimate:
        """With the reason for each loss that is missing, and a mean for walls whose material is not given."""
        terms = self.terms
        undetermined = {name: _why(name, count) for name, count in terms.items() if name not in fitted}
        crossed = {name: terms[name].sum() for name in terms if name in fitted and name != FLOOR}
        state = {}
        if sum(crossed.values()):
            state["mean_wall_db"] = float(
                sum(fitted[name] * n for name, n in crossed.items()) / sum(crossed.values())
            )
        notes = [
            f"{name} is negative: those walls stand where the signal is strong for another reason."
            for name in crossed
            if fitted[name] < -0.5
        ]
        return Estimate(dict(fitted), undetermined, state, tuple(notes))

    def _wall_db(self, estimate: Estimate, material: str) -> Floats | float:
        parameters = estimate.parameters
        if wall_parameter(material) in parameters:
            return parameters[wall_parameter(material)]
        told_apart = any(
            name.startswith("wall_") and name != "wall_db" for name in {**parameters, **estimate.undetermined}
        )
        if "mean_wall_db" in estimate.state and (material == UNTYPED or not told_apart):
            return float(estimate.state["mean_wall_db"])
        kind = kind_of(material, self.points.floor_plan) if material else "light"
        return published_wall_db(parameters, kind, self.points)


def times(count: Floats, loss_db: Floats | float) -> Floats:
    """A loss that is not known matters only where it is crossed."""
    return np.where(count == 0, 0.0, count * loss_db)


def heard(training: Training) -> tuple[Points, Floats]:
    return training.places.take(training.heard), training.loss_db[training.heard]


def intercept_db(estimate: Estimate, points: Points) -> Floats | float:
    """L0: free space at 1 m, unless it was fitted."""
    if "l0_db" in estimate.parameters:
        return estimate.parameters["l0_db"]
    return free_space_db(1.0, points.frequency_mhz)


def plan_of(points: Points) -> FloorPlan:
    if points.floor_plan is None or not len(points.floor_plan.segments):
        raise NotEnoughData("needs a floor plan with walls")
    return points.floor_plan


def _why(name: str, count: Floats) -> str:
    if count.any():
        return "the locations that cross it do not tell it from the other losses"
    return f"no location {'on another floor' if name == FLOOR else 'behind such a wall'} was heard"
