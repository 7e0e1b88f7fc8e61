"""Chooses, among candidate places, those whose APs cover the most."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from fitting.floorplan.drawing import Ap
from fitting.planning.coverage.odds import Odds, Reaches
from fitting.statistics.arrays import Floats

_PASSES = 6
_RESTARTS, _MOST_RESTARTED = 8, 10
_TRIED_AS_FIRST = 400


class Placement:
    """Adding the best next AP alone goes wrong, since one AP belongs in the middle of a floor and two do not.

    So every pair is tried. Beyond two, each AP in turn moves to where it does most, until none moves; that
    too can stick, so it starts from several arrangements.
    """

    def __init__(
        self, now: Odds, weights: Floats, candidates: Sequence[Ap], reach: Callable[[Sequence[Ap]], Reaches]
    ) -> None:
        self._now, self._weights, self._reach = now, weights, reach
        self._candidates, self._reaches = list(candidates), reach(candidates)
        self._chosen: list[int] = []

    def growing(self) -> Iterator[int]:
        """Chooses the best one candidate, then the best two, and so on."""
        random = np.random.default_rng(0)
        while (count := len(self._chosen) + 1) <= len(self._candidates):
            if count == 2:
                self._chosen = self._best_pair()
            else:
                starts = [[*self._chosen, int(self._worth_beside(self._chosen).argmax())]]
                if 2 < count <= _MOST_RESTARTED:
                    starts += [
                        random.permutation(len(self._candidates))[:count].tolist() for _ in range(_RESTARTS)
                    ]
                self._chosen = max(map(self._settled, starts), key=self._share_with)
            yield count

    def consider(self, more: Sequence[Ap]) -> None:
        """Further candidates, to which those chosen may move."""
        if new := [ap for ap in dict.fromkeys(more) if ap not in {*self._candidates}]:
            self._candidates += new
            self._reaches = self._reaches.joined(self._reach(new))
            self._chosen = self._settled(self._chosen)

    @property
    def share(self) -> float:
        return self._share_with(self._chosen)

    @property
    def aps(self) -> list[Ap]:
        """Those chosen, the greatest gain first."""
        left, ordered = list(self._chosen), list[int]()
        while left:
            ordered.append(left.pop(int(self._worth_beside(ordered)[left].argmax())))
        return [self._candidates[row] for row in ordered]

    def _with(self, rows: Sequence[int]) -> Odds:
        odds = self._now
        for row in rows:
            odds = odds.with_ap(self._reaches, row)
        return odds

    def _share_with(self, rows: Sequence[int]) -> float:
        return float(self._with(rows).covered @ self._weights)

    def _worth_beside(self, others: Sequence[int]) -> Floats:
        worth = self._with(others).worth(self._reaches, self._weights)
        worth[list(others)] = -np.inf
        return worth

    def _best_pair(self) -> list[int]:
        firsts = np.argsort(-self._worth_beside([]), kind="stable")[:_TRIED_AS_FIRST]
        worths = np.array([self._worth_beside([first]) for first in firsts])
        first, second = np.unravel_index(worths.argmax(), worths.shape)
        return [int(firsts[first]), int(second)]

    def _settled(self, start: Sequence[int]) -> list[int]:
        chosen = list(start)
        for _ in range(_PASSES):
            before = list(chosen)
            for index, row in enumerate(before):
                worth = self._worth_beside(chosen[:index] + chosen[index + 1 :])
                if worth.max() > worth[row] + 1e-9:
                    chosen[index] = int(worth.argmax())
            if chosen == before:
                break
        return chosen
