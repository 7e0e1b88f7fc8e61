"""Splits the links' changes into a common offset, local changes and noise."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import bdtrc, stdtrit

from fitting.estimation.change.clusters import (
    LEAST_LOCAL_DB,
    LEAST_NOISE_DB,
    LEAST_VALUES,
    neighbourhoods,
    standing_apart,
)
from fitting.statistics.arrays import Floats, Indices, Mask

ASSUMED_NOISE_DB = 3.0  # between two visits to a place, where the data cannot show it

# Each test's chance of a false alarm; together they stay well under one in ten.
_LOCAL_ALARMS, _PLACE_ALARMS, _OFFSET_ALARMS, _SILENCE_ALARMS = 0.03, 0.01, 0.01, 0.01
_LEAST_OFFSET_DB = 1.0
_WEAK_DBM = -82.0  # any adapter hears this, whether or not the survey has so weak a link
_CLEARLY_AUDIBLE_DB = 8.0  # above the weakest levels heard
_SCAN_MISSES, _TRAFFIC_MISSES = 0.05, 1e-4  # the least chance that a run misses an AP that is there


@dataclass(frozen=True, eq=False)
class Verdict:
    offset_db: float
    margin_db: float  # of its 90 % interval
    offset_significant: bool
    noise_db: float
    noise_from: str  # `scatter`, `rounds` or `assumed`
    local: Mask  # by link


def judged(links: pd.DataFrame) -> Verdict:
    """Of links that were heard in both."""
    change_db, error_db = links["change_db"].to_numpy(), links["error_db"].to_numpy()
    timed = not np.isnan(error_db).any()
    own_db = np.maximum(error_db, LEAST_NOISE_DB) if timed else np.full(len(links), ASSUMED_NOISE_DB)
    own_freedom = float(links["rounds"].min()) - 2 if timed else 1000.0
    if len(links) < LEAST_VALUES:
        middle = np.argsort(change_db)[(len(links) - 1) // 2 : len(links) // 2 + 1]
        typical = middle[np.abs(change_db[middle]).argmin()]
        offset_db, offset_error_db, freedom = change_db[typical], own_db[typical], own_freedom
        chance_db = -stdtrit(freedom, _LOCAL_ALARMS / len(links) / 2) * np.hypot(own_db, offset_error_db)
        local = np.abs(change_db - offset_db) > np.maximum(chance_db, LEAST_LOCAL_DB)
        noise_db, source = float(np.median(own_db)), "rounds" if timed else "assumed"
    else:
        local = _local(links)
        steady = links[~local]
        noise_db, source = max(float(steady["change_db"].std()), LEAST_NOISE_DB), "scatter"
        by_place, by_ap = (steady.groupby(name)["change_db"].mean() for name in ("location", "ap"))
        offset_db = float(steady["change_db"].mean())
        # The links of one place err together, and so do those of one AP.
        offset_error_db = float(
            np.sqrt(sum(each.var() / len(each) for each in (by_place, by_ap) if len(each) > 1))
        )
        freedom = max(len(by_place), len(by_ap)) - 1.0
        if len(by_place) < 3:
            offset_error_db = float(np.hypot(offset_error_db, np.median(own_db) / len(by_place) ** 0.5))
    chance_db = -stdtrit(freedom, _OFFSET_ALARMS / 2) * offset_error_db
    margin_db = float(stdtrit(freedom, 0.95) * offset_error_db)
    significant = bool(abs(offset_db) > max(chance_db, _LEAST_OFFSET_DB))
    return Verdict(float(offset_db), margin_db, significant, noise_db, source, local)


def _local(links: pd.DataFrame) -> Mask:
    """First among each AP's links; then, among the rest, the places at which all APs moved together."""
    change_db = links["change_db"].to_numpy()
    scatter_db = max(1.48 * float(np.median(np.abs(change_db - np.median(change_db)))), LEAST_NOISE_DB)
    weights = 1 / np.fmax(1.0, (links["error_db"].to_numpy() / scatter_db) ** 2)
    orders = [
        order for rows in links.groupby("ap").indices.values() for order in _orders(links, np.asarray(rows))
    ]
    local = standing_apart(change_db, weights, orders, _LOCAL_ALARMS)
    places = (
        links[~local]
        .groupby("location", sort=False)
        .agg(
            **{name: (name, "mean") for name in ("change_db", "x_m", "y_m", "floor", "distance_m")},
            aps=("ap", "size"),
        )
    )
    places = places[places["aps"] >= max(2, places["aps"].median() / 3)]
    if len(places) >= LEAST_VALUES:
        weights = 1 / (0.2 + 0.8 / places["aps"].to_numpy())
        orders = _orders(places, np.arange(len(places)))
        moved = places.index[standing_apart(places["change_db"].to_numpy(), weights, orders, _PLACE_ALARMS)]
        local |= links["location"].isin(moved).to_numpy()
    return local


def _orders(table: pd.DataFrame, rows: Indices) -> list[Indices]:
    """By coordinates, else by distance from the AP, else in the order measured."""
    here = table.iloc[rows]
    positions: Floats = np.arange(len(rows), dtype=float)[:, None]
    if here[["x_m", "y_m"]].notna().all(axis=None):
        positions = np.column_stack([here["x_m"], here["y_m"], 10 * here["floor"]])
    elif here["distance_m"].notna().all():
        positions = here[["distance_m"]].to_numpy()
    return [neighbourhoods(rows, positions)] if len(rows) > 1 else []


def vanished(links: pd.DataFrame, offset_db: float, noise_db: float) -> Mask:
    """The links heard in only one of the two that neither a weak signal nor a missed scan explains."""
    found = np.zeros(len(links), bool)
    sides = (("before", "after", offset_db), ("after", "before", -offset_db))
    audible, gone = [], []
    for heard, other, shift_db in sides:
        weakest_dbm = np.nanmin(
            [*(links[f"{side}_dbm"].quantile(0.02) for side in (heard, other)), _WEAK_DBM]
        )
        clear = links[f"{heard}_dbm"] + shift_db > weakest_dbm + max(_CLEARLY_AUDIBLE_DB, 3 * noise_db)
        # An AP that one survey does not list at all was silent there.
        tried = (links[f"{other}_silent"] > 0) | links[f"{other}_dbm"].isna().groupby(links["ap"]).transform(
            "all"
        )
        audible.append(clear & (tried | links[f"{other}_dbm"].notna()))
        gone.append(clear & tried & links[f"{other}_dbm"].isna())
    # A change seldom takes links away in both directions alike, so the lesser rate is that of misses.
    rate = min(
        float(lost.sum()) / max(int(clear.sum()), 1) for lost, clear in zip(gone, audible, strict=True)
    )
    miss = max(_SCAN_MISSES, 2 * rate) if links["scanned"].any() else _TRAFFIC_MISSES
    alarm = _SILENCE_ALARMS / (2 * links["ap"].nunique())
    for (_, other, _), clear, lost in zip(sides, audible, gone, strict=True):
        for _, rows in links[clear].groupby("ap"):
            silent = rows[lost[rows.index]]
            if len(silent):
                # Scans in quick succession often miss together, so no more than two count.
                each = min(miss, 1.0) ** float(np.clip(silent[f"{other}_silent"].median(), 1, 2))
                found[silent.index] |= bdtrc(len(silent) - 1, len(rows), each) < alarm
    return found
