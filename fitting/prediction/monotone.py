"""No wall or floor amplifies. A fit may say so by luck, or a curve may bend back beyond what was measured."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fitting.data.points import Input, Points
from fitting.statistics.arrays import Floats

AMPLIFIES = "The fit would have a wall or floor strengthen the signal here, so that one counts as 0 dB."
_STEPS = np.concatenate([np.arange(25.0), np.geomspace(25, 1000, 16).round()])


def shortfall_db(loss_db: Callable[[Points], Floats], points: Points, most_floors: float | None) -> Floats:
    """By how much each point's loss is less than it would be with some of its walls or floors taken away.

    The points must all give the same inputs. On a floor that was measured, a point with coordinates is a
    place of its own, and may well be better off than the one below it.
    """
    short_db = np.zeros(len(points))
    if (walled := points.walls > 0).any():
        short_db[walled] = _of_walls(loss_db, points.take(walled))
    unmapped = ~points.gives(Input.COORDINATES) | (points.floors > (most_floors or 0))
    if (apart := (points.floors > 0) & unmapped).any():
        short_db[apart] += _of_floors(loss_db, points.take(apart))
    return np.where(short_db > 1e-6, short_db, 0.0)


def with_floors(points: Points, floors: float) -> Points:
    """The same places and walls, with that many floors in the way."""
    ap_floor = points.floor_plan.aps[0].floor if points.floor_plan and points.floor_plan.aps else 0
    side = np.where(points.floor < ap_floor, -1, 1)
    return replace(points, floors=np.full(len(points), floors), floor=ap_floor + side * floors)


def with_walls(points: Points, counts: Floats) -> Points:
    """`counts` has a column for each of the points' materials, and one for walls of no given material."""
    typed = points.gives(Input.WALL_TYPES)
    by_type = {name: np.where(typed, counts[:, i], np.nan) for i, name in enumerate(points.walls_by_type)}
    return replace(points, walls=counts.sum(axis=1), walls_by_type=by_type)


def _of_walls(loss_db: Callable[[Points], Floats], points: Points) -> Floats:
    """Walls cost the same wherever they stand, so one place answers for all.

    The dearest few of any set of walls are found by adding them in order of their material's loss.
    """

    def probed(counts: Floats) -> Floats:
        return loss_db(with_walls(points.take(np.zeros(len(counts), np.intp)), counts))

    typed = [np.nan_to_num(count) for count in points.walls_by_type.values()]
    counts = np.column_stack([*typed, np.maximum(points.walls - sum(typed), 0)])
    sets, which = np.unique(counts, axis=0, return_inverse=True)
    order = np.argsort(-probed(np.eye(counts.shape[1])))
    before = np.empty_like(sets)
    before[:, order] = np.cumsum(sets[:, order], axis=1) - sets[:, order]
    steps = np.append(_STEPS[sets.sum(axis=1).max() > _STEPS], np.inf)
    paths = np.clip(steps[:, None, None] - before, 0, sets)
    distinct, again = np.unique(paths.reshape(-1, counts.shape[1]), axis=0, return_inverse=True)
    along_db = probed(distinct)[again].reshape(paths.shape[:2])
    return np.asarray(np.nan_to_num(np.fmax.reduce(along_db) - along_db[-1])[which.ravel()])


def _of_floors(loss_db: Callable[[Points], Floats], points: Points) -> Floats:
    own_db = loss_db(points)
    most_db = own_db.copy()
    for fewer in _STEPS[points.floors.max() > _STEPS]:
        rows = points.floors > fewer
        most_db[rows] = np.fmax(most_db[rows], loss_db(with_floors(points.take(rows), fewer)))
    return most_db - own_db
