"""From runs to one signal for each link and method, with the offsets between an AP's settings taken out."""

from __future__ import annotations

import numpy as np
import pandas as pd

_SETTING = ["tx_power_dbm", "bandwidth_mhz"]
_OFFSET_WEIGHT = 0.05  # of "a setting radiates what it says", in runs


def link_signals(runs: pd.DataFrame) -> pd.DataFrame:
    """`ap`, `method`, `location`, `rssi_dbm` (NaN if no run was heard) and the `tx_power_dbm` it is for.

    Of an AP's settings under one method, that is the strongest power at the narrowest bandwidth.
    """
    runs = runs[["ap", "method", "location", "rssi_dbm", *_SETTING]].reset_index(drop=True)
    varied = runs.groupby(["ap", "method"], sort=False)[_SETTING].transform("nunique").max(axis=1) > 1
    swept = [_at_one_setting(group) for _, group in runs[varied].groupby(["ap", "method"], sort=False)]
    runs = pd.concat([runs[~varied], *swept])
    links = runs.groupby(["ap", "method", "location"], sort=False)
    return links.agg({"rssi_dbm": "mean", "tx_power_dbm": "max"}).reset_index()


def _at_one_setting(runs: pd.DataFrame) -> pd.DataFrame:
    """Silence at a weaker power than the strongest says too little to keep."""
    strongest_dbm = runs["tx_power_dbm"].max()
    turned_down_db = (strongest_dbm - runs["tx_power_dbm"]).fillna(0.0)
    runs = runs.assign(
        rssi_dbm=runs["rssi_dbm"] + turned_down_db, tx_power_dbm=strongest_dbm, down_db=turned_down_db
    )
    silent, heard = runs[runs["rssi_dbm"].isna() & (turned_down_db == 0)], runs.dropna(subset="rssi_dbm")
    if heard.empty:
        return pd.DataFrame(silent)
    setting = heard.groupby(["down_db", "bandwidth_mhz"], dropna=False).ngroup().to_numpy()
    # Offsets from the first setting, by least squares within each location.
    table = pd.DataFrame(np.column_stack([np.eye(setting.max() + 1)[setting, 1:], heard["rssi_dbm"]]))
    within = (table - table.groupby(heard["location"].to_numpy()).transform("mean")).to_numpy()
    normal = within[:, :-1].T @ within
    offsets_db = np.linalg.solve(normal[:, :-1] + _OFFSET_WEIGHT * np.eye(len(normal)), normal[:, -1])
    levelled: pd.DataFrame = heard.assign(rssi_dbm=heard["rssi_dbm"] - np.append(0, offsets_db)[setting])
    return pd.concat([levelled, silent])
