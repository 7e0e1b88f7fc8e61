"""Chooses, among candidate places, those whose APs cover the most."""

from collections.abc import Iterator, Sequence

import numpy as np

from fitting.planning.coverage.odds import Odds, Reaches
from fitting.statistics.arrays import Floats

_PASSES = 6
_TRIED_AS_FIRST = 400


def choices(now: Odds, candidates: Reaches, weights: Floats) -> Iterator[list[int]]:
    """The best one candidate, then the best two, and so on: rows, with the greatest gain first.

    Adding the best next one alone goes wrong, since one AP belongs in the middle of a floor and two do not.
    So every pair is tried, and beyond two each AP in turn moves to where it does most, until none moves.
    """
    chosen: list[int] = []
    for count in range(1, len(candidates.first) + 1):
        if count == 2:
            chosen = _best_pair(now, candidates, weights)
        else:
            chosen = [*chosen, _best_beside(chosen, now, candidates, weights)[0]]
            chosen = _settled(chosen, now, candidates, weights)
        yield _by_gain(chosen, now, candidates, weights)


def _worth_beside(others: Sequence[int], now: Odds, candidates: Reaches, weights: Floats) -> Floats:
    for row in others:
        now = now.with_ap(candidates, row)
    worth = now.worth(candidates, weights)
    worth[list(others)] = -np.inf
    return worth


def _best_beside(others: Sequence[int], now: Odds, candidates: Reaches, weights: Floats) -> tuple[int, float]:
    worth = _worth_beside(others, now, candidates, weights)
    return int(worth.argmax()), float(worth.max())


def _best_pair(now: Odds, candidates: Reaches, weights: Floats) -> list[int]:
    firsts = np.argsort(-now.worth(candidates, weights), kind="stable")[:_TRIED_AS_FIRST].tolist()
    pairs = [(first, *_best_beside([first], now, candidates, weights)) for first in firsts]
    return list(max(pairs, key=lambda pair: pair[2])[:2])


def _settled(chosen: list[int], now: Odds, candidates: Reaches, weights: Floats) -> list[int]:
    for _ in range(_PASSES):
        before = list(chosen)
        for index, row in enumerate(before):
            worth = _worth_beside(chosen[:index] + chosen[index + 1 :], now, candidates, weights)
            if worth.max() > worth[row] + 1e-9:
                chosen[index] = int(worth.argmax())
        if chosen == before:
            break
    return chosen


def _by_gain(chosen: Sequence[int], now: Odds, candidates: Reaches, weights: Floats) -> list[int]:
    left, ordered = list(chosen), []
    while left:
        ordered.append(left.pop(int(now.worth(candidates, weights)[left].argmax())))
        now = now.with_ap(candidates, ordered[-1])
    return ordered
