"""Checks a table of points to predict at, and says what stands for a setting that it leaves unsaid."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd

from fitting.data import phy
from fitting.data.observations import GEOMETRY, WALL_TYPE_PREFIX
from fitting.errors import FitError
from fitting.estimation.extent import Extent
from fitting.statistics.arrays import Mask

DEFAULT_BANDWIDTH_MHZ = 20.0
DEFAULT_TX_POWER_DBM = 23.0

_TEXT = ("location", "ap", "phy")
_Rule = tuple[Callable[[pd.Series], pd.Series], str]
_COUNT: _Rule = (lambda n: n.between(0, 1000), "a count from 0")
_METRES: _Rule = (lambda m: m.abs() <= 1e7, "a number of metres")
_RULES: dict[str, _Rule] = {
    **dict.fromkeys(GEOMETRY, _METRES),
    "distance_m": (lambda m: (m > 0) & (m <= 1e6), "a distance above 0, in metres"),
    "walls": _COUNT,
    "floors": _COUNT,
    "floor": (lambda n: n.between(-1000, 1000), "the number of a floor of the plan"),
    "frequency_mhz": (lambda mhz: mhz.between(2300, 7125), "a Wi-Fi frequency in MHz, such as 5180"),
    "bandwidth_mhz": (lambda mhz: mhz.isin([20, 40, 80, 160, 320]), "20, 40, 80, 160 or 320"),
    "tx_power_dbm": (lambda dbm: dbm.between(-50, 60), "a power from -50 to 60 dBm"),
    "gain_db": (lambda db: db.between(-100, 100), "a gain from -100 to 100 dB"),
    "rssi_dbm": (lambda dbm: (dbm < 0) & (dbm >= -200), "a signal below 0 dBm, such as -60"),
    "path_loss_db": (lambda db: (db > 0) & (db <= 300), "a loss above 0 dB"),
}


def default_setting(extent: Extent | None) -> dict[str, float]:
    """20 MHz and 23 dBm, unless a survey never measured them: then its narrowest and its strongest."""
    extent = extent or Extent()
    widths, powers = extent.bandwidths_mhz, extent.tx_powers_dbm
    return {
        "frequency_mhz": extent.frequency_mhz,
        "bandwidth_mhz": min(widths, default=DEFAULT_BANDWIDTH_MHZ),
        "tx_power_dbm": max(powers)
        if powers and DEFAULT_TX_POWER_DBM not in powers
        else DEFAULT_TX_POWER_DBM,
        "gain_db": extent.gain_db,
    }


def checked(points: pd.DataFrame, *, strict: bool) -> pd.DataFrame:
    """Every known column, with NaN or "" where it is not given. `row` is the index, for errors to name."""
    rules = _RULES | {str(name): _COUNT for name in points if str(name).startswith(WALL_TYPE_PREFIX)}
    if strict and (unknown := [str(name) for name in points if name not in (*rules, *_TEXT)]):
        known = ", ".join([*_RULES, *_TEXT])
        raise FitError(f"A point has no {unknown[0]!r}. It may give {known}, walls_<material>.")
    table = pd.DataFrame({name: _numbers(points, name, rule) for name, rule in rules.items()})
    for name in _TEXT:
        table[name] = points[name].fillna("").astype(str).to_numpy() if name in points else ""
    table["row"] = points.index
    for frequency_mhz in table["frequency_mhz"].dropna().unique():
        phy.band(frequency_mhz)
    for written in set(table["phy"].unique()) - {""}:
        rows = (table["phy"] == written).to_numpy()
        try:
            table.loc[rows, "phy"] = phy.phy_named(written)
        except FitError as error:
            raise row_error(table, rows, str(error)) from None
    return table


def row_error(table: pd.DataFrame, wrong: Mask, problem: str) -> FitError:
    """Names the first wrong row of a `checked` table, unless it is the only one."""
    label = table["row"].iloc[int(np.argmax(wrong))]
    alone = len(table) == 1 and table.index[0] == 0
    return FitError(problem if alone else f"Row {label}: {problem}")


def _numbers(points: pd.DataFrame, name: str, rule: _Rule) -> np.ndarray:
    if name not in points:
        return np.full(len(points), np.nan)
    values = pd.to_numeric(points[name], errors="coerce").astype(float)
    wrong = points[name].notna() & ~rule[0](values)
    if wrong.any():
        row = int(np.argmax(wrong))
        raise FitError(f"{_row(points, row)}{name} is {points[name].iloc[row]}. Give {rule[1]}.")
    return values.to_numpy()


def _row(points: pd.DataFrame, position: int) -> str:
    return f"Row {points.index[position]}: " if len(points) > 1 else ""
