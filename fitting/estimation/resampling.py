"""Intervals on a model's parameters, by resampling locations: the packets of one are not independent."""

import math
from collections.abc import Mapping

import numpy as np

from fitting.data.training import Training
from fitting.errors import NotEnoughData
from fitting.models.definition import Estimate, Model
from fitting.statistics.arrays import Floats, Indices
from fitting.statistics.gaussian import student_90

LEVEL = 0.9
_FEWEST_LOCATIONS = 4
_REFITS = 100
# A model that resamples in one batch gets more, as far as this many locations in all allow.
_BATCHED, _BATCH_LOCATIONS = 400, 200_000

Intervals = dict[str, tuple[float, float]]


def parameter_intervals(model: Model, training: Training, estimate: Estimate) -> Intervals:
    """The 90 % interval of each parameter that most resamples determine. The same data gives the same."""
    heard, count = int(training.heard.sum()), len(training)
    if model.estimator is None or heard < _FEWEST_LOCATIONS:
        return {}
    resamples = int(np.clip(_BATCH_LOCATIONS // count, _REFITS, _BATCHED)) if model.resampler else _REFITS
    chosen = np.random.default_rng(0).integers(count, size=(resamples, count))
    chosen = chosen[training.heard[chosen].any(axis=1)]
    if model.resampler:
        values = model.resampler(
            training, np.array([np.bincount(row, minlength=count) for row in chosen], float)
        )
    else:
        values = _refitted(model, training, chosen, estimate)

    intervals = {}
    for name, value in estimate.parameters.items():
        if name in values and 2 * len(found := values[name][np.isfinite(values[name])]) >= resamples:
            tail = _tail(heard, len(estimate.parameters))
            low, high = np.quantile(found, [tail, 1 - tail])
            intervals[name] = (min(float(low), value), max(float(high), value))
    return intervals


def shared_intervals(intervals: Mapping[str, tuple[float, float]], estimate: Estimate) -> Intervals:
    """For a model whose parameters are the first steps of the one that was resampled."""
    return {name: intervals[name] for name in estimate.parameters if name in intervals}


def _refitted(model: Model, training: Training, chosen: Indices, estimate: Estimate) -> Mapping[str, Floats]:
    assert model.estimator
    values = {name: np.full(len(chosen), np.nan) for name in estimate.parameters}
    for index, locations in enumerate(chosen):
        try:
            parameters = model.estimator(training.take(locations)).parameters
        except NotEnoughData:
            continue
        for name in values.keys() & parameters.keys():
            values[name][index] = parameters[name]
    return values


def _tail(locations: int, parameters: int) -> float:
    """The share to cut from each end. Plain percentiles are too narrow for few locations, as z is for t."""
    freedom = max(locations - parameters + 1, 2)
    return math.erfc(student_90(freedom) * math.sqrt(locations / freedom / 2)) / 2
