"""Solah's model: walls by material, and an exponent that changes, with a step, at a breakpoint."""

from dataclasses import replace

import numpy as np

from fitting.data.points import Input, Points
from fitting.data.training import Training
from fitting.errors import NotEnoughData
from fitting.models.definition import Estimate, Model
from fitting.models.walls.materials import published
from fitting.models.walls.obstacles import Obstacles, heard, intercept_db
from fitting.statistics.arrays import Floats


def _best_breakpoint(obstacles: Obstacles, loss_db: Floats) -> float:
    """The error is the same anywhere between two measured distances, so each gap is tried at its middle."""
    order = np.argsort(-obstacles.points.distance_m)
    distance_m = obstacles.points.distance_m[order]
    last_far = np.flatnonzero(distance_m[1:] < distance_m[:-1])[1:-1]  # two distances stay on each side
    if len(last_far) < 2:
        raise NotEnoughData("needs five distances to search for its breakpoint, or --breakpoint")
    x = 10 * np.log10(distance_m)
    common = np.column_stack([np.ones(len(x)), x, *(count[order] for count in obstacles.terms.values())])
    basis, singular, _ = np.linalg.svd(common, full_matrices=False)
    basis = basis[:, singular > 1e-9 * singular[0]]
    residual_db = loss_db[order] - basis @ (basis.T @ loss_db[order])
    # A second exponent adds the term x at the far locations alone. This is what it takes off the squares.
    novelty = (np.cumsum(x**2) - (np.cumsum(basis * x[:, None], axis=0) ** 2).sum(axis=1))[last_far]
    gain = np.cumsum(x * residual_db)[last_far] ** 2 / np.maximum(novelty, 1e-6)
    best = last_far[np.argmax(np.where(novelty > 1e-6, gain, -1))]
    return float(np.sqrt(distance_m[best] * distance_m[best + 1]))


def _fit(training: Training) -> Estimate:
    places, loss_db = heard(training)
    obstacles = Obstacles.counted(places)
    breakpoint_m = training.breakpoint_m or _best_breakpoint(obstacles, loss_db)
    x, near = 10 * np.log10(places.distance_m), places.distance_m <= breakpoint_m
    if near.all() or not near.any():
        raise NotEnoughData(f"needs locations on both sides of the breakpoint at {breakpoint_m:g} m")
    estimate = obstacles.fit(loss_db, {"l0_db": np.ones(len(x)), "n1": x * near, "n2": x * ~near})
    parameters = estimate.parameters
    if training.breakpoint_m is None and abs(parameters["n1"] - parameters["n2"]) < 1e-6:
        return replace(
            estimate, undetermined={**estimate.undetermined, "breakpoint_m": "n1 and n2 are the same"}
        )
    return replace(estimate, parameters={**parameters, "breakpoint_m": breakpoint_m})


def _loss_db(estimate: Estimate, points: Points) -> Floats:
    parameters = estimate.parameters
    near = points.distance_m <= parameters.get("breakpoint_m", np.inf)
    distance_db = 10 * np.where(near, parameters["n1"], parameters["n2"]) * np.log10(points.distance_m)
    return np.asarray(
        intercept_db(estimate, points) + distance_db + Obstacles.counted(points).loss_db(estimate)
    )


SOLAH = Model(
    "solah",
    "Solahuddin and Mardeni, (7)",
    "L0 + 10 n log d + a loss for each wall, by its material, and for each floor; n is n1 up to the"
    " breakpoint and n2 beyond. L0 is FS(1) unless fitted",
    _loss_db,
    _fit,
    # The breakpoint and the soft partition are those of the paper's offices; the brick is its Table I's.
    published(
        (0.1, 0.1),
        (0.4, 0.4),
        "Solah's parameters were measured at 2.4 GHz, in rooms 3.23 m wide, with walls of only 0.1 dB "
        "(light, or of no given material) and 0.4 dB (heavy). A floor is COST 231's 18.3 dB.",
        n1=1.04,
        n2=2.52,
        breakpoint_m=3.23,
    ),
    needs=(Input.WALLS,),
    optional=(Input.WALL_TYPES,),
)
