"""Places at which one might measure next, where the survey's plan names none."""

import numpy as np
import pandas as pd

from fitting.data.points import Input, Points
from fitting.floorplan.geometry import level_distance_m

_FARTHER = 1.5
_MAP_PLACES = 400


def kinds_of_place(heard: Points) -> pd.DataFrame:
    """Distances, walls and floors that the building is likely to have: a little beyond those heard."""
    nearest_m, farthest_m = min(heard.distance_m.min(), 1.0), max(_FARTHER * heard.distance_m.max(), 10.0)
    distances_m = np.unique(np.round(np.geomspace(max(nearest_m, 1.0), farthest_m, 10)))
    kinds = pd.MultiIndex.from_product([distances_m, np.unique(heard.floors)], names=["distance_m", "floors"])
    table = kinds.to_frame(index=False).query("distance_m >= 3 * floors")
    if not (counted := heard.gives(Input.WALLS)).any():
        return table
    walls, distance_m = heard.walls[counted], heard.distance_m[counted]
    table = table.merge(pd.DataFrame({"walls": np.arange(min(walls.max(), 20) + 2)}), how="cross")
    # Rooms are no smaller, and clear lines not much longer, than those that the survey has met.
    most = table["distance_m"] * max((walls / distance_m).max(), 1 / 3)
    clear_m = max(2 * distance_m[walls == walls.min()].max(), 10.0)
    fewest = table["distance_m"] / clear_m - 1
    return table[table["walls"].between(fewest, most)]


def places_on_map(surveyed: Points) -> pd.DataFrame:
    """A grid over the floor plan. Without one, places between locations, which are likely to be indoors."""
    placed = surveyed.take(surveyed.gives(Input.COORDINATES))
    random = np.random.default_rng(0)
    one, other = random.integers(len(placed), size=(2, _MAP_PLACES))
    storey = {"floors": placed.floors[one], "floor": placed.floor[one]}
    if (plan := surveyed.floor_plan) is not None and plan.walls:
        left, bottom, right, top = plan.bounds_m
        x_m, y_m = random.uniform(left, right, _MAP_PLACES), random.uniform(bottom, top, _MAP_PLACES)
        table = pd.DataFrame({"x_m": x_m.round(1), "y_m": y_m.round(1), "floor": plan.floors_of(placed)[one]})
        return plan.locate(table).query("distance_m >= 1")
    x_m, y_m = (((values[one] + values[other]) / 2).round(1) for values in (placed.x_m, placed.y_m))
    distance_m = level_distance_m(x_m, y_m, placed.ap_xy_m)
    return pd.DataFrame({"x_m": x_m, "y_m": y_m, "distance_m": distance_m, **storey}).query("distance_m >= 1")
