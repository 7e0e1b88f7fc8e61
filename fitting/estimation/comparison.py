"""Fits each model, and scores it at locations that it was not fitted on."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Any

import numpy as np

from fitting.data.points import Input, Points
from fitting.data.sensitivity import run_limits
from fitting.data.training import Training
from fitting.errors import NotEnoughData
from fitting.models.definition import Estimate, Model
from fitting.models.log_normal import LOG_NORMAL
from fitting.models.standards import FREE_SPACE
from fitting.statistics.arrays import Floats, Indices, Mask
from fitting.wording import listed

NEEDS = {
    Input.WALLS: "needs each location's number of walls (a `walls` column, or a floor plan)",
    Input.WALL_TYPES: "needs walls by type (columns such as `walls_concrete`, or a floor plan)",
    Input.COORDINATES: "needs coordinates (`x_m` and `y_m`)",
    Input.FLOOR_PLAN: "needs a floor plan",
}


@dataclass(frozen=True)
class ModelFit:
    """One model on one survey. Errors are over the locations' mean loss, in dB; None where there is none."""

    estimate: Estimate
    rmse_db: float | None = None
    held_out_rmse_db: float | None = None
    mean_error_db: float | None = None  # the mean of the absolute errors
    max_error_db: float | None = None
    bias_db: float | None = None  # positive where the model expects more loss than there is
    held_out_run_rmse_db: float | None = None  # over the runs' means: what a prediction is off by
    # That error when a point lacks some of the model's optional inputs, by `inputs_key`.
    held_out_by_inputs_db: Mapping[str, float] = field(default_factory=dict)
    tied_with_best: bool = False
    intervals: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    statistics: Mapping[str, Any] = field(default_factory=dict)

    @property
    def parameters(self) -> Mapping[str, float]:
        return self.estimate.parameters

    @property
    def undetermined(self) -> Mapping[str, str]:
        """The parameters that the data cannot determine, each with the reason."""
        return self.estimate.undetermined

    @property
    def notes(self) -> tuple[str, ...]:
        return self.estimate.notes

    @property
    def errors_db(self) -> tuple[float | None, ...]:
        """In the order in which rankings show them."""
        in_sample = (self.rmse_db, self.mean_error_db, self.max_error_db)
        return self.held_out_rmse_db, *in_sample, self.held_out_run_rmse_db


@dataclass(frozen=True)
class Comparison:
    models: dict[str, ModelFit]  # least held-out error first
    skipped: dict[str, str]
    # Each location's mean squared held-out error in a run, silent ones included, by model and `inputs_key`.
    run_squares: dict[str, dict[str, Floats]] = field(default_factory=dict)


def inputs_key(inputs: Iterable[Input]) -> str:
    return "+".join(["distance", *sorted(inputs)])


def allowed(model: Model, points: Points) -> Mask:
    """The points that give what the model needs."""
    given = [np.ones(len(points), bool), *(points.gives(needed) for needed in model.needs)]
    return np.asarray(np.all(given, axis=0))


def usable(model: Model, training: Training) -> Training:
    """The locations that give what the model needs."""
    for needed in model.needs:
        if not (training.places.gives(needed) & training.heard).any():
            raise NotEnoughData(NEEDS[needed])
    given = allowed(model, training.places)
    return training if given.all() else training.take(given)


def estimate_on(model: Model, training: Training, whole: Estimate | None = None) -> Estimate:
    """`whole` is the estimate from all locations, if these are a fold of them."""
    training = usable(model, training)
    if not training.heard.any():
        raise NotEnoughData("needs a location that was heard")
    if whole is not None and model.fold_estimator:
        return model.fold_estimator(whole, training)
    return model.estimator(training) if model.estimator else model.published or Estimate()


def loss_at(model: Model, estimate: Estimate, points: Points) -> Floats:
    """The model's loss, NaN at the points that it cannot answer."""
    given = allowed(model, points)
    if given.all():
        return model.loss_db(estimate, points)
    loss_db = np.full(len(points), np.nan)
    if given.any():
        loss_db[given] = model.loss_db(estimate, points.take(given))
    return loss_db


def compare(
    models: Iterable[Model],
    training: Training,
    *,
    held_out: bool = True,
    progress: Callable[[str], None] = lambda doing: None,
) -> Comparison:
    folds = _folds(training) if held_out else []
    stand_in_db = _stand_in(training, folds)
    audible_db = run_limits(training)[0]
    fits: dict[str, ModelFit] = {}
    squares: dict[str, Floats] = {}
    run_squares: dict[str, dict[str, Floats]] = {}
    skipped: dict[str, str] = {}
    for model in models:
        progress(f"Fitting the model {model.name}")
        try:
            fit = _in_sample(model, training)
        except NotEnoughData as reason:
            skipped[model.name] = str(reason)
            continue
        fits[model.name], by_inputs = _held_out(model, fit, training, folds, stand_in_db)
        if by_inputs:
            squares[model.name] = _location_errors(training, next(iter(by_inputs.values()))) ** 2
            run_squares[model.name] = {
                key: _censored_squares(training, loss_db, audible_db) for key, loss_db in by_inputs.items()
            }
    ranked = sorted(fits, key=lambda name: squares[name].mean() if name in squares else np.inf)
    tied = {name for name in squares if is_tied(squares[name], squares[ranked[0]])}
    fits = {name: replace(fits[name], tied_with_best=name in tied) for name in ranked}
    return Comparison(fits, skipped, run_squares)


def held_out_loss_db(model: Model, whole: Estimate, training: Training) -> Floats:
    """Each run's loss from a fit that left its location out, as in `compare`; NaN where there is none."""
    return np.asarray(_cross_predict(model, len(training.runs), _folds(training), [()], whole)[0])


