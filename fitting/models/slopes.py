"""Models of distance alone whose slope changes, fitted by least squares over the locations' means."""

import numpy as np

from fitting.data.points import Points
from fitting.data.training import Training
from fitting.errors import NotEnoughData
from fitting.models.definition import Estimate, Model, free_space_db
from fitting.statistics.arrays import Floats
from fitting.statistics.regression import least_squares

_GRID = 40


def breakpoints(training: Training) -> Floats:
    """The breakpoints worth trying: the user's, or those that leave two distances on each side."""
    if training.breakpoint_m is not None:
        return np.array([training.breakpoint_m])
    distances = np.unique(training.places.distance_m[training.heard])
    if len(distances) < 5:
        raise NotEnoughData("needs five distances to search for its breakpoint, or --breakpoint")
    return np.geomspace(distances[1], distances[-2], _GRID)


def _slopes(distance_m: Floats, breakpoint_m: Floats | float) -> tuple[Floats, Floats]:
    near = 10 * np.log10(np.minimum(distance_m, breakpoint_m))
    return near, 10 * np.log10(distance_m) - near


def _best_breakpoint(distance_m: Floats, loss_db: Floats, candidates: Floats) -> int:
    near, far = _slopes(distance_m[None, :], candidates[:, None])
    design = np.stack([np.ones_like(near), near, far], axis=2)
    transposed = design.transpose(0, 2, 1)
    solution = np.linalg.solve(transposed @ design + 1e-10 * np.eye(3), transposed @ loss_db[:, None])
    return int(np.argmin((((design @ solution)[..., 0] - loss_db) ** 2).sum(axis=1)))


def _fit_dual_slope(training: Training) -> Estimate:
    distance_m, loss_db = training.places.distance_m[training.heard], training.loss_db[training.heard]
    candidates = breakpoints(training)
    best = _best_breakpoint(distance_m, loss_db, candidates)
    finer = np.geomspace(candidates[max(best - 1, 0)], candidates[min(best + 1, len(candidates) - 1)], _GRID)
    breakpoint_m = training.breakpoint_m or float(finer[_best_breakpoint(distance_m, loss_db, finer)])
    near, far = _slopes(distance_m, breakpoint_m)
    fitted = least_squares({"l0_db": np.ones_like(near), "n1": near, "n2": far}, loss_db)
    if len(fitted) < 3:
        raise NotEnoughData(f"needs three distances, on both sides of the breakpoint at {breakpoint_m:g} m")
    if training.breakpoint_m is None and abs(fitted["n1"] - fitted["n2"]) < 1e-6:
        return Estimate(fitted, {"breakpoint_m": "the two slopes are the same"})
    return Estimate({**fitted, "breakpoint_m": breakpoint_m})


def _dual_slope_db(estimate: Estimate, points: Points) -> Floats:
    parameters = estimate.parameters
    near, far = _slopes(points.distance_m, parameters.get("breakpoint_m", 1.0))
    return parameters["l0_db"] + parameters["n1"] * near + parameters["n2"] * far


def _segments_db(distance_m: Floats) -> Floats:
    loss_db: Floats = np.select(
        [distance_m <= 10, distance_m <= 20, distance_m <= 40],
        [20 * np.log10(distance_m), 20 + 30 * np.log10(distance_m / 10), 29 + 60 * np.log10(distance_m / 20)],
        47 + 120 * np.log10(distance_m / 40),
    )
    return loss_db


def _fit_partitioned(training: Training) -> Estimate:
    remaining_db = training.loss_db - _segments_db(training.places.distance_m)
    return Estimate({"l0_db": float(remaining_db[training.heard].mean())})


def _partitioned_db(estimate: Estimate, points: Points) -> Floats:
    l0_db = estimate.parameters.get("l0_db", free_space_db(1.0, points.frequency_mhz))
    return l0_db + _segments_db(points.distance_m)


def _fit_linear_attenuation(training: Training) -> Estimate:
    places = training.places.take(training.heard)
    excess_db = training.loss_db[training.heard] - free_space_db(places.distance_m, places.frequency_mhz)
    return Estimate(least_squares({"attenuation_db_per_m": places.distance_m}, excess_db))


def _linear_attenuation_db(estimate: Estimate, points: Points) -> Floats:
    excess_db = estimate.parameters["attenuation_db_per_m"] * points.distance_m
    return free_space_db(points.distance_m, points.frequency_mhz) + excess_db


MODELS = (
    Model(
        "dual-slope",
        "Solahuddin and Mardeni, (1)",
        "L0 + 10 n1 log min(d, b) + 10 n2 log max(d / b, 1), b the breakpoint",
        _dual_slope_db,
        _fit_dual_slope,
    ),
    Model(
        "partitioned",
        "Solahuddin and Mardeni, (2)",
        "L0 + 20 log d to 10 m; L0 + 20 + 30 log(d / 10) to 20 m; L0 + 29 + 60 log(d / 20) to 40 m;"
        " L0 + 47 + 120 log(d / 40) beyond. L0 is FS(1) unless fitted",
        _partitioned_db,
        _fit_partitioned,
        published=Estimate(),
    ),
    Model(
        "linear-attenuation",
        "Vesga, Contreras and Vesga, section 4.5",
        "FS(d) + a d; a is 0.47 dB/m unless fitted",
        _linear_attenuation_db,
        _fit_linear_attenuation,
        published=Estimate({"attenuation_db_per_m": 0.47}),
    ),
)
