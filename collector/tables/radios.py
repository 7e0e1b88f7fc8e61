"""From BSSIDs to APs. A radio that serves several networks has a BSSID for each, and is one AP."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from collector.tables.aps import AP_NUMBERS, AP_TEXT, completed, table_of
from collector.tables.bssids import as_bssid, bssid_within, tidy_bssid
from collector.tables.channels import bands_ghz
from collector.tables.siblings import first_of_radios
from collector.tables.wide import label
from fitting.data.observations import Observations

_ONE_SCAN = ("ap", "file", "location", "spot", "round", "method", "tx_power_dbm")


@dataclass(frozen=True, eq=False)
class Gathered:
    runs: pd.DataFrame
    counts: pd.DataFrame
    timeline: pd.DataFrame | None
    aps: pd.DataFrame


def by_radio(observations: Observations, listed: pd.DataFrame | None = None) -> Observations:
    """From a run for each BSSID to a run for each AP.

    The runs have the columns `bssid` and `ssid`. `listed` is a table of APs, by default the floor plan's: its
    BSSIDs overrule the rule of `siblings`, and it gives the names and positions.
    """
    if listed is None:
        listed = table_of(observations.floor_plan.aps if observations.floor_plan else ())
    whole = gathered(observations.runs, observations.counts, observations.timeline, completed(listed))
    return replace(observations, runs=whole.runs, counts=whole.counts, timeline=whole.timeline, aps=whole.aps)


def gathered(
    runs: pd.DataFrame, counts: pd.DataFrame, timeline: pd.DataFrame | None, listed: pd.DataFrame
) -> Gathered:
    """A run that names no transmitter keeps the AP ""."""
    runs = with_transmitters(runs)
    runs["ap"] = _names(runs, counts, listed)
    aps = _aps(runs, listed)
    shared = runs["ap"].isin(aps["ap"][aps["bssid"].str.contains(" ")])
    if not shared.any():
        return Gathered(runs, counts, timeline, aps)
    # The nth runs of a radio's BSSIDs at a place are one run, which is heard if any of them is.
    keys = runs.reindex(columns=[*_ONE_SCAN, "bssid"]).assign(band=bands_ghz(_frequencies_mhz(runs)))
    nth = keys.groupby(list(keys.columns), dropna=False).cumcount()
    keys = keys.drop(columns="bssid").assign(nth=nth.where(shared, runs.index))
    run = keys.groupby(list(keys.columns), sort=False, dropna=False).ngroup().to_numpy()
    if timeline is not None:
        timeline = timeline.assign(run=run[timeline["run"]])
    pooled = runs.groupby(run).first().reset_index(drop=True)
    return Gathered(pooled, counts.assign(run=run[counts["run"]]), timeline, aps)


def with_transmitters(runs: pd.DataFrame) -> pd.DataFrame:
    """With `ap`, `bssid` and `ssid` as text. A name that is just the BSSID is no name."""
    text = pd.DataFrame(
        {name: runs[name].fillna("").astype(str) if name in runs else "" for name in AP_TEXT}, runs.index
    )
    sender = text.groupby(AP_TEXT, sort=False).ngroup().to_numpy()
    senders = [
        ("" if name == bssid else name, tidy_bssid(bssid), ssid)
        for name, bssid, ssid in text.drop_duplicates().to_numpy()
    ]
    # A row that says "not heard" need not repeat the network's name.
    known = {bssid: ssid for _, bssid, ssid in reversed(senders) if bssid and ssid}
    rows = [(name, bssid, ssid or known.get(bssid, "")) for name, bssid, ssid in senders]
    distinct = pd.DataFrame(rows, columns=AP_TEXT, dtype=str)
    return runs.reset_index(drop=True).assign(**{name: distinct[name].array.take(sender) for name in AP_TEXT})


class Directory:
    """Finds an AP by its name, a BSSID or a wide table's header, in any letter case."""

    def __init__(self, aps: pd.DataFrame) -> None:
        self.by_bssid = {
            each: name for name, own in zip(aps["ap"], aps["bssid"], strict=True) for each in own.split()
        }
        self.by_bssid = {as_bssid(name): name for name in aps["ap"] if as_bssid(name)} | self.by_bssid
        self._names, self._loose = set(aps["ap"]), defaultdict(list)
        for name in aps["ap"]:
            self._loose[_loose(name)].append(name)

    def find(self, text: str) -> str | None:
        if text in self._names:
            return text
        alike = self._loose.get(_loose(text), [])
        return self.by_bssid.get(bssid_within(text) or text, alike[0] if len(alike) == 1 else None)


