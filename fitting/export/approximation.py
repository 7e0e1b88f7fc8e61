"""The coefficients with the least worst error, for a simulator that cannot hold a model as it is."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from scipy.optimize import linprog, minimize

from fitting.statistics.arrays import Floats

EXACT_DB = 0.005


def minimax(design: Floats, loss_db: Floats) -> tuple[Floats, float]:
    """The coefficients of the design's columns, and the worst error that they leave."""
    closest = np.linalg.lstsq(design, loss_db)[0].astype(float)
    if (worst_db := float(np.abs(design @ closest - loss_db).max())) < EXACT_DB / 10:
        return closest, worst_db
    slack = -np.ones((len(design), 1))
    solved = linprog(
        np.append(np.zeros(design.shape[1]), 1.0),
        A_ub=np.block([[design, slack], [-design, slack]]),
        b_ub=np.concatenate([loss_db, -loss_db]),
        bounds=(None, None),
    )
    if solved.x is None:
        return closest, worst_db
    return solved.x[:-1], float(solved.x[-1])


def slopes_design(distance_m: Floats, breakpoints_m: Sequence[float] | Floats = ()) -> Floats:
    """Columns for the loss at 1 m and for each exponent of a continuous line in log distance."""
    x = 10 * np.log10(distance_m)
    reached = [np.minimum(x, 10 * np.log10(each)) for each in breakpoints_m]
    return np.column_stack([np.ones(len(x)), *np.diff([np.zeros(len(x)), *reached, x], axis=0)])


def best_breakpoints(distance_m: Floats, loss_db: Floats) -> Floats:
    """Of three slopes. Least squares finds a model's own sharply; failing that, the worst error decides."""
    low, high = np.log(distance_m[[1, -2]])

    def breakpoints_m(logs: Floats) -> Floats:
        first, second = np.sort(logs.clip(low, high))
        return np.exp([first, max(second, first + 0.01)])

    def squares(logs: Floats) -> float:
        design = slopes_design(distance_m, breakpoints_m(logs))
        return float(((design @ np.linalg.lstsq(design, loss_db)[0] - loss_db) ** 2).sum())

    def worst_db(logs: Floats) -> float:
        return minimax(slopes_design(distance_m[::3], breakpoints_m(logs)), loss_db[::3])[1]

    start = min(map(np.array, combinations(np.linspace(low, high, 18)[1:-1], 2)), key=squares)
    logs = minimize(squares, start, method="Nelder-Mead", options={"xatol": 1e-6, "fatol": 1e-10}).x
    if worst_db(logs) > EXACT_DB:
        logs = minimize(worst_db, logs, method="Nelder-Mead", options={"maxfev": 40}).x
    return breakpoints_m(logs)
