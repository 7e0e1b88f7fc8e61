"""What a path loss model is."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from fitting.data.phy import SPEED_OF_LIGHT_M_S
from fitting.data.points import Input, Points
from fitting.data.training import Training
from fitting.statistics.arrays import Floats


@dataclass(frozen=True)
class Estimate:
    """A model's parameters, fitted or published."""

    parameters: Mapping[str, float] = field(default_factory=dict)
    # Parameters that the data cannot determine, each with the reason. They are not among `parameters`.
    undetermined: Mapping[str, str] = field(default_factory=dict)
    # Anything else that the formula needs, as JSON values. It is saved in the fit file.
    state: Mapping[str, Any] = field(default_factory=dict)
    # What a user should be told about this fit.
    notes: tuple[str, ...] = ()

    @cached_property
    def worked_out(self) -> dict[str, Any]:
        """Where a formula keeps what it derives from `state`, between calls. It is not saved."""
        return {}


@dataclass(frozen=True)
class Model:
    name: str
    source: str
    formula: str
    # NaN for a point that needs a parameter which the estimate lacks.
    loss_db: Callable[[Estimate, Points], Floats]
    # None for a model with nothing to fit. It is given only locations that have what the model needs, and
    # raises NotEnoughData if they do not suffice. It runs once for each fold, so it must be quick.
    estimator: Callable[[Training], Estimate] | None = None
    published: Estimate | None = None
    needs: tuple[Input, ...] = ()
    # Inputs that improve the answer where a point gives them.
    optional: tuple[Input, ...] = ()
    # The standard deviation of a new run's mean about `loss_db`, for a model that knows it point by point.
    sigma_db: Callable[[Estimate, Points], Floats] | None = None
    # Both at once, where that halves the work.
    loss_and_sigma_db: Callable[[Estimate, Points], tuple[Floats, Floats]] | None = None
    # A quicker estimator for a fold, whose estimate need only give `loss_db`. It gets the whole survey's.
    fold_estimator: Callable[[Estimate, Training], Estimate] | None = None
    # The parameters under many resamples at once, given how often each location is drawn: a row for each.
    # Without it, intervals come from running the estimator on every resample.
    resampler: Callable[[Training, Floats], Mapping[str, Floats]] | None = None
    # Statistics of the final fit, as JSON values.
    statistics: Callable[[Estimate, Training], Mapping[str, Any]] | None = None


def free_space_db(distance_m: Floats | float, frequency_mhz: Floats | float) -> Floats:
    return np.asarray(20 * np.log10(4e6 * np.pi * distance_m * frequency_mhz / SPEED_OF_LIGHT_M_S))
