"""How many samples it takes to tell two means apart, by a two-sided t test of two equal groups."""

import math
from bisect import bisect_left

from scipy import stats

from fitting.errors import FitError

_MOST = 10**8


def power_of(samples: int, effect: float, alpha: float = 0.05) -> float:
    """The chance of detecting `effect` (the difference in sigmas) with `samples` in each group."""
    freedom, shift = 2 * samples - 2, effect * math.sqrt(samples / 2)
    critical = stats.t.isf(alpha / 2, freedom)
    return float(stats.nct.sf(critical, freedom, shift) + stats.nct.sf(critical, freedom, -shift))


def samples_needed(effect: float, power: float = 0.8, alpha: float = 0.05) -> int:
    """The fewest independent samples in each group that detect `effect` with a chance of `power`."""
    if not 0 < effect <= 100:
        raise FitError(f"The effect is {effect:g}. Give the difference in sigmas, from above 0 to 100.")
    if not 0 < alpha < power < 1:
        raise FitError(f"Power is {power:g} and alpha {alpha:g}. They must obey 0 < alpha < power < 1.")
    enough = 2
    while power_of(enough, effect, alpha) < power:
        enough *= 2
        if enough > _MOST:
            raise FitError(f"An effect of {effect:g} takes tens of millions of samples. Give a larger one.")
    return bisect_left(range(enough), power, lo=2, key=lambda samples: power_of(samples, effect, alpha))
