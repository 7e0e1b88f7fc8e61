"""A table of measurements: one row a reading, or a row with no signal where nothing was heard."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

from collector.sources.part import Part, Request
from collector.sources.row_locations import named_places
from collector.sources.run_files import RUN_COLUMNS
from collector.tables.problems import Warn, quoted, row_error, rows_named, storable
from collector.tables.table_reader import require
from drivers.frames import PHYS

_SIGNALS = ["rssi_dbm", "path_loss_db"]
_LOSS_SLACK_DB = 1.0
_PHY_BY_STANDARD = {"n": "ht", "ac": "vht", "ax": "he", "be": "eht", **dict.fromkeys("abg", "legacy")}


def checked_readings(table: pd.DataFrame, path: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows, each with its location, and the locations."""
    hint = "A table of runs has a column file, and one of locations goes with --locations."
    require(table, _SIGNALS, path, "a table of measurements", hint)
    names, locations = named_places(table, path)
    if "mcs" in table and (rated := ~_heard(table) & table["mcs"].notna()).any():
        problem = "there is an MCS but no signal, and an empty signal means not heard."
        raise row_error(path, list(table.index[rated]), f"{problem} Fill it in, or remove the row.")
    if "phy" in table:
        table = table.assign(phy=_phys(table["phy"], path))
    return table.assign(location=names), locations


def read_measurements(table: pd.DataFrame, path: Path, request: Request) -> Part:
    _warn_of_doubts(table, path, request.warn)
    table, locations = checked_readings(table, path)
    heard = _heard(table)
    said = [name for name in RUN_COLUMNS if name in table]
    group = table.groupby(said, sort=False, dropna=False).ngroup()
    # Readings of one setting at one place are one run. But where some of them heard nothing, each is a
    # run of its own, so that the share of silence stays what the table says.
    apart = ~heard.groupby(group).transform("all")
    run = pd.Series(pd.factorize(np.where(apart, -1 - np.arange(len(table)), group))[0], table.index)
    first = table[~run.duplicated()]
    file = storable(path)
    runs = first[said].assign(file=file, origin=[f"{file}, row {row}" for row in first.index])

    readings = table.reindex(columns=[*_SIGNALS, "phy", "mcs", "nss"]).assign(run=run)[heard]
    kinds = readings.groupby(list(readings.columns), sort=False, dropna=False)
    counts = kinds.size().rename("packets").reset_index()
    timeline = None
    if request.timeline and "time_s" in table:
        second = np.floor(table["time_s"] - table["time_s"].groupby(run).transform("min"))
        timed = readings.assign(second=second[heard]).dropna(subset="rssi_dbm")
        means = timed.groupby(["run", "second"]).agg(rssi_dbm=("rssi_dbm", "mean"), packets=("run", "size"))
        timeline = means.reset_index().astype({"second": np.int64})
    return Part(path, locations, runs.reset_index(drop=True), counts, timeline)


def _heard(table: pd.DataFrame) -> pd.Series[bool]:
    return table.reindex(columns=_SIGNALS).notna().any(axis=1)


def _warn_of_doubts(table: pd.DataFrame, path: Path, warn: Warn) -> None:
    if {"frame", "transmitter"} <= set(table.attrs["headers"]):
        warn(
            f"{path} lists frames. Each is fitted, whatever its link, and silent runs do not show in it. "
            "Give the source that it was made from, if you have it."
        )
    levels = table.reindex(columns=["tx_power_dbm", "gain_db", *_SIGNALS])
    loss_db = levels["tx_power_dbm"] + levels["gain_db"].fillna(0) - levels["rssi_dbm"]
    if (odd := (loss_db - levels["path_loss_db"]).abs() > _LOSS_SLACK_DB).any():
        warn(
            f"{path}, {rows_named(list(table.index[odd]))}: path_loss_db is not the TX power less rssi_dbm. "
            "The loss is fitted as given; if antenna gains make the difference, add a column gain_db."
        )


def _phys(written: pd.Series[str], path: Path) -> pd.Series[str]:
    names = written.str.lower().str.replace(r"^(802\.?)?(11)?", "", regex=True).replace(_PHY_BY_STANDARD)
    if len(unknown := written[~names.isin(PHYS)]):
        problem = f"phy {quoted(unknown.iloc[0])} is not one of {', '.join(PHYS[1:])}. Correct it."
        raise row_error(path, list(unknown.index), problem)
    return names
