"""A table of measurements: one row a reading, or a row with no signal where nothing was heard."""

from pathlib import Path

import numpy as np
import pandas as pd

from collector.sources.part import Part, Request
from collector.sources.places import named_places
from collector.sources.run_files import RUN_COLUMNS
from collector.tables.problems import row_error, rows_named
from collector.tables.reading import require
from drivers.frames.columns import PHYS

_SIGNALS = ["rssi_dbm", "path_loss_db"]
_LOSS_SLACK_DB = 1.0


def read_measurements(table: pd.DataFrame, path: Path, request: Request) -> Part:
    require(
        table, tuple(_SIGNALS), path, "a table of measurements", "A table of locations goes with --locations."
    )
    names, locations = named_places(table, path)
    table = table.assign(location=names)
    signals = table.reindex(columns=_SIGNALS)
    heard = signals.notna().any(axis=1)
    _check_signals(table, signals, heard, path, request)

    said = [name for name in RUN_COLUMNS if name in table]
    group = table.groupby(said, sort=False, dropna=False).ngroup()
    # Readings of one setting at one place are one run. But where some of them heard nothing, each is a
    # run of its own, so that the share of silence stays what the table says.
    apart = ~heard.groupby(group).transform("all")
    run = pd.factorize(np.where(apart, -1 - np.arange(len(table)), group))[0]
    first = table[~pd.Series(run, table.index).duplicated()]
    runs = first[said].assign(file=str(path), origin=[f"{path}, row {row}" for row in first.index])

    readings = signals.join(table.reindex(columns=["mcs", "nss"])).assign(run=run, phy=_phys(table, path))[
        heard
    ]
    counts = (
        readings.groupby(list(readings.columns), sort=False, dropna=False).size().reset_index(name="packets")
    )
    timeline = None
    if "time_s" in table:
        start = table["time_s"].groupby(run).transform("min")
        if request.timeline:
            timed = readings.assign(second=np.floor(table["time_s"] - start)[heard]).dropna(subset="rssi_dbm")
            timeline = timed.groupby(["run", "second"])["rssi_dbm"].agg(rssi_dbm="mean", packets="size")
            timeline = timeline.reset_index().astype({"second": np.int64})
    return Part(path, locations, runs.reset_index(drop=True), counts, timeline)


def _check_signals(
    table: pd.DataFrame, signals: pd.DataFrame, heard: "pd.Series[bool]", path: Path, request: Request
) -> None:
    if "mcs" in table and (rated := ~heard & table["mcs"].notna()).any():
        raise row_error(
            path,
            list(table.index[rated]),
            "there is an MCS but no signal, and an empty signal means not heard. Fill it in, or remove the row.",
        )
    if "tx_power_dbm" in table:
        radiated = table["tx_power_dbm"] + (table["gain_db"].fillna(0) if "gain_db" in table else 0)
        if (odd := (radiated - signals["rssi_dbm"] - signals["path_loss_db"]).abs() > _LOSS_SLACK_DB).any():
            request.warn(
                f"{path}, {rows_named(list(table.index[odd]))}: path_loss_db is not the TX power less rssi_dbm. "
                "The loss is fitted as given; if antenna gains make the difference, add a column gain_db."
            )


def _phys(table: pd.DataFrame, path: Path) -> "pd.Series[str] | str":
    if "phy" not in table:
        return ""
    by_standard = {"n": "ht", "ac": "vht", "ax": "he", "be": "eht", **dict.fromkeys("abg", "legacy")}
    names = table["phy"].str.lower().str.replace(r"^(802\.?)?(11)?", "", regex=True).replace(by_standard)
    if (unknown := ~names.isin(PHYS)).any():
        raise row_error(
            path, list(table.index[unknown]), f"phy is not one of {', '.join(PHYS[1:])}. Correct it."
        )
    return names
