"""The three models that the TMB paper fits, by its method (section IV-B)."""

import numpy as np

from fitting.data.points import Input, Points
from fitting.data.training import Training
from fitting.errors import NotEnoughData
from fitting.models.definition import Estimate, Model
from fitting.statistics.arrays import Floats
from fitting.statistics.regression import bisquare_line, least_squares

_PAPER = "Adame, Carrascosa and Bellalta"


def _fit_log_distance(training: Training) -> Estimate:
    if "line" not in training.worked_out:
        training.worked_out["line"] = _robust_line(training)
    line: Estimate = training.worked_out["line"]
    return line


def _robust_line(training: Training) -> Estimate:
    """Robust regression over every packet of the locations with no wall."""
    places = training.places
    if not places.gives(Input.WALLS).any():
        raise NotEnoughData("needs each location's number of walls (a `walls` column, or a floor plan)")
    clear = ((places.walls == 0) & (places.floors == 0))[training.sample_location]
    if not clear.any():
        raise NotEnoughData("needs locations with no wall between them and the AP, at two distances or more")
    distance_m = places.distance_m[training.sample_location[clear]]
    line = bisquare_line(
        10 * np.log10(distance_m), training.sample_loss_db[clear], training.sample_packets[clear]
    )
    if line is None:
        raise NotEnoughData(
            f"needs locations with no wall at two distances or more; there is only {distance_m[0]:g} m"
        )
    notes = []
    if distance_m.max() < 2 * distance_m.min():
        notes.append(
            f"The locations with no wall span only {distance_m.min():g} to {distance_m.max():g} m, so L0 and "
            "gamma by the paper's method are poorly known. Measure one much nearer or farther."
        )
    return Estimate({"l0_db": line[0], "gamma": line[1]}, notes=tuple(notes))


def _fit_wall_factor(training: Training) -> Estimate:
    """k by least squares through the origin, over the locations' means."""
    line = _fit_log_distance(training)
    # The paper's building has one floor, and its formula has no term to carry another.
    used = training.heard & training.places.gives(Input.WALLS) & (training.places.floors == 0)
    places = training.places.take(used)
    k = least_squares({"k_db": places.walls}, training.loss_db[used] - _log_distance_db(line, places))
    undetermined = {} if k else {"k_db": "no location behind a wall was heard"}
    return Estimate({**line.parameters, **k}, undetermined, notes=line.notes)


def _fit_tmb(training: Training) -> Estimate:
    walled = _fit_wall_factor(training)
    places = training.places
    counted = places.gives(Input.WALLS) & (places.floors == 0)
    # The mean of the ratios, which is not the ratio of the sums.
    walls_per_m = float(np.mean(places.walls[counted] / places.distance_m[counted]))
    if walled.undetermined and walls_per_m > 0:
        raise NotEnoughData("needs a location behind a wall that was heard")
    return Estimate(
        {**walled.parameters, "walls_per_m": walls_per_m}, walled.undetermined, notes=walled.notes
    )


def _log_distance_db(estimate: Estimate, points: Points) -> Floats:
    return estimate.parameters["l0_db"] + 10 * estimate.parameters["gamma"] * np.log10(points.distance_m)


def _walls_db(estimate: Estimate, walls: Floats) -> Floats:
    return np.where(walls == 0, 0.0, estimate.parameters.get("k_db", np.nan) * walls)


def _wall_factor_db(estimate: Estimate, points: Points) -> Floats:
    return _log_distance_db(estimate, points) + _walls_db(estimate, points.walls)


def _tmb_db(estimate: Estimate, points: Points) -> Floats:
    walls = estimate.parameters["walls_per_m"] * points.distance_m
    return _log_distance_db(estimate, points) + _walls_db(estimate, walls)


def _published(rmse_db: float, **more: float) -> Estimate:
    """Table V. Its error stands in for the spread about the model, which the paper does not give."""
    return Estimate(
        {"l0_db": 54.12, "gamma": 2.06067, **more},
        state={"sigma_db": rmse_db, "distance_range_m": [1.0, 24.304], "most_walls": 5, "most_floors": 0},
    )


LOG_DISTANCE = Model(
    "log-distance",
    f"{_PAPER}, (4)",
    "L0 + 10 gamma log d",
    _log_distance_db,
    _fit_log_distance,
    _published(13.3454),
)
WALL_FACTOR = Model(
    "wall-factor",
    f"{_PAPER}, (5)",
    "L0 + 10 gamma log d + k W",
    _wall_factor_db,
    _fit_wall_factor,
    _published(4.8237, k_db=5.25),
    needs=(Input.WALLS,),
)
TMB = Model(
    "tmb",
    f"{_PAPER}, (6)",
    "L0 + 10 gamma log d + k (walls per metre) d",
    _tmb_db,
    _fit_tmb,
    _published(7.7283, k_db=5.25, walls_per_m=0.1467),
)
MODELS = (LOG_DISTANCE, WALL_FACTOR, TMB)