@dataclass(frozen=True)
class _Fold:
    kept: Training
    rows: Indices  # the runs that are left out
    points: Points


def _folds(training: Training) -> list[_Fold]:
    """One location at a time; in a large survey, every tenth or fifth in order of distance."""
    if training.heard.sum() < 3:
        return []
    n = len(training)
    count = n if n <= 30 else 10 if n <= 500 else 5
    fold_of = np.argsort(np.argsort(training.places.distance_m, kind="stable")) % count
    left_out = (np.flatnonzero(fold_of[training.run_location] == fold) for fold in range(count))
    return [
        _Fold(training.take(fold_of != fold), rows, training.runs.take(rows))
        for fold, rows in enumerate(left_out)
    ]


def _cross_predict(
    model: Model,
    runs: int,
    folds: list[_Fold],
    lacking: list[tuple[Input, ...]],
    whole: Estimate | None = None,
) -> Floats:
    """Each run's loss from the fit that left its location out: a row for each set of inputs withheld."""
    loss_db = np.full((len(lacking), runs), np.nan)
    for fold in folds:
        try:
            estimate = estimate_on(model, fold.kept, whole)
        except NotEnoughData:
            continue
        for row, withheld in enumerate(lacking):
            loss_db[row, fold.rows] = loss_at(model, estimate, fold.points.without(withheld))
    return loss_db


def _stand_in(training: Training, folds: list[_Fold]) -> Floats:
    """What a model is charged where it has no answer, so that it gains nothing by skipping hard locations."""
    loss_db = _cross_predict(LOG_NORMAL, len(training.runs), folds, [()])[0]
    return np.where(np.isnan(loss_db), FREE_SPACE.loss_db(Estimate(), training.runs), loss_db)


def _location_errors(training: Training, run_loss_db: Floats) -> Floats:
    return (training.location_means(run_loss_db) - training.loss_db)[training.heard]


def _rms(errors: Floats) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def _run_rms(training: Training, run_loss_db: Floats) -> float:
    """Over the heard runs, with each location counting once however many it has."""
    heard = training.run_packets > 0
    location = training.run_location[heard]
    squares = (run_loss_db - training.run_loss_db)[heard] ** 2
    return float(np.sqrt(np.average(squares, weights=1 / np.bincount(location)[location])))


def _censored_squares(training: Training, run_loss_db: Floats, audible_db: Floats) -> Floats:
    """No loss above what can be heard is told from another, so a model is not punished for far places being
    silent, nor flattered by their being left out."""
    silent = training.run_packets == 0
    measured_db = np.where(silent, audible_db, training.run_loss_db)
    most_db = np.where(np.isnan(audible_db), np.inf, np.fmax(audible_db, measured_db))
    squares = np.nan_to_num(np.minimum(run_loss_db, most_db) - measured_db) ** 2
    return np.bincount(training.run_location, squares) / np.bincount(training.run_location)


def _in_sample(model: Model, training: Training) -> ModelFit:
    estimate = estimate_on(model, training)
    errors_db = _location_errors(training, loss_at(model, estimate, training.runs))
    errors_db = errors_db[~np.isnan(errors_db)]
    if not len(errors_db):
        reasons = "; ".join(f"{name}: {why}" for name, why in estimate.undetermined.items())
        raise NotEnoughData(f"needs more varied locations ({reasons})")
    return ModelFit(
        estimate,
        rmse_db=_rms(errors_db),
        mean_error_db=float(np.abs(errors_db).mean()),
        max_error_db=float(np.abs(errors_db).max()),
        bias_db=float(errors_db.mean()),
        statistics=model.statistics(estimate, usable(model, training)) if model.statistics else {},
    )


def _held_out(
    model: Model, fit: ModelFit, training: Training, folds: list[_Fold], stand_in_db: Floats
) -> tuple[ModelFit, dict[str, Floats]]:
    """With the held-out errors filled in; and each run's held-out loss by `inputs_key`, all inputs first."""
    surveyed = [given for given in model.optional if training.places.gives(given).any()]
    lacking = [withheld for size in range(len(surveyed) + 1) for withheld in combinations(surveyed, size)]
    loss_db = _cross_predict(model, len(training.runs), folds, lacking, fit.estimate)
    unanswered = training.heard & np.isnan(training.location_means(loss_db[0]))
    if 2 * unanswered.sum() > training.heard.sum():
        return fit, {}
    estimate = fit.estimate
    if unanswered.any():
        names = listed([training.names[index] for index in np.flatnonzero(unanswered)])
        note = f"Its held-out error counts log-normal's where it had no answer: location {names}."
        estimate = replace(estimate, notes=(*estimate.notes, note))
    loss_db = np.where(np.isnan(loss_db), stand_in_db, loss_db)
    by_inputs = {
        inputs_key(set(surveyed) - set(withheld)): row for withheld, row in zip(lacking, loss_db, strict=True)
    }
    fit = replace(
        fit,
        estimate=estimate,
        held_out_rmse_db=_rms(_location_errors(training, loss_db[0])),
        held_out_run_rmse_db=_run_rms(training, loss_db[0]),
        held_out_by_inputs_db={
            key: _run_rms(training, row) for key, row in by_inputs.items() if model.optional
        },
    )
    return fit, by_inputs


def is_tied(squares: Floats, best_squares: Floats, errors: float = 1.0) -> bool:
    """Whether the gap to the best is within so many standard errors, location by location."""
    gaps = squares - best_squares
    return bool(gaps.mean() <= errors * gaps.std(ddof=1) / np.sqrt(len(gaps)) + 1e-12)
