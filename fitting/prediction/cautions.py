"""What anyone who uses a fit should be told again: the reasons to distrust its data."""

import numpy as np

from fitting.estimation.doubts.trend import EXPLAINS_NOTHING, FLAT_CAUSES, MEANS_NOTHING, RISING_CAUSES
from fitting.estimation.result import Fit

_NEXT_TO_NOTHING = 0.03


def doubts_of(fit: Fit | None) -> tuple[str, ...]:
    """Those that it holds. A fit that was saved without any is judged by its own line."""
    if fit is None or fit.doubts or "log-normal" not in fit.models:
        return fit.doubts if fit else ()
    line = fit.models["log-normal"]
    if fit.extent.most_walls or fit.extent.most_floors:  # they may explain what distance does not
        gammas = [model.parameters.get("gamma", -np.inf) for model in fit.models.values()]
        if max(gammas) > 0 and (line.statistics.get("r2") or 0) < 0.5:
            return ()
    if line.parameters["gamma"] < 0:
        return (f"The signal rises with distance, {MEANS_NOTHING}. {RISING_CAUSES}",)
    if (r2 := line.statistics.get("r2")) is not None and r2 < _NEXT_TO_NOTHING:
        return (f"{EXPLAINS_NOTHING} (R2 {r2:.2f}). {FLAT_CAUSES}",)
    return ()
