"""Whether the signal falls with distance at all."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from fitting.estimation.doubts.line import chance_beyond
from fitting.statistics.arrays import Floats

_FEWEST_TO_JUDGE = 6
_CHANCE = 0.05
_LITTLE, _NEXT_TO_NOTHING = 0.3, 0.03  # shares of the variance
_CLEAR_RISE_DB = 4.0

MEANS_NOTHING, EXPLAINS_NOTHING = "so the fit means nothing", "The fit explains next to nothing"
RISING_CAUSES = (
    "Likely causes: the distances are not from this AP, the columns are out of step, a path loss was read as "
    "an RSSI or the reverse, or the laptop roamed to another AP."
)
FLAT_CAUSES = (
    "Check that each reading is beside its own distance and of one AP, and measure both much nearer and much "
    "farther."
)


@dataclass(frozen=True)
class Trend:
    gamma: float
    explained: float  # the share of the variance, where loss grows as it should
    rises: bool
    explains_nothing: bool

    @classmethod
    def of(cls, distance_m: Floats, loss_db: Floats, obstacles: Floats) -> Trend | None:
        """None at one distance. `obstacles` has a column for walls and one for floors."""
        x = 10 * np.log10(distance_m)
        if np.ptp(x) < 1e-6:
            return None
        gamma, explained, chance = _slope(x, loss_db)
        # Walls or floors may explain what distance does not, as where a far corridor is in plain sight.
        others = [_slope(column, loss_db) for column in obstacles.T if np.ptp(column) > 0]
        others = [found for found in others if found[0] > 0]
        held = np.column_stack([x, np.ones(len(x)), obstacles])
        excused = any(found[2] < _CHANCE for found in others) and (
            np.linalg.lstsq(held, loss_db, rcond=None)[0][0] > -1e-9
        )
        clear = chance > 1 - _CHANCE or (len(x) < _FEWEST_TO_JUDGE and explained > 0.5)
        rises = clear and -gamma * np.ptp(x) >= _CLEAR_RISE_DB and not excused
        best = max(found[1] for found in [(gamma, explained * (gamma > 0), chance), *others])
        by_luck = min([chance, *(found[2] * len(others) for found in others)]) > _CHANCE
        nothing = len(x) >= _FEWEST_TO_JUDGE and best < (_LITTLE if by_luck else _NEXT_TO_NOTHING)
        return cls(gamma, best, bool(rises), bool(nothing and not rises))


def voids_the_fit(doubts: Iterable[str]) -> bool:
    """Whether any is about the whole survey, and not one location or AP."""
    return any(MEANS_NOTHING in doubt or EXPLAINS_NOTHING in doubt for doubt in doubts)


def _slope(x: Floats, loss_db: Floats) -> tuple[float, float, float]:
    """The slope, the share of the variance that it explains, and the chance of one so steep by luck."""
    x, loss_db = x - x.mean(), loss_db - loss_db.mean()
    r = float(x @ loss_db / np.sqrt(max((x @ x) * (loss_db @ loss_db), 1e-12)))
    t = r * np.sqrt(max(len(x) - 2, 0) / max(1 - r**2, 1e-12))
    return float(x @ loss_db / (x @ x)), r**2, chance_beyond(t, len(x) - 2)
