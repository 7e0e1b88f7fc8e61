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
    from scipy.sparse import csr_array

    if heard.empty:
        return {}
    own = heard.groupby("bssid").agg(ssid=("ssid", "max"), mhz=("frequency_mhz", "median")).fillna({"mhz": 0})
    bssids, ssid, mhz = list(own.index), own["ssid"].to_numpy(), own["mhz"].to_numpy()
    cells = [own.index.get_indexer(pd.Index(heard["bssid"])), pd.factorize(heard["location"])[0]]
    means = heard["rssi_dbm"].groupby(cells).mean()
    row, column = (means.index.get_level_values(axis).to_numpy() for axis in (0, 1))
    # No level is 0, so 0 is not heard.
    levels = csr_array((means.to_numpy(float), (row, column)), shape=(len(bssids), column.max() + 1))
    places = np.diff(levels.indptr)

    first: dict[int, int] = {}
    networks: dict[int, set[str]] = defaultdict(set)
    families: dict[object, list[int]] = defaultdict(list)
    for one in sorted(range(len(bssids)), key=lambda each: (bssids[each] not in named, bssids[each])):
        keys = [(mhz[one], key) for key in _families(bssids[one])]
        kin = set() if bssids[one] in named else {other for key in keys for other in families[key]}
        # A radio does not serve one network twice.
        others = np.array(
            sorted(other for other in kin if not ssid[one] or ssid[one] not in networks[other]), int
        )
        first[one] = one
        if len(others):
            mine = slice(*levels.indptr[one : one + 2])
            theirs = levels[others][:, levels.indices[mine]].toarray()
            shared = (theirs != 0).sum(axis=1)
            gaps_db = np.where(theirs != 0, np.abs(theirs - levels.data[mine]), 0).sum(axis=1) / shared.clip(
                1
            )
            needed = np.where(bool(mhz[one]) & (ssid[others] != ssid[one]), 1, _ENOUGH_PLACES)
            gaps_db[shared < np.maximum(needed, np.minimum(places[one], places[others]) / 2)] = np.inf
            if gaps_db.min() <= ALIKE_DB:
                first[one] = int(others[gaps_db.argmin()])
        networks[first[one]].add(ssid[one])
        if first[one] == one:
            for key in keys:
                families[key].append(one)
    return {bssids[one]: bssids[other] for one, other in first.items()}


def _families(bssid: str) -> list[tuple[int, str]]:
    """The address without its first octet, where the local bit is, and without one other."""
    octets = as_bssid(bssid).split(":")[1:]
    return [(skipped, "".join(octets[:skipped] + octets[skipped + 1 :])) for skipped in range(len(octets))]
