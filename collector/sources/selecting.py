"""Keeping some of what was read: one AP, one network, one band, or all but some locations."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from collector.errors import InputError
from collector.sources.part import Part, Request
from collector.sources.placing import loose_name
from collector.tables.aps import AP_TEXT
from collector.tables.bssids import as_bssid, tidy_bssid
from collector.tables.channels import bands_ghz
from collector.tables.problems import Warn, listed, quoted
from collector.tables.radios import Directory
from fitting.wording import counted

_MOST_NAMES = 12


def without_locations(whole: Part, excluded: Sequence[str], warn: Warn) -> Part:
    if not excluded:
        return whole
    names, dropped = list(whole.locations["location"]), []
    for wanted in excluded:
        alike = [wanted] if wanted in names else [n for n in names if loose_name(n) == loose_name(wanted)]
        if len(alike) != 1:
            raise InputError(
                f"--exclude {wanted}: there is no one location of that name. The locations are "
                f"{_some(alike or names)}."
            )
        dropped += alike
    warn(f"{counted(len(set(dropped)), 'location')} left out by --exclude.")
    return whole.at(~whole.locations["location"].isin(dropped))


def of_network(whole: Part, listed_aps: pd.DataFrame, request: Request) -> Part:
    """By `--bssid` and `--ssid`. A wide table tells neither, but a table of APs may."""
    if not request.bssid and request.ssid is None:
        return whole
    runs, directory = whole.runs, Directory(listed_aps)
    known = {name: (bssids, ssid) for name, bssids, ssid in listed_aps[AP_TEXT].to_numpy()}
    bssids, ssids = [], []
    for name, bssid, ssid in runs[AP_TEXT].drop_duplicates().to_numpy():
        listed_bssids, listed_ssid = known.get(directory.find(bssid or name), ("", ""))
        bssids.append([bssid] if bssid else [*filter(None, [as_bssid(name)]), *listed_bssids.split()])
        ssids.append(ssid or listed_ssid)
    sender = runs.groupby(AP_TEXT, sort=False).ngroup().to_numpy()
    anonymous = (runs[AP_TEXT] == "").all(axis=1).to_numpy()
    kept = np.ones(len(runs), bool)
    if request.bssid:
        wanted = tidy_bssid(request.bssid)
        found = np.array([wanted in each for each in bssids], bool)[sender]
        # A capture's link was chosen as it was read.
        untouched = anonymous | (runs["swept"] & ~runs["surveyed"] & ~runs["tabled"]).to_numpy()
        if not found.any() and not untouched.all():
            every = sorted({bssid for each in bssids for bssid in each})
            has = f"The BSSIDs are {_some(every)}." if every else "The source gives none: use --ap NAME."
            raise InputError(f"--bssid {request.bssid}: no reading is of that BSSID. {has}")
        if not found.any() and (runs["tabled"] | runs["surveyed"]).all():
            request.warn("--bssid is not used: the source names no BSSID, so it is taken to be of one AP.")
        kept &= found | untouched
    if request.ssid is not None:
        found = (np.array(ssids, object) == _network(ssids, request.ssid))[sender]
        kept &= found | anonymous | (runs["swept"] & runs["bssid"].isin(runs["bssid"][found])).to_numpy()
    if not kept.any():
        raise InputError("No reading is of both that --bssid and that --ssid. Give one of the two.")
    return whole.of_runs(kept)


def _network(ssids: Sequence[str], wanted: str) -> str:
    """In another letter case, if only one is spelt so."""
    networks = [name for name, _ in Counter(filter(None, ssids)).most_common()]
    alike = (
        [wanted]
        if wanted in networks
        else [each for each in networks if each.casefold() == wanted.casefold()]
    )
    if len(alike) != 1:
        has = f"The networks are {_some(networks)}." if networks else "The source names no network."
        raise InputError(f"--ssid {quoted(wanted)}: no reading is of that network. {has}")
    return alike[0]


def ap_named(aps: pd.DataFrame, wanted: str) -> str:
    name = Directory(aps).find(wanted)
    if name is None:
        names = [name for name in aps["ap"] if name]
        has = f"The APs are {_some(names)}." if names else "The source names no AP: leave the option out."
        raise InputError(f"--ap {quoted(wanted)}: no reading is of that AP. {has}")
    return name


def in_band(whole: Part, band: str | None, warn: Warn) -> Part:
    """Only the APs that are in the band, which may be just one. The fit sees to the rest."""
    runs = whole.runs
    wanted = str(band).lower().removesuffix("ghz").strip()
    inside = np.array([f"{ghz:g}" == wanted for ghz in bands_ghz(runs["frequency_mhz"].fillna(5180))], bool)
    if not inside.any() or runs["ap"].isin(runs["ap"][inside]).all():
        return whole
    warn(
        f"Only the {wanted} GHz band is fitted; {counted(int((~inside).sum()), 'run')} in other bands left "
        "out."
    )
    return whole.of_runs(inside)


def _some(names: Sequence[str]) -> str:
    return listed([quoted(name) for name in names], _MOST_NAMES)
