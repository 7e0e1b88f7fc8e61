"""Linear estimators that say which coefficients the data leaves open."""

from collections.abc import Mapping

import numpy as np

from fitting.statistics.arrays import Floats

_TUKEY = 4.685
_MAD_OF_NORMAL = 0.6745


def least_squares(
    terms: Mapping[str, Floats], target: Floats, weights: Floats | None = None
) -> dict[str, float]:
    """The coefficient of each term that the data determines. Those that it cannot tell apart are left out."""
    if not terms or not len(target):
        return {}
    root = np.ones(len(target)) if weights is None else np.sqrt(weights)
    design = np.column_stack(list(terms.values())) * root[:, None]
    scale = np.linalg.norm(design, axis=0)
    scale[scale == 0] = 1.0
    left, singular, right = np.linalg.svd(design / scale, full_matrices=False)
    kept = singular > 1e-8 * max(singular[0], 1e-300)
    solution = right[kept].T @ (left[:, kept].T @ (target * root) / singular[kept]) / scale
    # A coefficient is determined when its own axis lies wholly in the row space of the design.
    determined = (right[kept] ** 2).sum(axis=0) > 1 - 1e-8
    return {name: float(value) for name, value, ok in zip(terms, solution, determined, strict=True) if ok}


def weighted_median(values: Floats, counts: Floats) -> float:
    """The median of `values` repeated `counts` times."""
    order = np.argsort(values)
    reached = np.cumsum(counts[order])
    low, high = (np.searchsorted(reached, reached[-1] / 2, side) for side in ("left", "right"))
    return float(values[order[low]] + values[order[min(high, len(order) - 1)]]) / 2


def straight_line(x: Floats, y: Floats, weights: Floats) -> tuple[float, float] | None:
    """Intercept and slope by weighted least squares, or None if the weight lies on one x."""
    total = weights.sum()
    if total <= 0:
        return None
    mean_x, mean_y = weights @ x / total, weights @ y / total
    spread = weights @ (x - mean_x) ** 2
    if spread < 1e-12 * total:
        return None
    slope = weights @ ((x - mean_x) * (y - mean_y)) / spread
    return float(mean_y - slope * mean_x), float(slope)


def bisquare_line(x: Floats, y: Floats, counts: Floats) -> tuple[float, float] | None:
    """Intercept and slope by Tukey's bisquare, as if each point were there `counts` times."""
    line = straight_line(x, y, counts)
    for _ in range(100):
        if line is None:
            break
        residual = y - line[0] - line[1] * x
        scale = weighted_median(np.abs(residual), counts) / _MAD_OF_NORMAL
        if scale < 1e-9:  # most points lie exactly on the line
            break
        closeness = np.clip(1 - (residual / (_TUKEY * scale)) ** 2, 0, None)
        better = straight_line(x, y, counts * closeness**2)
        if better is None:
            break
        line, moved = better, abs(better[0] - line[0]) + abs(better[1] - line[1])
        if moved < 1e-6:
            break
    return line
