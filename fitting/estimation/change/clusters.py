"""Finds the values that stand apart from the rest, alone or with their neighbours.

A wall dims several places by a few dB each, and none of them alone may stand out. So every neighbourhood is
held against the rest by a two-sample t test, with Bonferroni's allowance for their number: a scan statistic.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree
from scipy.special import stdtrit

from fitting.statistics.arrays import Floats, Indices, Mask

LEAST_VALUES = 5  # with fewer, their own scatter does not show the noise
LEAST_LOCAL_DB = 2.0  # a smaller local change is not worth telling of, however sure
LEAST_NOISE_DB = 0.3  # what rounding to whole dB leaves

_MOST_CENTRES = 150
_MOST_MEMBERS = 400
_MOST_CLUSTERS = 300
_MOST_HIDDEN = 6  # outliers that can hide each other by inflating the scatter
_HEAVY_TAILS = 15  # degrees of freedom: single readings stray further than a normal law allows


@dataclass(frozen=True, eq=False)
class _Cluster:
    members: Indices
    excess: float  # its t over the t that chance would reach


def neighbourhoods(rows: Indices, positions: Floats) -> Indices:
    """For each of some centres, the rows in order of distance from it."""
    centres = positions[:: 1 + (len(rows) - 1) // _MOST_CENTRES]
    nearest = KDTree(positions).query(centres, list(range(1, min(len(rows), _MOST_MEMBERS) + 1)))[1]
    return np.asarray(rows[nearest])


def standing_apart(values: Floats, weights: Floats, orders: Sequence[Indices], false_alarms: float) -> Mask:
    """A cluster is the start of a row of one of the `orders`, or a single value."""
    rest = np.ones(len(values), bool)
    singles = np.arange(len(values))[:, None]
    for turn in range(_MOST_CLUSTERS):
        found = _strongest(values, weights * rest, [singles, *orders], false_alarms)
        members = (
            found.members if found and found.excess > 1 else _hidden(values, weights * rest, false_alarms)
        )
        if not len(members):
            break
        group = np.isin(singles[:, 0], members)
        if turn == 0 and _is_the_unchanged_part(values, group):
            group = ~group
        # A neighbourhood is round and a change is not: a member that looks like the rest stays with them.
        inner, outer = (np.average(values[part], weights=weights[part]) for part in (group, rest & ~group))
        rest &= ~(group & (np.abs(values - inner) < np.abs(values - outer)))
    return ~rest


def _is_the_unchanged_part(values: Floats, group: Mask) -> bool:
    """A large part at no change beside a changed rest is not an offset that this part happens to undo."""
    sizeable = group.sum() >= max(3, 0.15 * len(values))
    return bool(sizeable and abs(values[group].mean()) < 0.25 * abs(values[~group].mean()))


def _hidden(values: Floats, weights: Floats, false_alarms: float) -> Indices:
    """Rosner's test: sets the worst values aside in turn, to see if one stands out without the others."""
    weights, aside = weights.copy(), []
    for _ in range(min(_MOST_HIDDEN, int((weights > 0).sum()) // 6)):
        found = _strongest(values, weights, [np.arange(len(values))[:, None]], false_alarms / 4)
        if found is None:
            break
        aside.append(found.members[0])
        if found.excess > 1:
            return np.array(aside)
        weights[found.members] = 0
    return np.empty(0, np.intp)


def _strongest(
    values: Floats, weights: Floats, orders: Sequence[Indices], false_alarms: float
) -> _Cluster | None:
    count, total = int((weights > 0).sum()), weights.sum()
    if count < LEAST_VALUES:
        return None
    off = values - values @ weights / total
    squares = off**2 @ weights
    # Neighbourhoods that differ by a member or two are hardly separate tries.
    tries = sum(len(order) * (1 + np.log2(order.shape[1])) for order in orders)
    best = None
    for order in orders:
        inside, sums = np.cumsum(weights[order], axis=1), np.cumsum((weights * off)[order], axis=1)
        sizes = np.cumsum(weights[order] > 0, axis=1)
        allowed = (sizes > 0) & (sizes <= count / 2) & ((sizes > 1) | (order.shape[1] == 1))
        spread = np.where(allowed, inside * (total - inside) / total, 1.0)
        explained = np.where(allowed & (np.abs(sums) >= LEAST_LOCAL_DB * spread), sums**2 / spread, 0.0)
        row, last = np.unravel_index(explained.argmax(), explained.shape)
        if not (most := explained[row, last]):
            continue
        noise = max((squares - most) / (count - 2), LEAST_NOISE_DB**2)
        freedom = min(count - 2, _HEAVY_TAILS * int(sizes[row, last]))
        excess = float((most / noise) ** 0.5 / -stdtrit(freedom, false_alarms / tries / 2))
        if best is None or excess > best.excess:
            members = order[row, : last + 1]
            best = _Cluster(members[weights[members] > 0], excess)
    return best
