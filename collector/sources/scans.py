"""A table of scans lists what was heard, so an AP with no row at a place was silent there."""

from dataclasses import replace

import numpy as np
import pandas as pd

from collector.sources.part import Part
from collector.tables.channels import bands_ghz
from collector.tables.limits import check_size
from collector.tables.problems import Warn, listed
from fitting.wording import counted

_OF_A_TRANSMITTER = (
    *("ap", "bssid", "ssid", "channel", "frequency_mhz", "bandwidth_mhz", "tx_power_dbm", "gain_db"),
    *("method", "open_tx_power_dbm", "open_frequency_mhz"),
)


def with_band(runs: pd.DataFrame) -> pd.DataFrame:
    """0 where it is not known."""
    return runs.assign(band=np.nan_to_num(bands_ghz(runs["frequency_mhz"])))


def places_scanned(runs: pd.DataFrame) -> pd.DataFrame:
    """To be noted before any AP is left out, since a place may have heard only that one."""
    return with_band(runs[runs["scanned"]])[["part", "file", "location", "band"]].drop_duplicates()


def with_silence(whole: Part, scans: pd.DataFrame, warn: Warn) -> Part:
    runs = with_band(whole.runs)
    heard = runs[runs["scanned"]].drop_duplicates(["ap", "band"])
    if heard.empty:
        return whole
    # A table that has nothing in a band may not have scanned it.
    bands = scans[["part", "band"]].drop_duplicates()
    places = scans.drop(columns="band").drop_duplicates().merge(bands).drop_duplicates(["location", "band"])
    places = places[places["location"].isin(whole.locations["location"])]
    senders = heard[["band", *(name for name in _OF_A_TRANSMITTER if name in heard)]]
    if not senders["band"].isin(places["band"]).all():  # only the table of APs tells the bands
        places, senders = places.drop_duplicates("location").assign(band=0.0), senders.assign(band=0.0)
        runs = runs.assign(band=0.0)
    check_size(whole.path, 0, int(senders["band"].map(places["band"].value_counts()).sum()))
    key = ["ap", "band", "location"]
    links = senders.merge(places).merge(runs[key].drop_duplicates(), how="left", indicator=True)
    silent = links[links.pop("_merge") == "left_only"].drop(columns="band")
    if silent.empty:
        return whole
    warn(
        f"{listed(list(silent['file'].unique()), 2)} is taken for a table of scans: an AP with no row at a "
        f"place was silent there ({counted(len(silent), 'link')}). If it was not measured, add --not-heard "
        "none."
    )
    silent = silent.assign(origin=silent["file"], scanned=True, tabled=True, swept=False, surveyed=False)
    return replace(whole, runs=pd.concat([whole.runs, silent], ignore_index=True))
