"""A table of measurements: one row a reading, or a row with no signal where nothing was heard."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

from collector.sources.part import LINK_PREFIX, Part, Request
from collector.sources.row_locations import link_columns, named_places, refuse_two_places
from collector.sources.run_files import RUN_COLUMNS
from collector.tables.aps import AP_TEXT, as_aps
from collector.tables.columns import lists_frames
from collector.tables.dialect import NO_SILENCE
from collector.tables.limits import check_size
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
    of_links = _of_links(table, path)
    names, locations = named_places(table.drop(columns=of_links), path)
    if "mcs" in table and (rated := ~_heard(table) & table["mcs"].notna()).any():
        problem = "there is an MCS but no signal, and an empty signal means not heard."
        raise row_error(path, list(table.index[rated]), f"{problem} Fill it in, or remove the row.")
    if "phy" in table:
        table = table.assign(phy=_phys(table["phy"], path))
    return table.assign(location=names), locations


def read_measurements(table: pd.DataFrame, path: Path, request: Request) -> Part:
    _warn_of_doubts(table, path, request.warn)
    wide, metric = table.attrs["wide"], table.attrs["metric"]
    if lists_frames(table.attrs["headers"]) and "run" in table:
        # A frame with no signal is no silence, unless it stands for a run that has no other.
        table = table[_heard(table) | ~_heard(table).groupby(table["run"]).transform("any")]
    table, locations = checked_readings(table, path)
    aps = _placed_aps(table, path)
    table.attrs.clear()  # pandas copies them at every step
    rows, table = table.index.to_numpy(), table.reset_index(drop=True)
    of_links = {name: LINK_PREFIX + name for name in link_columns(table) if name not in locations}
    table = table.rename(columns=of_links)
    heard, sender = _heard(table), _senders(table)
    said = [
        name
        for name in (*RUN_COLUMNS, "band", "run", "method", *AP_TEXT, *of_links.values())
        if name in table
    ]
    group = table.groupby(said, sort=False, dropna=False).ngroup()
    # Readings of one setting at one place are one run. But where some of them heard nothing, each is a
    # run of its own, so that the share of silence stays what the table says.
    apart = ~heard.groupby(group).transform("all")
    run = pd.Series(pd.factorize(np.where(apart, -1 - np.arange(len(table)), group))[0], table.index)
    first = table[~run.duplicated()]
    file = storable(path)
    runs = first[said].assign(file=file, origin=[f"{file}, row {row}" for row in rows[first.index]])

    named = sender >= 0
    scans = bool((sender[named].groupby(table["location"][named]).nunique() > 1).any())
    # A silent link needs a place of its own: another AP's distance will not do.
    open_to_silence = heard[named].all() and not wide and ("x_m" in table or not of_links)
    scanned = bool(scans and open_to_silence and request.dialect.not_heard != NO_SILENCE)
    runs = runs.assign(method=runs.get("method", "scan" if scans else ""), tabled=True, scanned=scanned)

    readings = table.reindex(columns=[*_SIGNALS, "phy", "mcs", "nss", "frame_bandwidth_mhz"]).assign(run=run)[
        heard
    ]
    kinds = readings.groupby(list(readings.columns), sort=False, dropna=False)
    counts = kinds.size().rename("packets").reset_index()
    timeline = None
    if request.timeline and "time_s" in table:
        second = np.floor(table["time_s"] - table["time_s"].groupby(run).transform("min"))
        timed = readings.assign(second=second[heard]).dropna(subset="rssi_dbm")
        means = timed.groupby(["run", "second"]).agg(rssi_dbm=("rssi_dbm", "mean"), packets=("run", "size"))
        timeline = means.reset_index().astype({"second": np.int64})
    return Part(path, locations, runs.reset_index(drop=True), counts, timeline, metric=metric, aps=aps)


def _placed_aps(table: pd.DataFrame, path: Path) -> pd.DataFrame | None:
    """Where the rows say that their APs are. BSSIDs at one position are one AP."""
    place = {f"ap_{name}": name for name in ("x_m", "y_m", "floor", "height_m") if f"ap_{name}" in table}
    if "ap_x_m" not in table or table["ap_x_m"].isna().all():
        return None
    rows = table.reindex(columns=["ap", "bssid", *place]).rename(columns=place).dropna(subset="x_m")
    rows = rows.assign(**{name: "" for name in ("ap", "bssid") if name not in table}).drop_duplicates()
    rows = rows[~rows.index.duplicated()]
    lowest = rows.groupby(list(place.values()), dropna=False)["bssid"].transform("min")
    aps = as_aps(rows.assign(ap=rows["ap"].mask(rows["ap"] == "", lowest)), path)
    if (aps["ap"] == "").sum() > 1:
        problem = "the AP has another position than above, and no name."
        raise row_error(path, list(aps.index[aps["ap"] == ""][1:]), f"{problem} Add a column ap.")
    return aps


def _senders(table: pd.DataFrame) -> pd.Series[int]:
    """A number for each row's transmitter; -1 where it names none."""
    names = [name for name in ("ap", "bssid") if name in table] or [
        name for name in ("ssid",) if name in table
    ]
    if not names:
        return pd.Series(-1, table.index)
    return table.groupby(names, sort=False).ngroup().mask((table[names] == "").all(axis=1), -1)


def _of_links(table: pd.DataFrame, path: Path) -> list[str]:
    """The distance and walls, if they differ among the APs of one place."""
    columns, sender = link_columns(table), _senders(table)
    places = [name for name in ("location",) if name in table] or [
        name for name in ("x_m", "y_m", "floor") if name in table
    ]
    if not columns or sender.max() < 1 or not {"location", "x_m"} & set(places):
        return []
    if (table.groupby(places)[columns].nunique() < 2).all(axis=None):
        return []
    check_size(path, sender.max() + 1)
    names = named_places(table.drop(columns=columns), path)[0]
    for _, rows in table.assign(location=names).groupby(sender.to_numpy()):
        refuse_two_places(rows[columns], rows["location"], path)
    return columns


def _heard(table: pd.DataFrame) -> pd.Series[bool]:
    return table.reindex(columns=_SIGNALS).notna().any(axis=1)


def _warn_of_doubts(table: pd.DataFrame, path: Path, warn: Warn) -> None:
    if lists_frames(table.attrs["headers"]) and "scan" not in set(table.get("method", ())):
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
