"""The two models that measure each wall from just behind it (Obeidat et al., sections 2.9 and 2.10).

A wall's own loss is what remains there after free space and the walls before it, so it may be negative.
The average-wall model keeps each material's mean of them; the effective-wall model keeps them all.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fitting.data.points import Input, Points
from fitting.data.training import Training
from fitting.errors import NotEnoughData
from fitting.models.definition import Estimate, Model
from fitting.models.walls.multi_wall import motley_keenan_db
from fitting.models.walls.obstacles import (
    FLOOR,
    Obstacles,
    heard,
    intercept_db,
    plan_of,
    times,
    wall_parameter,
)
from fitting.statistics.arrays import Floats, Mask
from fitting.statistics.regression import least_squares, straight_line
from fitting.wording import counted

if TYPE_CHECKING:
    from fitting.floorplan.plan import FloorPlan

_NO_CLEAR_VIEW = "no location without a wall was heard, so free space at 1 m stands in"


def _own_losses_db(places: Points, excess_db: Floats) -> Floats:
    """Of each of the plan's segments; NaN for one that is the last before no location.

    Each measured wall gives one equation: the mean, over the locations just behind it, of the walls that they
    cross. Solved together, these are the paper's walk outward from the AP, along routes that may branch and
    meet. A wall on the way that is not measured takes its material's mean.
    """
    plan = plan_of(places)
    crossings, material = plan.crossings(places), plan.segments.material
    order = np.lexsort((crossings.behind_m, crossings.ray))
    last = order[np.diff(crossings.ray[order], prepend=-1) > 0]
    last = last[places.floors[crossings.ray[last]] == 0]
    while True:  # a location behind a material that is measured nowhere says nothing of its last wall
        unknown = ~np.isin(material[crossings.segment], material[crossings.segment[last]])
        spoilt = np.isin(crossings.ray[last], crossings.ray[unknown])
        if not spoilt.any():
            break
        last = last[~spoilt]
    own_db = np.full(len(material), np.nan)
    if not len(last):
        return own_db

    measured, of_last = np.unique(crossings.segment[last], return_inverse=True)
    equation, weight = np.zeros(len(places), np.intp), np.zeros(len(places))
    equation[crossings.ray[last]] = of_last
    weight[crossings.ray[last]] = 1 / np.maximum(crossings.behind_m[last], 1.0)  # the paper stands at 1 m
    crossed = np.zeros((len(measured), len(material)))
    np.add.at(crossed, (equation[crossings.ray], crossings.segment), weight[crossings.ray])
    system = crossed[:, measured]
    crossed[:, measured] = 0
    for index in np.unique(material[measured]):
        alike = material[measured] == index
        system[:, alike] += crossed[:, material == index].sum(axis=1, keepdims=True) / alike.sum()
    terms = {str(segment): column for segment, column in zip(measured, system.T, strict=True)}
    totals_db = np.bincount(equation, weight * excess_db).astype(float)
    for segment, loss_db in least_squares(terms, totals_db).items():
        own_db[int(segment)] = loss_db
    return own_db


def _means_db(plan: FloorPlan, own_db: Floats) -> dict[str, float]:
    material, measured = plan.segments.material, ~np.isnan(own_db)
    return {
        wall_parameter(plan.materials[index]): float(own_db[measured & (material == index)].mean())
        for index in np.unique(material[measured])
    }


def _drawn(places: Points) -> Obstacles:
    plan = plan_of(places)
    counts = plan.crossings(places).totals(plan.segments.material, len(plan.materials))
    return Obstacles(places, dict(zip(plan.materials, counts.T, strict=True)), places.floors)


def _clear(obstacles: Obstacles) -> Mask:
    return np.asarray(np.sum(list(obstacles.terms.values()), axis=0) == 0)


def _excess_db(places: Points, loss_db: Floats, line: Mapping[str, float]) -> Floats:
    return np.asarray(loss_db - intercept_db(Estimate(line), places) - 20 * np.log10(places.distance_m))


def _free_space_line(places: Points, loss_db: Floats, clear: Mask) -> dict[str, float]:
    """L0 with the exponent held at 2, if a location has no wall."""
    at_1_m_db = (loss_db - 20 * np.log10(places.distance_m))[clear]
    return {"l0_db": float(at_1_m_db.mean())} if clear.any() else {}


def _completed(estimate: Estimate, places: Points, loss_db: Floats, model_db: Floats) -> Estimate:
    """With the floors' loss from what the rest leaves, and with L0 said to be missing if it is."""
    used = ~np.isnan(model_db)
    floor = least_squares({FLOOR: places.floors[used]}, (loss_db - model_db)[used])
    undetermined = {name: why for name, why in estimate.undetermined.items() if name not in floor}
    if "l0_db" not in estimate.parameters:
        undetermined["l0_db"] = _NO_CLEAR_VIEW
    return replace(estimate, parameters={**estimate.parameters, **floor}, undetermined=undetermined)


