"""The loss along the best route to a point, which may go around a wall and not through it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from fitting.data.points import Input, Points
from fitting.data.training import Training
from fitting.errors import NotEnoughData
from fitting.models.definition import Estimate, Model, free_space_db
from fitting.models.walls.materials import kind_of, published, published_wall_db
from fitting.models.walls.obstacles import FLOOR, heard, plan_of, times, wall_parameter
from fitting.statistics.arrays import Floats
from fitting.statistics.regression import least_squares

_ROUNDS = 6
# Less than this, in right angles over a whole survey, and a turn's loss would be fitted to noise.
_ENOUGH_TURNING = 1.0
_PUBLISHED = published(
    (2.0, 7.5),
    (10.0, 12.5),
    "As published, a light wall is 2 dB at 2.4 GHz and 7.5 dB above, a heavy one 10 and 12.5 dB; a right "
    "angle around them 5 and 17.5 dB. A floor is COST 231's 18.3 dB.",
    light_turn_db=5.0,
    heavy_turn_db=17.5,
    lc_db=0.0,
)


def _turn_parameter(material: str) -> str:
    return f"turn_{material}_db"


@dataclass(frozen=True, eq=False)
class _Routed:
    free_space_db: Floats
    terms: dict[str, Floats]  # how many times each parameter counts

    def loss_db(self, values: Mapping[str, float]) -> Floats:
        parts_db = [times(count, values.get(name, np.nan)) for name, count in self.terms.items()]
        return np.asarray(self.free_space_db + np.sum(parts_db, axis=0))


def _routed(points: Points, values: Mapping[str, float], *, rough: bool = False) -> _Routed:
    """Routes keep to the AP's floor. A point on another is reached in a straight line."""
    plan = plan_of(points)
    names = [name(material) for name in (wall_parameter, _turn_parameter) for material in plan.materials]
    # A loss that is not known is searched as none: a route that does without it then is best whatever it is.
    losses_db = np.nan_to_num([values.get(name, np.nan) for name in names]).clip(0)
    xy_m = np.column_stack([points.x_m, points.y_m])
    rise_m2 = points.distance_m**2 - ((xy_m - plan.ap_xy_m) ** 2).sum(axis=1)
    length_m, counts = points.distance_m.copy(), np.zeros((len(points), len(names)))

    level = plan.floors_of(points) == plan.ap_floor
    wall_db, turn_db = np.split(losses_db, 2)
    paths = plan.routes.best(xy_m[level], wall_db, turn_db, rise_m2[level].clip(0), rough=rough)
    length_m[level] = np.sqrt(paths.length_m**2 + rise_m2[level])
    counts[level] = np.hstack([paths.walls, paths.turns])
    if not level.all():
        crossings = plan.crossings(points.take(~level))
        counts[~level, : len(wall_db)] = crossings.totals(plan.segments.material, len(wall_db))
    terms = {"lc_db": np.ones(len(points)), **dict(zip(names, counts.T, strict=True)), FLOOR: points.floors}
    return _Routed(free_space_db(length_m, points.frequency_mhz), terms)


def _published_values(points: Points, unknown_kind: str | None = None) -> dict[str, float]:
    """For the plan's materials, in the band of the first point."""
    plan, parameters = plan_of(points), _PUBLISHED.parameters
    values = {name: parameters[name] for name in ("lc_db", FLOOR)}
    for material in plan.materials:
        kind = kind_of(material, plan) or unknown_kind
        values[wall_parameter(material)] = float(published_wall_db(parameters, kind, points)[0])
        values[_turn_parameter(material)] = parameters.get(f"{kind}_turn_db", np.nan)
    return values


def _loss_db(estimate: Estimate, points: Points) -> Floats:
    loss_db, low_band = np.empty(len(points)), points.frequency_mhz < 3000
    for rows in (rows for rows in (low_band, ~low_band) if rows.any()):
        here = points.take(rows)
        if "assumed" in estimate.state:
            values = {**estimate.state["assumed"], **estimate.parameters}
        else:
            values = _published_values(here)
        loss_db[rows] = _routed(here, values).loss_db(values)
    return loss_db


