"""How far each setting is from radiating what it says."""

from collections.abc import Sequence
from itertools import groupby
from typing import TypedDict

import numpy as np

from fitting.data.points import Points
from fitting.statistics.arrays import Floats, Indices

# The doubt about a setting that was not measured: for each dB beyond the powers that were, and for a width.
_DOUBT_PER_DB, _DOUBT_OF_WIDTH_DB = 0.2, 2.0
_WORTH_TELLING_DB = 1.5


class Offset(TypedDict):
    """Extra apparent loss, over the mean of the measured settings. None is a value that the runs lack."""

    bandwidth_mhz: float | None
    tx_power_dbm: float | None
    offset_db: float


def settings_of(points: Points) -> tuple[list[tuple[float | None, float | None]], Indices]:
    """The distinct bandwidths and powers, in order, and which of them each point has."""
    keys = np.empty(len(points), complex)
    keys.real, keys.imag = (
        np.where(np.isnan(v), np.inf, v) for v in (points.bandwidth_mhz, points.tx_power_dbm)
    )
    distinct, which = np.unique(keys, return_inverse=True)
    return [(_known(key.real), _known(key.imag)) for key in distinct.tolist()], which


def _known(value: float) -> float | None:
    return None if value == np.inf else value


def offsets_at(offsets: Sequence[Offset], points: Points) -> tuple[Floats, Floats]:
    """Each point's offset, and the variance that it adds if the setting was not measured."""
    if not offsets:
        return np.zeros(len(points)), np.zeros(len(points))
    settings, which = settings_of(points)
    measured = {(row["bandwidth_mhz"], row["tx_power_dbm"]): (row["offset_db"], 0.0) for row in offsets}
    found = np.array([measured.get(key) or _between(offsets, *key) for key in settings]).reshape(-1, 2)
    return found[which, 0], found[which, 1]


def _between(offsets: Sequence[Offset], width: float | None, power: float | None) -> tuple[float, float]:
    """Along the powers of the nearest bandwidth; what a point does not say is averaged over."""
    widths = {row["bandwidth_mhz"] for row in offsets}
    variance = 0.0
    if width is not None and (known := sorted(filter(None, widths))):
        nearest = min(known, key=lambda other: abs(np.log(other / width)))
        widths, variance = {nearest}, (nearest != width) * _DOUBT_OF_WIDTH_DB**2
    answers = []
    for chosen in sorted(widths, key=lambda width: width or 0):
        rows = [row for row in offsets if row["bandwidth_mhz"] == chosen]
        curve = [(row["tx_power_dbm"], row["offset_db"]) for row in rows if row["tx_power_dbm"] is not None]
        if power is None or not curve:
            answers += [(row["offset_db"], 0.0) for row in rows]
        else:
            powers, values = np.array(curve).T
            answers.append((np.interp(power, powers, values), _DOUBT_PER_DB * np.abs(powers - power).min()))
    offset_db, doubt_db = np.array(answers).T
    return float(offset_db.mean()), float(variance + offset_db.var() + (doubt_db**2).mean())


def offset_notes(offsets: Sequence[Offset]) -> list[str]:
    notes = []
    powered = [
        (row["bandwidth_mhz"], power, row["offset_db"])
        for row in offsets
        if (power := row["tx_power_dbm"]) is not None
    ]
    for width, group in groupby(powered, key=lambda row: row[0]):
        rows = list(group)
        (_, low, low_db), (_, high, high_db) = rows[0], rows[-1]
        if abs(high_db - low_db) >= _WORTH_TELLING_DB:
            step_db = high - low - (high_db - low_db)
            size = f"{'only ' if high_db > low_db and step_db >= 0 else ''}{abs(step_db):.0f} dB"
            notes.append(
                f"{high:g} dBm is {size} {'above' if step_db >= 0 else 'below'} {low:g} dBm"
                f"{f' at {width:g} MHz' if width else ''}, where the settings say {high - low:g} dB."
            )
    gaps = [
        (weak_db - strong_db, power, weak, strong)
        for weak, power, weak_db in powered
        for strong, same, strong_db in powered
        if same == power and weak and strong
    ]
    if gaps and max(gaps)[0] >= _WORTH_TELLING_DB:
        gap_db, power, weak, strong = max(gaps)
        notes.append(f"At {power:g} dBm, {weak:g} MHz arrives {gap_db:.0f} dB weaker than {strong:g} MHz.")
    return notes
