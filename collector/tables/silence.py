"""Levels as they were written: numbers that stand for silence, and RSSI without its minus."""

import numpy as np

from collector.tables.dialect import NO_SILENCE, Dialect
from collector.tables.problems import Warn
from fitting.wording import counted

# No receiver reports these, so among real readings they can only be marks.
_IMPOSSIBLE = (100, 127, 200, 255, 999, 9999, -128, -150, -200, -255, -999, -1000, -9999)
_SLIPS = (0, 1)  # marks too, but one or two of them may as well be slips of the keyboard
_FLOORS_DBM = (-100, -105, -110, -120, -127)  # a receiver may really report these
MARKS = (*_IMPOSSIBLE, *_SLIPS, *_FLOORS_DBM)
_NEAR_DB = 3
_FAR_DB = 15
_SPIKE = 5


def rssi_dbm(written: np.ndarray, dialect: Dialect, where: object, warn: Warn) -> np.ndarray:
    """NaN where nothing was heard. Values that are impossible and no mark are left for the caller."""
    levels = -np.abs(written) + 0.0 if dialect.unsigned_rssi else written
    if dialect.not_heard == NO_SILENCE:
        return levels
    if dialect.not_heard is not None:
        mark = float(dialect.not_heard)
        return np.where(levels == (-abs(mark) if dialect.unsigned_rssi else mark), np.nan, levels)
    values, cells = np.unique(levels[~np.isnan(levels)], return_counts=True)
    marks = [value for value in MARKS if value in values and _is_mark(value, values, cells, written.ndim > 1)]
    for value in (value for value in _FLOORS_DBM if value in values and value not in marks):
        if not _neighbours(value, values, cells) and not np.isnan(levels).any():
            warn(
                f"{where}: {value} is read as a level that was measured. If it stands for silence, add "
                f"--not-heard {value}; if not, --not-heard none."
            )
    silent = np.isin(levels, marks)
    if marks:
        shown = " and ".join(f"{value:g}" for value in np.unique(written[silent]))
        warn(
            f"{where}: {shown} is taken to mean not heard, in {counted(int(silent.sum()), 'cell')}. If that "
            "is wrong, give --not-heard none, or the number that does."
        )
    return np.where(silent, np.nan, levels)


def _is_mark(value: float, values: np.ndarray, cells: np.ndarray, wide: bool) -> bool:
    real = (values < 0) & (values > -128) & ~np.isin(values, MARKS)
    count = int(cells[values == value].sum())
    if not real.any():
        return False
    if value not in _FLOORS_DBM:
        return value in _IMPOSSIBLE or wide or count > 2
    if near := _neighbours(value, values, cells):
        # Readings thin out towards the receiver's limit. They do not pile up on it.
        return count >= max(10, _SPIKE * near)
    return count > 1 or values[real].min() - value >= _FAR_DB


def _neighbours(value: float, values: np.ndarray, cells: np.ndarray) -> int:
    return int(cells[(np.abs(values - value) <= _NEAR_DB) & (values != value)].sum())
