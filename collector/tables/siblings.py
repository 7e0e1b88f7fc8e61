"""The rule that tells the BSSIDs of one radio.

Makers derive them from one address, but they number separate APs in a row too. So like addresses only make
candidates, and the readings decide.
"""

from collections import defaultdict
from collections.abc import Collection

import numpy as np
import pandas as pd

from collector.tables.bssids import as_bssid

ALIKE_DB = 3.5
_ENOUGH_PLACES = 3


def first_of_radios(heard: pd.DataFrame, named: Collection[str] = ()) -> dict[str, str]:
    """For each BSSID, the one that its radio goes by: one that is `named`, or else the lowest.

    `heard` has `bssid`, `ssid`, `frequency_mhz`, `location` and `rssi_dbm`. Two named ones stay apart.
    """
    own = heard.groupby("bssid").agg(ssid=("ssid", "max"), mhz=("frequency_mhz", "median"))
    ssid, mhz = own["ssid"].to_dict(), own["mhz"].fillna(0).to_dict()
    place, places = pd.factorize(heard["location"])
    levels = {
        str(bssid): group.droplevel(0)
        for bssid, group in heard.groupby(["bssid", place])["rssi_dbm"].mean().groupby(level=0)
    }
    arrays = {bssid: (level.index.to_numpy(), level.to_numpy()) for bssid, level in levels.items()}
    first: dict[str, str] = {}
    networks: dict[str, set[str]] = defaultdict(set)
    families: dict[object, list[str]] = defaultdict(list)
    for bssid in sorted(filter(as_bssid, levels), key=lambda bssid: (bssid not in named, bssid)):
        keys = [(mhz[bssid], key) for key in _families(bssid)]
        candidates = () if bssid in named else dict.fromkeys(each for key in keys for each in families[key])
        mine = np.full(len(places), np.nan)
        mine[arrays[bssid][0]] = arrays[bssid][1]
        gaps_db = {}
        for other in candidates:
            # A radio does not serve one network twice.
            if ssid[bssid] and ssid[bssid] in networks[other]:
                continue
            gaps = np.abs(mine[arrays[other][0]] - arrays[other][1])
            gaps = gaps[~np.isnan(gaps)]
            needed = 1 if mhz[bssid] and ssid[bssid] != ssid[other] else _ENOUGH_PLACES
            if len(gaps) >= max(needed, min(len(arrays[bssid][0]), len(arrays[other][0])) / 2):
                gaps_db[other] = gaps.mean()
        nearest = min(gaps_db, key=gaps_db.__getitem__, default=bssid)
        first[bssid] = nearest if gaps_db.get(nearest, np.inf) <= ALIKE_DB else bssid
        networks[first[bssid]].add(ssid[bssid])
        if first[bssid] == bssid:
            for key in keys:
                families[key].append(bssid)
    return first


def _families(bssid: str) -> list[tuple[int, str]]:
    """The address without its first octet, where the local bit is, and without one other."""
    octets = bssid.split(":")[1:]
    return [(skipped, "".join(octets[:skipped] + octets[skipped + 1 :])) for skipped in range(len(octets))]
