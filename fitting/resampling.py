"""Intervals on a model's parameters, by resampling locations: the packets of one are not independent."""

from collections.abc import Mapping

import numpy as np

from fitting.errors import NotEnoughData
from fitting.model import Estimate, Model
from fitting.training import Training

LEVEL = 0.9
_FEWEST_LOCATIONS = 4
_RESAMPLES = 100

Intervals = dict[str, tuple[float, float]]


def parameter_intervals(model: Model, training: Training, estimate: Estimate) -> Intervals:
    """The 90 % interval of each parameter that most resamples determine. The same data gives the same."""
    if model.estimator is None or training.heard.sum() < _FEWEST_LOCATIONS:
        return {}
    random = np.random.default_rng(0)
    draws: dict[str, list[float]] = {name: [] for name in estimate.parameters}
    for chosen in random.integers(len(training), size=(_RESAMPLES, len(training))):
        if not training.heard[chosen].any():
            continue
        try:
            parameters = model.estimator(training.take(chosen)).parameters
        except NotEnoughData:
            continue
        for name in draws.keys() & parameters.keys():
            draws[name].append(parameters[name])
    intervals = {}
    for name, values in draws.items():
        if 2 * len(values) >= _RESAMPLES:
            low, high = np.quantile(values, [(1 - LEVEL) / 2, (1 + LEVEL) / 2])
            value = estimate.parameters[name]
            intervals[name] = (min(float(low), value), max(float(high), value))
    return intervals


def shared_intervals(intervals: Mapping[str, tuple[float, float]], estimate: Estimate) -> Intervals:
    """For a model whose parameters are the first steps of the one that was resampled."""
    return {name: intervals[name] for name in estimate.parameters if name in intervals}
