"""Small plans, and surveys of them."""

from pathlib import Path

import numpy as np
import pandas as pd

from fitting.data.observations import Observations
from fitting.data.points import Points
from fitting.floorplan.drawing import Ap, Wall
from fitting.floorplan.plan import FloorPlan

CONFIGS = Path(__file__).parents[3] / "configs"


def wall(*points, material="drywall", thickness_m=0.1, **more):
    return Wall(tuple(points), material, thickness_m, **more)


def box(left, bottom, right, top, **more):
    return wall((left, bottom), (right, bottom), (right, top), (left, top), (left, bottom), **more)


def plan_of(*walls, ap=(0, 0), ap_floor=0, ap_height_m=None, **more):
    return FloorPlan((Ap(*ap, ap_floor, ap_height_m),), walls, **more)


def located(plan, *xy, **columns):
    x_m, y_m = np.array(xy, float).T
    return plan.locate(pd.DataFrame({"x_m": x_m, "y_m": y_m, **columns}))


def points_on(plan, *xy, frequency_mhz=5180, **columns):
    return Points.of(located(plan, *xy, **columns).assign(frequency_mhz=frequency_mhz), plan)


def survey_of(locations, loss_db, plan=None, frequency_mhz=5180):
    """One run of one packet at each location."""
    locations = pd.DataFrame(locations)
    locations["location"] = [str(number) for number in range(len(locations))]
    runs = locations[["location"]].assign(frequency_mhz=frequency_mhz, bandwidth_mhz=20, tx_power_dbm=20)
    counts = pd.DataFrame({"path_loss_db": np.asarray(loss_db, float)})
    return Observations(locations, runs, counts, floor_plan=plan)