def _loose(name: str) -> str:
    return re.sub(r"[\s_-]", "", label(name) or name).casefold()


def _names(runs: pd.DataFrame, counts: pd.DataFrame, listed: pd.DataFrame) -> np.ndarray:
    directory = Directory(listed[listed["ap"] != ""])
    senders = runs[AP_TEXT].drop_duplicates()
    own = set(senders["ap"])

    def listed_name(name: str) -> str:
        """Two APs whose names differ only in case stay two."""
        found = directory.find(name)
        return name if found is None or (found in own and name not in directory.by_bssid) else found

    given = {bssid: listed_name(name) for name, bssid, _ in senders.to_numpy() if name and bssid}
    given |= directory.by_bssid
    first: dict[str, str] = {}
    if senders["bssid"][senders["bssid"] != ""].nunique() > 1 and set(senders["bssid"]) - {"", *given}:
        first = first_of_radios(_levels(runs, counts), given)
    names = []
    for name, bssid, ssid in senders.to_numpy():
        radio = first.get(bssid, bssid)
        if bssid in directory.by_bssid:
            names.append(directory.by_bssid[bssid])
        else:
            names.append(
                listed_name(name) if name else given.get(radio, radio) or (ssid and listed_name(ssid))
            )
    return np.array(names, object)[runs.groupby(AP_TEXT, sort=False).ngroup()]


def _frequencies_mhz(runs: pd.DataFrame) -> pd.Series[float]:
    own = runs.reindex(columns=["frequency_mhz"])["frequency_mhz"]
    return own.fillna(own.groupby(runs["bssid"]).transform("first"))


def mean_rssi_dbm(counts: pd.DataFrame, runs: int) -> np.ndarray:
    """Of each run, to compare them by: a loss stands in for the RSSI. NaN is silent."""
    known = counts.reindex(columns=["rssi_dbm", "path_loss_db", "packets"]).astype(float)
    level, run = known["rssi_dbm"].fillna(-known["path_loss_db"]), counts["run"].to_numpy(np.int64)
    packets = np.bincount(run, known["packets"], runs)
    return np.bincount(run, level * known["packets"], runs) / np.where(packets > 0, packets, np.nan)


def _levels(runs: pd.DataFrame, counts: pd.DataFrame) -> pd.DataFrame:
    heard = runs[["bssid", "ssid", "location"]].assign(
        frequency_mhz=_frequencies_mhz(runs), rssi_dbm=mean_rssi_dbm(counts, len(runs))
    )
    return heard[(heard["bssid"] != "") & heard["rssi_dbm"].notna()]


def _aps(runs: pd.DataFrame, listed: pd.DataFrame) -> pd.DataFrame:
    said: dict[str, tuple[set[str], dict[str, None]]] = {}
    for name, bssid, ssid in runs[AP_TEXT].drop_duplicates().to_numpy():
        bssids, ssids = said.setdefault(name, (set(), {}))
        bssids.update(filter(as_bssid, [bssid]))
        ssids.update(dict.fromkeys(filter(None, [ssid])))
    rows = [(name, " ".join(sorted(bssids)), ", ".join(ssids)) for name, (bssids, ssids) in said.items()]
    aps = pd.DataFrame(rows, columns=AP_TEXT, dtype=str)
    known = listed[listed["ap"] != ""].drop_duplicates("ap").set_index("ap").reindex(aps["ap"]).reset_index()
    for name in ("bssid", "ssid"):
        aps[name] = aps[name].mask(aps[name] == "", known[name]).fillna("")
    tuned = runs.reindex(columns=["ap", "frequency_mhz"]).dropna().drop_duplicates()
    only_mhz = tuned.drop_duplicates("ap", keep=False).set_index("ap")["frequency_mhz"]
    return aps.join(known[AP_NUMBERS].fillna({"frequency_mhz": aps["ap"].map(only_mhz.to_dict())}))
