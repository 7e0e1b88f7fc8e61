"""Free space and a loss for each wall and floor, by least squares over the locations' means."""

from collections.abc import Mapping
from dataclasses import replace
from statistics import median_low

import numpy as np

from fitting.data.points import Input, Points
from fitting.data.training import Training
from fitting.models.definition import Estimate, Model, free_space_db
from fitting.models.walls.materials import published
from fitting.models.walls.obstacles import Obstacles, heard, intercept_db, plan_of
from fitting.statistics.arrays import Floats

# Obeidat et al., Table 11: measured, where their Table 7 is simulated.
_LIGHT_DB, _HEAVY_DB = (4.0, 3.0), (4.0, 12.0)
_LOSSES = (
    "a light wall is 4 dB at 2.4 GHz and 3 dB above, a heavy one 4 and 12 dB, a floor COST 231's 18.3 dB"
)


def _fit_intercept(obstacles: Obstacles, loss_db: Floats) -> Estimate:
    remaining_db = loss_db - 20 * np.log10(obstacles.points.distance_m)
    return obstacles.fit(remaining_db, {"l0_db": np.ones(len(loss_db))})


def _fit_motley_keenan(training: Training) -> Estimate:
    places, loss_db = heard(training)
    return _fit_intercept(Obstacles.counted(places), loss_db)


def motley_keenan_db(estimate: Estimate, points: Points, obstacles: Obstacles | None = None) -> Floats:
    obstacles_db = (obstacles or Obstacles.counted(points)).loss_db(estimate)
    return np.asarray(intercept_db(estimate, points) + 20 * np.log10(points.distance_m) + obstacles_db)


def _references_m(points: Points) -> dict[str, float]:
    plan = plan_of(points)
    return {
        plan.materials[index]: float(median_low(plan.segments.thickness_m[plan.segments.material == index]))
        for index in np.unique(plan.segments.material)
    }


def _by_thickness(points: Points, references_m: Mapping[str, float]) -> Obstacles:
    plan = plan_of(points)
    segments = plan.segments
    reference_m = np.array([references_m.get(material, 1.0) for material in plan.materials])
    weights = 2 ** (np.log(segments.thickness_m / reference_m[segments.material]) / np.log(3))
    totals = plan.crossings(points).totals(segments.material, len(plan.materials), weights)
    return Obstacles(points, dict(zip(plan.materials, totals.T, strict=True)), points.floors)


def _fit_adjusted(training: Training) -> Estimate:
    places, loss_db = heard(training)
    references_m = _references_m(places)
    estimate = _fit_intercept(_by_thickness(places, references_m), loss_db)
    told = ", ".join(f"{material} {thickness_m:g} m" for material, thickness_m in references_m.items())
    return replace(
        estimate,
        state={"reference_thickness_m": references_m},
        notes=(*estimate.notes, f"Each loss is that of the material's median wall: {told}."),
    )


def _adjusted_db(estimate: Estimate, points: Points) -> Floats:
    references_m = estimate.state.get("reference_thickness_m") or _references_m(points)
    return motley_keenan_db(estimate, points, _by_thickness(points, references_m))


def _cost_231_obstacles(points: Points) -> Obstacles:
    floors = points.floors
    return Obstacles.counted(points, floors ** ((floors + 2) / (floors + 1) - 0.46))


def _fit_cost_231(training: Training) -> Estimate:
    places, loss_db = heard(training)
    excess_db = loss_db - free_space_db(places.distance_m, places.frequency_mhz)
    return _cost_231_obstacles(places).fit(excess_db, {"lc_db": np.ones(len(places))})


def _cost_231_db(estimate: Estimate, points: Points) -> Floats:
    constant_db = free_space_db(points.distance_m, points.frequency_mhz) + estimate.parameters["lc_db"]
    return constant_db + _cost_231_obstacles(points).loss_db(estimate)


MOTLEY_KEENAN = Model(
    "motley-keenan",
    "Obeidat et al., section 2.6 and Table 11",
    "L0 + 20 log d + a loss for each wall, by its material, and for each floor. L0 is FS(1) unless fitted",
    motley_keenan_db,
    _fit_motley_keenan,
    published(_LIGHT_DB, _HEAVY_DB, f"As published, {_LOSSES}. A wall of no given material is light."),
    needs=(Input.WALLS,),
    optional=(Input.WALL_TYPES,),
)
ADJUSTED_MOTLEY_KEENAN = Model(
    "adjusted-motley-keenan",
    "Solahuddin and Mardeni, (5)",
    "motley-keenan, each wall's loss times 2^log3(e / e0): e is its thickness, e0 its material's median",
    _adjusted_db,
    _fit_adjusted,
    published(_LIGHT_DB, _HEAVY_DB, f"At its material's median thickness on the plan, {_LOSSES}."),
    needs=(Input.FLOOR_PLAN,),
)
COST_231 = Model(
    "cost231",
    "Solahuddin and Mardeni, (6); Vesga, Contreras and Vesga, section 4.3",
    "FS(d) + Lc + a loss for each wall, by its material + Lf F^((F + 2) / (F + 1) - 0.46)",
    _cost_231_db,
    _fit_cost_231,
    # The 37 dB that Vesga et al. give for Lc is the loss at 1 m, which FS(d) holds already.
    published(
        (3.4, 3.4),
        (6.9, 6.9),
        "As published, a light wall is 3.4 dB and a heavy one 6.9 dB. A wall of no given material is light.",
        lc_db=0.0,
    ),
    needs=(Input.WALLS,),
    optional=(Input.WALL_TYPES,),
)