def _without_floors(estimate: Estimate) -> Estimate:
    return replace(estimate, parameters={**estimate.parameters, FLOOR: 0.0})


def _fit_average_wall(training: Training) -> Estimate:
    places, loss_db = heard(training)
    obstacles = Obstacles.counted(places)
    line = _free_space_line(places, loss_db, _clear(obstacles))
    excess_db = _excess_db(places, loss_db, line)
    if places.gives(Input.FLOOR_PLAN).all() and places.floor_plan and len(places.floor_plan.segments):
        means_db = _means_db(places.floor_plan, _own_losses_db(places, excess_db))
    else:
        # Counts do not say which wall is which, so each material's mean is fitted directly.
        level = places.floors == 0
        means_db = least_squares({name: n[level] for name, n in obstacles.terms.items()}, excess_db[level])
    estimate = obstacles.described({**line, **means_db})
    return _completed(estimate, places, loss_db, motley_keenan_db(_without_floors(estimate), places))


def _fit_effective_wall(training: Training) -> Estimate:
    places, loss_db = heard(training)
    plan, obstacles = plan_of(places), _drawn(places)
    clear = _clear(obstacles)
    sight = straight_line(10 * np.log10(places.distance_m[clear]), loss_db[clear], np.ones(clear.sum()))
    line = {"l0_db": sight[0], "n": sight[1]} if sight else _free_space_line(places, loss_db, clear)
    own_db = _own_losses_db(places, _excess_db(places, loss_db, line))
    if np.isnan(own_db).all():
        raise NotEnoughData("needs a location behind a wall, on the AP's floor")

    described = obstacles.described({**line, **_means_db(plan, own_db)})
    slope = {} if sight else {"n": "no two distances without a wall were heard, so 2 stands in"}
    walls = [
        {**_identity(plan, int(row)), "loss_db": float(own_db[row])}
        for row in np.flatnonzero(~np.isnan(own_db))
    ]
    note = (
        f"{counted(len(walls), 'wall')} measured, from {np.nanmin(own_db):.1f} to {np.nanmax(own_db):.1f} dB "
        "(`state.walls` in the JSON). Any other takes its material's mean."
    )
    estimate = Estimate(described.parameters, {**slope, **described.undetermined}, {"walls": walls}, (note,))
    return _completed(estimate, places, loss_db, _effective_wall_db(_without_floors(estimate), places))


def _identity(plan: FloorPlan, row: int) -> dict[str, Any]:
    segments = plan.segments
    return {
        "name": segments.name[row],
        "material": plan.materials[segments.material[row]],
        "floor": int(segments.floor[row]),
        "points_m": [segments.start_m[row].round(3).tolist(), segments.end_m[row].round(3).tolist()],
    }


def _key(wall: Mapping[str, Any]) -> tuple[Any, ...]:
    """By its place, not its number, so that an edit to the plan cannot hand its loss to another wall."""
    return wall["material"], wall["floor"], *sorted(map(tuple, wall["points_m"]))


def _effective_wall_db(estimate: Estimate, points: Points) -> Floats:
    plan, parameters = plan_of(points), estimate.parameters
    crossings = plan.crossings(points)
    measured_db = {_key(wall): wall["loss_db"] for wall in estimate.state["walls"]}
    own_db = np.zeros(len(plan.segments))
    for row in np.unique(crossings.segment):
        wall = _identity(plan, int(row))
        own_db[row] = measured_db.get(_key(wall), parameters.get(wall_parameter(wall["material"]), np.nan))
    clear = (np.bincount(crossings.ray, minlength=len(points)) == 0) & (points.floors == 0)
    return np.asarray(
        intercept_db(estimate, points)
        + 10 * np.where(clear, parameters.get("n", 2.0), 2.0) * np.log10(points.distance_m)
        + np.bincount(crossings.ray, own_db[crossings.segment], len(points))
        + times(points.floors, parameters.get(FLOOR, np.nan))
    )


AVERAGE_WALL = Model(
    "average-wall",
    "Obeidat et al., section 2.9",
    "L0 + 20 log d + for each wall crossed, the mean own loss of its material's walls",
    motley_keenan_db,
    _fit_average_wall,
    needs=(Input.WALLS,),
    optional=(Input.WALL_TYPES,),
)
EFFECTIVE_WALL = Model(
    "effective-wall",
    "Obeidat et al., section 2.10",
    "L0 + 10 n log d + the own loss of each wall crossed; n is fitted in line of sight, and 2 elsewhere",
    _effective_wall_db,
    _fit_effective_wall,
    needs=(Input.FLOOR_PLAN,),
)
