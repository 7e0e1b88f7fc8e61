"""Which AP each run is of, and where a scan did not hear it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from collector.sources import selecting
from collector.sources.part import Part, Request
from collector.tables.aps import completed
from collector.tables.channels import bands_ghz
from collector.tables.limits import check_size
from collector.tables.problems import Warn, listed, quoted
from collector.tables.radios import Directory, gathered, with_transmitters
from fitting.wording import counted

_OF_A_TRANSMITTER = (
    *("ap", "bssid", "ssid", "channel", "frequency_mhz", "bandwidth_mhz", "tx_power_dbm", "gain_db"),
    *("method", "open_tx_power_dbm", "open_frequency_mhz"),
)


def identified(
    whole: Part, listed_aps: pd.DataFrame, request: Request, band: str | None
) -> tuple[Part, pd.DataFrame]:
    """The runs that are asked for, each with its `ap`; and those APs, with what `listed_aps` says of them."""
    whole = replace(whole, runs=with_transmitters(whole.runs))
    scans = _with_band(whole.runs[whole.runs["scanned"]])[
        ["part", "file", "location", "band"]
    ].drop_duplicates()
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
    whole = _with_silence(_with_listed_settings(whole, aps), scans, request.warn)
    check_size(whole.path, len(aps), len(whole.runs[["ap", "location"]].drop_duplicates()))
    whole = whole.at(whole.locations["location"].isin(whole.runs["location"]))
    return _bands_as_one(whole, aps)


def _with_band(runs: pd.DataFrame) -> pd.DataFrame:
    return runs.assign(band=np.nan_to_num(bands_ghz(runs["frequency_mhz"])))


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
    if _with_band(runs[runs["bssid"] != ""]).groupby("band")["bssid"].nunique().max() > 1:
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
    runs = whole.runs
    unclaimed = listed_aps[~listed_aps["ap"].isin(aps["ap"]) | (listed_aps["ap"] == "")]
    if request.ap and (asked := Directory(unclaimed).find(request.ap)):
        unclaimed = unclaimed[unclaimed["ap"] == asked]
    if len(aps) == 2 and (aps["ap"] == "").any() and not (len(unclaimed) == 1 and unclaimed["ap"].iloc[0]):
        aps = aps[aps["ap"] != ""]
        runs = runs.assign(ap=aps["ap"].iloc[0])
    swept = runs["ap"][runs["swept"]].unique()
    # The one that a lone row of the list can only mean.
    sole = aps["ap"].iloc[0] if len(aps) == 1 else "" if (aps["ap"] == "").any() else next(iter(swept), None)
    if sole is None or (len(aps) > 1 and len(swept) > 1):
        return replace(whole, runs=runs), aps
    row = aps["ap"] == sole
    own, name = aps[row].iloc[0], sole
    if len(aps) > 1:
        unclaimed = unclaimed[unclaimed["ap"] == ""] if (unclaimed["ap"] == "").any() or sole else unclaimed
    unnamed = sole in ("", *own["bssid"].split())
    if len(unclaimed) == 1 and np.isnan(own["x_m"]):
        theirs = unclaimed.iloc[0]
        if not theirs["ap"] or (unnamed and not (theirs["bssid"] and own["bssid"])):
            name = theirs["ap"] or sole
            merged = theirs.mask(theirs.isna() | (theirs == ""), own)
            aps = completed(pd.concat([aps[~row], pd.DataFrame([merged])])).reset_index(drop=True)
            row = pd.Series(aps.index == len(aps) - 1)
    if (
        len(aps) == 1
        and name == sole
        and unnamed
        and len(swept)
        and not request.ap
        and sole not in set(listed_aps["ap"])
    ):
        name = ""  # the only AP of a sweep needs no name
    if len(aps) > 1 and not name:
        name = "unnamed"
        request.warn(
            f"{runs['origin'][runs['ap'] == ''].iloc[0]} names no AP, so it is taken for one of its own, "
            "'unnamed'. If it is one of the others, give it a column ap or bssid."
        )
    runs = runs.assign(ap=runs["ap"].mask(runs["ap"] == sole, name))
    return replace(whole, runs=runs), aps.assign(ap=aps["ap"].mask(row.to_numpy(), name))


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


def _with_silence(whole: Part, scans: pd.DataFrame, warn: Warn) -> Part:
    """A scan lists what it heard, so an AP with no row at a place was silent there."""
    runs = _with_band(whole.runs)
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


def _bands_as_one(whole: Part, aps: pd.DataFrame) -> tuple[Part, pd.DataFrame]:
    """One AP on each band, with nothing to set them apart. The fit takes a band at a time."""
    if not 1 < len(aps) <= 3 or len(aps[["x_m", "y_m"]].dropna().drop_duplicates()) > 1:
        return whole, aps
    runs = _with_band(whole.runs)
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
