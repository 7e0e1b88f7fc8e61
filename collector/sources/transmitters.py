"""Which AP each run is of."""

from dataclasses import replace

import numpy as np
import pandas as pd

from collector.sources import selecting
from collector.sources.part import Part, Request
from collector.sources.scans import places_scanned, with_band, with_silence
from collector.tables.aps import completed
from collector.tables.limits import check_size
from collector.tables.problems import Warn, listed, quoted
from collector.tables.radios import Directory, gathered, with_transmitters
from fitting.wording import counted

_UNNAMED = "unnamed"


def identified(
    whole: Part, listed_aps: pd.DataFrame, request: Request, band: str | None
) -> tuple[Part, pd.DataFrame]:
    """The runs that are asked for, each with its `ap`; and those APs, with what `listed_aps` says of them."""
    whole = replace(whole, runs=with_transmitters(whole.runs))
    scans = places_scanned(whole.runs)
    whole = selecting.of_network(_without_strays(whole, request.warn), listed_aps, request)
    senders = whole.runs[["ap", "bssid"]].drop_duplicates()
    if not request.ap:
        check_size(whole.path, len(senders))
        whole = _sweeps_as_one(whole, listed_aps, request.warn)
    found = gathered(whole.runs, whole.counts, whole.timeline, listed_aps)
    whole = replace(whole, runs=found.runs, counts=found.counts, timeline=found.timeline)
    whole, aps = _with_the_nameless(whole, found.aps, listed_aps, request)
    if request.ap:
        whole = whole.of_runs((whole.runs["ap"] == selecting.ap_named(aps, request.ap)).to_numpy())
    if band is not None:
        whole = selecting.in_band(whole, band, request.warn)
    aps = aps[aps["ap"].isin(whole.runs["ap"])].reset_index(drop=True)
    _tell_of_radios(aps, listed_aps, request.warn)
    whole = with_silence(_with_listed_settings(whole, aps), scans, request.warn)
    check_size(whole.path, len(aps), len(whole.runs[["ap", "location"]].drop_duplicates()))
    whole = whole.at(whole.locations["location"].isin(whole.runs["location"]))
    return _bands_as_one(whole, aps)


def _without_strays(whole: Part, warn: Warn) -> Part:
    """In a table of several APs, a row that names none says only that its place was scanned."""
    runs = whole.runs
    sender = runs["ap"].mask(runs["ap"] == "", runs["bssid"]).mask(lambda name: name == "", runs["ssid"])
    named = (runs["ap"] != "") | (runs["bssid"] != "")
    # Where the other rows have a BSSID, an SSID does not say which of them is meant.
    sender = sender.mask(~named & named.groupby(runs["part"]).transform("any"), "")
    several = sender.mask(sender == "").groupby(runs["part"]).transform("nunique") > 1
    stray = (runs["tabled"] & several & (sender == "")).to_numpy()
    if len(heard := runs[stray & runs.index.isin(whole.counts["run"])]):
        warn(
            f"{listed(list(heard['origin']), 3)}: no AP is named, and the table has several, so the readings "
            "are left out. Fill in ap or bssid."
        )
    blank = runs["tabled"] & (sender == "")
    return replace(whole, runs=runs.assign(ssid=runs["ssid"].mask(blank, ""))).of_runs(~stray)


def _sweeps_as_one(whole: Part, listed_aps: pd.DataFrame, warn: Warn) -> Part:
    """Each sweep knows its own distance and power, so their losses compare whichever AP sent them."""
    runs = whole.runs
    bssids = runs["bssid"][runs["bssid"] != ""].unique()
    directory = Directory(listed_aps)
    apart = len({directory.find(bssid) for bssid in bssids} - {None}) > 1
    if len(bssids) < 2 or apart or not (runs["swept"] | (runs["bssid"] == "") & (runs["ap"] == "")).all():
        return whole
    if with_band(runs[runs["bssid"] != ""]).groupby("band")["bssid"].nunique().max() > 1:
        warn(
            f"The test traffic came from {listed(list(bssids), 3)}. Each run has its own distance, so they "
            "are fitted as one AP. To keep them apart, give --ap BSSID, or their positions with --aps FILE."
        )
    known = next((bssid for bssid in bssids if directory.find(bssid)), "")
    return replace(whole, runs=runs.assign(bssid=known, ssid=""))