def _refitted(routed: _Routed, loss_db: Floats, values: Mapping[str, float]) -> dict[str, float]:
    """The losses that these routes determine, none below zero. The others are held at `values`."""
    held = dict(values)
    free = {
        name: count
        for name, count in routed.terms.items()
        if count.sum() >= (_ENOUGH_TURNING if name.startswith("turn_") else 1)
    }
    fitted: dict[str, float] = {}
    while True:
        found = least_squares(free, loss_db - routed.loss_db({**held, **dict.fromkeys(free, 0.0)}))
        if confounded := [name for name in free if name not in found]:
            del free[confounded[-1]]  # holding one of them frees the others
        elif negative := [name for name in found if found[name] < 0 and name != "lc_db"]:
            worst = min(negative, key=found.__getitem__)
            held[worst] = fitted[worst] = 0.0
            del free[worst]
        else:
            return {**fitted, **found}


def _descended(
    places: Points, loss_db: Floats, values: Mapping[str, float], usual: Mapping[str, float]
) -> tuple[float, Estimate]:
    """Routes and losses depend on each other, so each is found in turn while the error falls."""
    best, routed = (np.inf, Estimate()), _routed(places, values, rough=True)
    for _ in range(_ROUNDS):
        fitted = _refitted(routed, loss_db, values)
        values, before = {**values, **fitted}, routed
        routed = _routed(places, values, rough=True)
        squares = float(((routed.loss_db(values) - loss_db) ** 2).sum())
        if squares >= best[0]:
            break
        known = {name: values[name] for name, n in routed.terms.items() if name in fitted and n.any()}
        # Of a loss that the routes avoid, the data says only that it is high enough for them to do so.
        values |= {name: max(values[name], usual[name]) for name, n in routed.terms.items() if not n.any()}
        assumed = {name: value for name, value in values.items() if name not in known}
        best = squares, Estimate(known, state={"assumed": assumed})
        if np.allclose(routed.free_space_db, before.free_space_db, rtol=0, atol=1e-9):
            break
    return best


def _fit(training: Training) -> Estimate:
    places, loss_db = heard(training)
    plan = plan_of(places)
    if len(places) < 3:
        raise NotEnoughData("needs three locations")
    start = _published_values(places, unknown_kind="light")
    # The second start has routes go around every wall that they can, which the first may never try.
    shy = {name: 3 * value if name.startswith("wall_") else value for name, value in start.items()}
    first, second = (_descended(places, loss_db, values, start) for values in (start, shy))
    estimate = second[1] if second[0] < 0.99 * first[0] - 1e-9 else first[1]

    # A floor's loss is not needed to find routes, so none is assumed.
    assumed = {name: value for name, value in estimate.state["assumed"].items() if name != FLOOR}
    undetermined = {
        name: f"too few of the locations' routes {'turn at' if name.startswith('turn_') else 'cross'} such a "
        f"wall; {value:.1f} dB is assumed"
        for name, value in assumed.items()
    }
    if FLOOR not in estimate.parameters:
        undetermined[FLOOR] = "no location on another floor tells it"
    reach_m = plan.routes.reach_m
    notes = (
        ()
        if reach_m is None
        else (f"The plan is large, so routes turn only within {reach_m:.0f} m of the AP.",)
    )
    return replace(estimate, undetermined=undetermined, state={"assumed": assumed}, notes=notes)


DOMINANT_PATH = Model(
    "dominant-path",
    "Obeidat et al., section 2.8 and Table 11",
    "Lc + the least, over routes around corners, of FS(length) + the walls crossed + a loss for each turn",
    _loss_db,
    _fit,
    _PUBLISHED,
    needs=(Input.FLOOR_PLAN,),
)
