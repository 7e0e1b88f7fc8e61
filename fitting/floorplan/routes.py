"""The least lossy routes from the AP, straight or around corners, on the AP's floor.

A route costs 20 log(length), its walls and its turns. That is not a sum over legs, so a corner keeps every
way of reaching it that some onward leg could prefer, and not only the cheapest.
"""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from fitting.floorplan.rays import crossed
from fitting.statistics.arrays import Floats, Indices, Mask

if TYPE_CHECKING:
    from fitting.floorplan.drawing import Drawing
    from fitting.floorplan.segments import Segments

MAX_CORNERS = 300
_MAX_TURNS = 12
_PAIRS_AT_ONCE = 100_000
_REMEMBERED_TARGETS = 4_000
_NEGLIGIBLE_DB = 1e-6
_NEAREST_M = 1e-6
_ROUGH_STEPS_DB = np.array([0, 1, 2, 3, 5, 8, 12, 18, 27, 40])


@dataclass(frozen=True, eq=False)
class Paths:
    """One route a row. `walls` and `turns` (in right angles) have a column for each material."""

    length_m: Floats  # on the plan
    walls: Floats
    turns: Floats


@dataclass(frozen=True, eq=False)
class _Arrivals:
    """Routes that end at a node: the AP, which is node 0, or a corner."""

    node: Indices
    heading: Floats
    length_m: Floats
    penalty_db: Floats  # of walls and turns
    walls: Floats
    turns: Floats

    def take(self, rows: Indices | Mask) -> _Arrivals:
        return _Arrivals(*(getattr(self, column.name)[rows] for column in fields(self)))

    def joined(self, other: _Arrivals) -> _Arrivals:
        names = [column.name for column in fields(self)]
        return _Arrivals(*(np.concatenate([getattr(self, name), getattr(other, name)]) for name in names))


