"""The places at which a new AP may hang."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import count

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from fitting.errors import FitError
from fitting.floorplan.drawing import Ap
from fitting.planning.coverage.area import Area
from fitting.prediction.ap_changes import FloorlessAp
from fitting.wording import counted, listed

MOST_CANDIDATES = 5000
_EACH_M2, _ON_A_GRID = 16.0, (40, 300)  # the floor that a candidate stands for; the fewest and the most
_SAME_PLACE_M = 0.5
_FARTHEST_M = 100.0


def anywhere(area: Area, standing: Sequence[Ap]) -> list[Ap]:
    """On a grid over the floor, as high as the APs that are there."""
    heights_m = [ap.height_m for ap in standing if ap.height_m is not None]
    height_m = float(np.median(heights_m)) if heights_m else None
    grid = area.cells(_on_a_grid(area))
    places = zip(grid["x_m"].round(1), grid["y_m"].round(1), grid["floor"], strict=True)
    return [Ap(float(x_m), float(y_m), int(floor), height_m) for x_m, y_m, floor in dict.fromkeys(places)]


def around(aps: Sequence[Ap], area: Area) -> list[Ap]:
    """The places half a step of the grid from these, among which a corridor that it missed may lie."""
    step_m = (area.area_m2 / _on_a_grid(area)) ** 0.5 / 2
    near = (
        replace(ap, x_m=round(ap.x_m + across * step_m, 1), y_m=round(ap.y_m + up * step_m, 1))
        for ap in aps
        for across, up in ((1, 0), (-1, 0), (0, 1), (0, -1))
    )
    return [ap for ap in near if shapely.contains_xy(area.shapes[ap.floor], ap.x_m, ap.y_m)]


def _on_a_grid(area: Area) -> int:
    return int(np.clip(area.area_m2 / _EACH_M2, *_ON_A_GRID))


def checked(
    candidates: Sequence[Ap],
    standing: Sequence[Ap],
    cells: pd.DataFrame,
    floors: Sequence[int],
    warn: Callable[[str], None],
) -> list[Ap]:
    """Those that are not there already. `floors` are the building's."""
    if not 0 < len(candidates) <= MOST_CANDIDATES:
        raise FitError(f"There are {len(candidates):,} candidates. List from 1 to {MOST_CANDIDATES:,}.")
    names = pd.Series([ap.ap for ap in candidates if ap.ap], dtype=object)
    if names.duplicated().any():
        raise FitError(f"Two candidates are called {names[names.duplicated()].iloc[0]!r}. Rename one.")
    candidates = [_on_a_floor(ap, floors) for ap in candidates]
    refuse_strays(candidates, cells, floors, "candidate")
    by_name = {ap.ap: ap for ap in standing if ap.ap}
    for ap in (ap for ap in candidates if ap.ap in by_name):
        old = by_name[ap.ap]
        if old.floor != ap.floor or np.hypot(old.x_m - ap.x_m, old.y_m - ap.y_m) > _SAME_PLACE_M:
            raise FitError(
                f"The candidate {ap.ap!r} has the name of an AP that stands elsewhere. Rename it, or "
                "move that AP with --aps."
            )
    there, free = (
        [ap.ap for ap in candidates if ap.ap in by_name],
        [ap for ap in candidates if ap.ap not in by_name],
    )
    if not free:
        raise FitError("Every candidate is an AP that is there already. List places where there is none.")
    if there:
        warn(f"{counted(len(there), 'candidate')} left out, as there already: {listed(there)}.")
    return free


def _on_a_floor(ap: Ap, floors: Sequence[int]) -> Ap:
    if not isinstance(ap, FloorlessAp):
        return ap
    if len(floors) > 1:
        raise FitError("The building has several floors. Give each candidate's in a column `floor`.")
    return replace(Ap(**vars(ap)), floor=floors[0])


def refuse_strays(aps: Sequence[Ap], cells: pd.DataFrame, floors: Sequence[int], noun: str) -> None:
    """An AP far from the building is a slip of units or of floor numbers."""
    tree = KDTree(cells[["x_m", "y_m"]].to_numpy(float))
    for row, ap in enumerate(aps, 1):
        which = f"The {noun} {ap.ap!r}" if ap.ap else f"The {noun} in row {row}"
        if not np.isfinite([ap.x_m, ap.y_m]).all():
            raise FitError(f"{which} has no position. Give its x_m and y_m.")
        if not min(floors) <= ap.floor <= max(floors):
            raise FitError(
                f"{which} is on floor {ap.floor}, and the building has floor "
                f"{', '.join(map(str, floors))}. Give one of those in a column `floor`."
            )
        if (away_m := float(tree.query((ap.x_m, ap.y_m))[0])) > _FARTHEST_M:
            raise FitError(
                f"{which} at ({ap.x_m:g}, {ap.y_m:g}) is {away_m:,.0f} m from the floor. Give its position "
                "in metres, from the same origin as the locations."
            )


def named(aps: Sequence[Ap], beside: Sequence[Ap]) -> list[Ap]:
    """An AP with no name gets the first of `new-1`, `new-2`, ... that is free."""
    taken = {ap.ap for ap in (*aps, *beside)}
    free: Iterator[str] = (name for n in count(1) if (name := f"new-{n}") not in taken)
    return [ap if ap.ap else replace(ap, ap=next(free)) for ap in aps]
