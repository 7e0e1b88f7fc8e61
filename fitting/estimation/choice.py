"""Which of a fit's models answers a point when the user names none.

A prediction is for one setting, so the choice goes by the held-out error in a run's mean: a location's mean
hides that settings do not radiate what they say. The least error among two dozen models is partly luck, so a
model displaces `site` only by a lead that noise does not explain.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping
from itertools import combinations

import numpy as np

from fitting.data.points import Input
from fitting.data.training import Training
from fitting.estimation.comparison import Comparison, ModelFit, inputs_key, is_tied
from fitting.models import catalogue
from fitting.models.site.levels import reduced
from fitting.statistics.arrays import Floats

# With fewer locations than this, a standard error is itself too rough to judge a lead by.
ENOUGH_TO_RANK = 10
_CAUTIOUS = "site"
# By locations heard, the lead that it takes. Among few, one of two dozen rivals often leads by two by luck.
_STANDARD_ERRORS = (10, 20, 30), (4.0, 2.0, 1.0)


def choices(comparison: Comparison, training: Training) -> dict[str, str]:
    """The model to use for each set of inputs that a point may give, by `inputs_key`."""
    chosen = {}
    # A missed scan is far from every model, and would drown what the other locations say.
    judged = ~reduced(training).missed if comparison.run_squares else None
    for given in _input_sets(training):
        squares = {
            name: by_inputs[_key_among(by_inputs, given)][judged]
            for name, by_inputs in comparison.run_squares.items()
            if _allows(name, given)
        }
        if _CAUTIOUS in comparison.models:
            bar, heard = squares.get(_CAUTIOUS), int(training.heard.sum())
            squares = {n: s for n, s in squares.items() if bar is not None and _leads(s, bar, heard)}
        if squares or _CAUTIOUS in comparison.models:
            chosen[inputs_key(given)] = min(squares, key=lambda name: squares[name].mean(), default=_CAUTIOUS)
    return chosen


def preference(
    models: Mapping[str, ModelFit],
    chosen_by_inputs: Mapping[str, str],
    given: Collection[Input] = tuple(Input),
) -> list[str]:
    """The models that those inputs allow: the one chosen, then others for points that it cannot answer."""
    chosen = chosen_by_inputs.get(_key_among(chosen_by_inputs, given))

    def rank(name: str) -> tuple[bool, float, float]:
        model = models[name]
        by_inputs = model.held_out_by_inputs_db
        error_db = by_inputs.get(_key_among(by_inputs, given), model.held_out_run_rmse_db)
        error_db = model.held_out_rmse_db if error_db is None else error_db
        return name != chosen, math.inf if error_db is None else error_db, model.rmse_db or 0.0

    return sorted((name for name in models if _allows(name, given)), key=rank)


def _allows(name: str, given: Collection[Input]) -> bool:
    # A fit from a later release may hold models that this one lacks.
    return name in catalogue() and all(need in given for need in catalogue()[name].needs)


def _key_among(by_inputs: Mapping[str, object], given: Collection[Input]) -> str:
    known = {part for key in by_inputs for part in key.split("+")}
    return inputs_key(part for part in given if part in known)


def _input_sets(training: Training) -> Iterator[tuple[Input, ...]]:
    surveyed = [given for given in Input if training.places.gives(given).any()]
    implied = {Input.WALL_TYPES: Input.WALLS, Input.FLOOR_PLAN: Input.COORDINATES}
    for size in range(len(surveyed) + 1):
        for given in combinations(surveyed, size):
            if all(implied.get(part, part) in given for part in given):
                yield given


def _leads(squares: Floats, bar: Floats, heard: int) -> bool:
    """By a standard error, or by several while locations are few; or by having a quarter of the error."""
    if heard >= 4 and squares.mean() < bar.mean() / 4**2:
        return True
    return heard >= ENOUGH_TO_RANK and not is_tied(bar, squares, float(np.interp(heard, *_STANDARD_ERRORS)))
