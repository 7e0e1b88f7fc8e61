"""Which of a fit's models answers a point when the user names none."""

from __future__ import annotations

import math
from collections.abc import Collection
from typing import TYPE_CHECKING

from fitting.comparison import inputs_key
from fitting.models import catalogue
from fitting.points import Input

if TYPE_CHECKING:
    from fitting.result import Fit

# With fewer locations than this, the winner among two dozen models is mostly the luckiest.
ENOUGH_TO_RANK = 10
_CAUTIOUS = "site"


def held_out_db(fit: Fit, name: str, given: Collection[Input]) -> float | None:
    """The model's held-out error at points that give only those inputs.

    A prediction is for one setting, so this is the error in a run's mean. A location's mean averages the
    settings, and hides that they do not radiate what they say.
    """
    fitted = fit.models[name]
    surveyed = {part for key in fitted.held_out_by_inputs_db for part in key.split("+")}
    key = inputs_key(part for part in given if part in surveyed)
    return fitted.held_out_by_inputs_db.get(key, fitted.held_out_run_rmse_db or fitted.held_out_rmse_db)


def preference(fit: Fit, given: Collection[Input] = tuple(Input)) -> list[str]:
    """The models that those inputs allow, least held-out error first."""
    known = catalogue()  # a fit from a later release may hold models that this one lacks
    names = [
        name for name in fit.models if name in known and all(need in given for need in known[name].needs)
    ]

    def error_db(name: str) -> tuple[float, float]:
        held_out, in_sample = held_out_db(fit, name, given), fit.models[name].rmse_db
        return (math.inf if held_out is None else held_out, in_sample or 0.0)

    names.sort(key=error_db)
    if _CAUTIOUS in names and (fit.extent.heard_locations or ENOUGH_TO_RANK) < ENOUGH_TO_RANK:
        names.sort(key=lambda name: name != _CAUTIOUS)
    return names