def _with_the_nameless(
    whole: Part, aps: pd.DataFrame, listed_aps: pd.DataFrame, request: Request
) -> tuple[Part, pd.DataFrame]:
    """A source of one AP need not name it, and neither need a floor plan of one."""
    spare = listed_aps[~listed_aps["ap"].isin(aps["ap"]) | (listed_aps["ap"] == "")]
    if request.ap and (asked := Directory(spare).find(request.ap)):
        spare = spare[spare["ap"] == asked]
    if len(aps) == 2 and (aps["ap"] == "").any() and not (len(spare) == 1 and spare["ap"].iloc[0]):
        aps = aps[aps["ap"] != ""]
        whole = replace(whole, runs=whole.runs.assign(ap=aps["ap"].iloc[0]))
    if adopted := _adoption(whole.runs, aps, spare):
        old, row = adopted
        whole = _renamed(whole, old, row["ap"])
        aps = completed(pd.concat([aps[aps["ap"] != old], pd.DataFrame([row])], ignore_index=True))
    runs, first = whole.runs, aps[:1].to_dict("records")
    if len(aps) > 1 and (aps["ap"] == "").any():
        request.warn(
            f"{runs['origin'][runs['ap'] == ''].iloc[0]} names no AP, so it is taken for one of its own, "
            f"{_UNNAMED!r}. If it is one of the others, give it a column ap or bssid."
        )
        return _renamed(whole, "", _UNNAMED), aps.replace({"ap": {"": _UNNAMED}})
    if len(aps) == 1 and runs["swept"].all() and not request.ap:
        name = first[0]["ap"]
        if name == first[0]["bssid"] and name not in set(listed_aps["ap"]):  # a sweep's AP needs no name
            return _renamed(whole, name, ""), aps.assign(ap="")
    return whole, aps


def _adoption(runs: pd.DataFrame, aps: pd.DataFrame, spare: pd.DataFrame) -> tuple[str, pd.Series] | None:
    """The AP that a listed one can only be, though no name says so; and what is then known of it."""
    if len(aps) > 1:
        swept = aps["ap"].isin(runs["ap"][runs["swept"]])
        nameless = aps["ap"] == ""
        aps = aps[nameless if nameless.any() else swept]
        if (spare["ap"] == "").any() or not nameless.any():
            spare = spare[spare["ap"] == ""]
    if len(aps) != 1 or len(spare) != 1 or aps["x_m"].notna().any():
        return None
    own, theirs = aps.iloc[0], spare.iloc[0]
    named = own["ap"] not in ("", *own["bssid"].split())
    if theirs["ap"] and (named or (theirs["bssid"] and own["bssid"])):
        return None
    return own["ap"], theirs.mask(theirs.isna() | (theirs == ""), own)


def _renamed(whole: Part, old: str, new: str) -> Part:
    return replace(whole, runs=whole.runs.assign(ap=whole.runs["ap"].mask(whole.runs["ap"] == old, new)))


def _tell_of_radios(aps: pd.DataFrame, listed_aps: pd.DataFrame, warn: Warn) -> None:
    told = set(" ".join(listed_aps["bssid"]).split())
    joined = [
        bssids
        for name, bssids in zip(aps["ap"], aps["bssid"].str.split(), strict=True)
        if len(bssids) > 1 and not told >= set(bssids) and (name in bssids or told & set(bssids))
    ]
    if joined:
        others = f" So are {counted(len(joined) - 1, 'more such set')}." if joined[1:] else ""
        warn(
            f"The BSSIDs {listed(joined[0], 4)} are alike in address and signal, so they are taken for one "
            f"radio.{others} To overrule that, list each AP with its BSSIDs in --aps FILE."
        )


def _with_listed_settings(whole: Part, aps: pd.DataFrame) -> Part:
    """An AP's own power and frequency come after the run's, and before an option's."""
    runs, known = whole.runs, aps.set_index("ap")
    for name in ("tx_power_dbm", "frequency_mhz"):
        own = runs["ap"].map(known[name].to_dict()).astype(float)
        runs = runs.assign(**{name: runs[name].mask(runs[f"open_{name}"] & own.notna(), own)})
    return replace(whole, runs=runs)


def _bands_as_one(whole: Part, aps: pd.DataFrame) -> tuple[Part, pd.DataFrame]:
    """One AP on each band, with nothing to set them apart. The fit takes a band at a time."""
    if not 1 < len(aps) <= 3 or len(aps[["x_m", "y_m"]].dropna().drop_duplicates()) > 1:
        return whole, aps
    runs = with_band(whole.runs)
    if (runs["band"] == 0).any() or runs.groupby("band")["ap"].nunique().max() > 1:
        return whole, aps
    one = aps.sort_values("x_m")[:1].assign(ap="", bssid="", tx_power_dbm=np.nan, frequency_mhz=np.nan)
    return replace(whole, runs=whole.runs.assign(ap="")), one.reset_index(drop=True)


def warn_of_unmatched(listed_aps: pd.DataFrame, aps: pd.DataFrame, where: str, warn: Warn) -> None:
    """A name that is spelt otherwise than in the readings would lose its position unsaid."""
    placed = set(zip(aps["x_m"], aps["y_m"], strict=True))
    unused = [
        quoted(name) if name else f"the AP at ({x_m:g}, {y_m:g})"
        for name, x_m, y_m in listed_aps[["ap", "x_m", "y_m"]].to_numpy()
        if name not in set(aps["ap"]) - {""} and (x_m, y_m) not in placed
    ]
    if unused:
        warn(
            f"{where}: no reading is of {listed(unused)}. If one should be, write its ap or bssid as the "
            "source does."
        )