class Routes:
    """Holds the geometry that does not depend on the losses, so that a fit can search again and again."""

    def __init__(self, plan: Drawing, segments: Segments) -> None:
        self._materials = len(plan.materials)
        self._segments = segments.take(segments.floor == plan.ap_floor)
        corners_m, material = self._segments.corners()
        away_m = np.linalg.norm(corners_m - plan.ap_xy_m, axis=1)
        nearest = np.argsort(away_m, kind="stable")[:MAX_CORNERS]
        # How far from the AP the corners were kept, where some had to go.
        self.reach_m = float(away_m[nearest[-1]]) if len(away_m) > MAX_CORNERS else None
        self._nodes_m = np.vstack([plan.ap_xy_m, corners_m[nearest]])
        self._corner_material = np.vstack(
            [np.zeros(self._materials), np.eye(self._materials)[material[nearest]]]
        )
        self._between = self._legs(self._nodes_m), self._traced(self._nodes_m)
        self._remembered: dict[bytes, NDArray[np.float32]] = {}
        self._arrivals = lru_cache(maxsize=128)(self._search)

    def best(
        self, targets_m: Floats, wall_db: Floats, turn_db: Floats, rise_m2: Floats, *, rough: bool = False
    ) -> Paths:
        """The losses are by material, and not negative. `rise_m2` is each gap in height, squared.

        `rough` chooses among the routes found for losses near these, which many calls can share.
        """
        arrivals = self._arrivals(*(tuple(_rounded(each) if rough else each) for each in (wall_db, turn_db)))
        arrivals = replace(arrivals, penalty_db=arrivals.walls @ wall_db + arrivals.turns @ turn_db)
        count = len(targets_m)
        paths = Paths(np.zeros(count), *np.zeros((2, count, self._materials)))
        step = max(_PAIRS_AT_ONCE // len(arrivals.node), 1)
        for first in range(0, count, step):
            rows = slice(first, first + step)
            walls = self._walls_to(targets_m[rows], remember=count <= _REMEMBERED_TARGETS)
            legs = self._legs(targets_m[rows])
            turn, length_m, penalty_db = self._onward(arrivals, legs, walls @ wall_db, turn_db)
            way = np.argmin(penalty_db + 10 * np.log10(length_m**2 + rise_m2[rows]), axis=0)
            target, node = np.arange(len(way)), arrivals.node[way]
            paths.length_m[rows] = length_m[way, target]
            paths.walls[rows] = arrivals.walls[way] + walls[node, target]
            paths.turns[rows] = arrivals.turns[way] + turn[way, target, None] * self._corner_material[node]
        return paths

    def _legs(self, targets_m: Floats) -> tuple[Floats, Floats]:
        """Nodes by targets: the length and the heading."""
        legs = targets_m @ (1, 1j) - (self._nodes_m @ (1, 1j))[:, None]
        return np.maximum(np.abs(legs), _NEAREST_M), np.angle(legs)

    def _traced(self, targets_m: Floats) -> NDArray[np.float32]:
        """Nodes by targets by materials: the walls crossed."""
        step = max(_PAIRS_AT_ONCE // (4 * len(targets_m) + len(self._segments)), 1)
        counts = [
            crossed(self._segments, self._nodes_m[first : first + step], targets_m).totals(
                self._segments.material, self._materials
            )
            for first in range(0, len(self._nodes_m), step)
        ]
        shape = len(self._nodes_m), len(targets_m), self._materials
        return np.concatenate(counts, dtype=np.float32).reshape(shape)

    def _walls_to(self, targets_m: Floats, *, remember: bool) -> NDArray[np.float32]:
        if not remember:
            return self._traced(targets_m)
        if len(self._remembered) > 2 * _REMEMBERED_TARGETS:
            self._remembered.clear()
        keys = [target.tobytes() for target in targets_m]
        if new := {key: row for row, key in enumerate(keys) if key not in self._remembered}:
            traced = self._traced(targets_m[list(new.values())])
            self._remembered.update(zip(new, traced.swapaxes(0, 1), strict=True))
        return np.stack([self._remembered[key] for key in keys], axis=1)

    def _onward(
        self, arrivals: _Arrivals, legs: tuple[Floats, Floats], walls_db: Floats, turn_db: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """Arrivals by targets, after one more leg: the turn into it, the whole length and the penalty."""
        node = arrivals.node
        turn = _right_angles(legs[1][node], arrivals.heading[:, None])
        turning_db = turn * (self._corner_material @ turn_db)[node, None]
        penalty_db = arrivals.penalty_db[:, None] + walls_db[node] + turning_db
        return turn, arrivals.length_m[:, None] + legs[0][node], penalty_db

    def _search(self, wall_db: tuple[float, ...], turn_db: tuple[float, ...]) -> _Arrivals:
        """Adds one leg a round, until no corner is reached in a new way that is worth keeping."""
        legs, walls = self._between
        walls_db, rate_db = walls @ np.array(wall_db), self._corner_material @ np.array(turn_db)
        kept = fresh = _Arrivals(np.zeros(1, np.intp), *np.zeros((3, 1)), *np.zeros((2, 1, self._materials)))
        for _ in range(_MAX_TURNS):
            turn, length_m, penalty_db = self._onward(fresh, legs, walls_db, np.array(turn_db))
            heading = legs[1][fresh.node]
            hopeful = fresh.node[:, None] != np.arange(len(rate_db))
            hopeful[:, 0] = False
            if len(kept.node) > 1:
                # Most fall to the cheapest arrival so far, which spares comparing them all in pairs.
                order = np.lexsort((kept.penalty_db + 20 * np.log10(kept.length_m + _NEAREST_M), kept.node))
                cheapest = kept.take(order[np.searchsorted(kept.node[order], np.arange(len(rate_db)))])
                hopeful &= ~_outdoes(cheapest, heading, length_m, penalty_db, rate_db)
            way, node = np.nonzero(hopeful)
            found = _Arrivals(
                node,
                heading[way, node],
                length_m[way, node],
                penalty_db[way, node],
                fresh.walls[way] + walls[fresh.node[way], node],
                fresh.turns[way] + turn[way, node, None] * self._corner_material[fresh.node[way]],
            )
            both = kept.joined(found)
            worthy = _not_outdone(both, rate_db)
            kept, fresh = both.take(worthy), found.take(worthy[len(kept.node) :])
            if not len(fresh.node):
                break
        return kept


def _rounded(losses_db: Floats) -> Floats:
    return np.asarray(_ROUGH_STEPS_DB[np.abs(losses_db[:, None] - _ROUGH_STEPS_DB).argmin(axis=1)], float)


def _right_angles(heading: Floats, other: Floats) -> Floats:
    return np.asarray(2 - np.abs(np.abs(heading - other) * (2 / np.pi) - 2))


def _outdoes(
    rival: _Arrivals, heading: Floats, length_m: Floats, penalty_db: Floats, rate_db: Floats
) -> Mask:
    """Whether the rival is no worse for any onward leg, even after turning to the other's heading."""
    longer_db = 20 * np.log10(np.maximum(rival.length_m / np.maximum(length_m, _NEAREST_M), 1))
    turning_db = rate_db * _right_angles(rival.heading, heading)
    return np.asarray(rival.penalty_db + turning_db + longer_db <= penalty_db + _NEGLIGIBLE_DB)


def _not_outdone(arrivals: _Arrivals, rate_db: Floats) -> Mask:
    """Each round keeps the cheapest arrival that is left at each node, and drops those that it outdoes."""
    worthy = np.zeros(len(arrivals.node), bool)
    cost_db = arrivals.penalty_db + 20 * np.log10(arrivals.length_m + _NEAREST_M)
    left = np.lexsort((cost_db.round(6), arrivals.node))
    while len(left):
        rest = arrivals.take(left)
        first = np.searchsorted(rest.node, rest.node)
        worthy[left[first]] = True
        left = left[
            ~_outdoes(rest.take(first), rest.heading, rest.length_m, rest.penalty_db, rate_db[rest.node])
        ]
    return worthy
