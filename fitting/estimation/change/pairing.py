"""Finds the links that two surveys share, and each one's level in both."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from fitting.data import phy
from fitting.data.observations import Observations
from fitting.errors import FitError
from fitting.wording import counted, listed, setting_name

Warn = Callable[[str], None]

LINK = ["ap", "location"]
_SETTING = ["band", "bandwidth_mhz", "tx_power_dbm"]
_LEAST_ROUNDS = 3
_UNKNOWN = -1000.0  # stands for NaN in a key


def paired_links(before: Observations, after: Observations, within_m: float, warn: Warn) -> pd.DataFrame:
    """A row for each AP and shared location, under the names that they have in `before`.

    `before_dbm` and `after_dbm` are NaN where the link was silent or not measured; `*_silent` counts its
    silent runs. `change_db` is the mean over the settings heard in both. `error_db` is its standard error by
    the rounds, where both have several, and `rounds` their number. `scanned` says that a run can miss an AP.
    """
    places = _same_locations(before, after, within_m, warn)
    level = "rssi_dbm" if all(each.runs["rssi_dbm"].notna().any() for each in (before, after)) else None
    first, second = _levels(before, level), _levels(after, level)
    second = second.assign(location=second["location"].map(places)).dropna(subset="location")
    second["ap"] = second["ap"].replace(_same_aps(before, after, warn))
    first = first[first["location"].isin(places.values())]
    first, second = _at_like_settings(first, second, warn)
    methods = [sorted({*each["method"]} - {""}) for each in (first, second)]
    if all(methods) and methods[0] != methods[1]:
        warn(
            f"The first was measured by {' and '.join(methods[0])} and the second by "
            f"{' and '.join(methods[1])}. The offset includes the difference between the methods."
        )

    means = [each.groupby([*LINK, *_SETTING])["dbm"].mean() for each in (first, second)]
    settings = pd.concat(means, axis=1, keys=["before_dbm", "after_dbm"]).reset_index()
    settings["change_db"] = settings["after_dbm"] - settings["before_dbm"]
    # A link's level is quoted at its strongest setting, and where possible at one heard in both.
    settings = settings.assign(
        lone=settings["change_db"].isna(), mute=settings.iloc[:, -3:-1].isna().all(axis=1)
    )
    settings = settings.sort_values(
        ["lone", "mute", "tx_power_dbm", "bandwidth_mhz"], ascending=[True, True, False, True], kind="stable"
    )
    links = settings.drop_duplicates(LINK).set_index(LINK)[["before_dbm", "after_dbm"]]
    links["change_db"] = settings.groupby(LINK)["change_db"].mean()
    for name, runs in (("before", first), ("after", second)):
        links[f"{name}_silent"] = runs["dbm"].isna().groupby([runs["ap"], runs["location"]]).sum()
    errors = [_error_by_rounds(each).reindex(links.index) for each in (first, second)]
    links["error_db"] = np.hypot(errors[0]["error_db"], errors[1]["error_db"])
    links["rounds"] = errors[0]["rounds"] + errors[1]["rounds"]
    links["scanned"] = not {*methods[0], *methods[1]} or "scan" in {*methods[0], *methods[1]}
    where = before.locations.reindex(columns=["location", "x_m", "y_m", "floor", "floors", "distance_m"])
    where = where.assign(floor=where["floor"].fillna(where["floors"]).fillna(0)).drop(columns="floors")
    return where.merge(links.reset_index(), on="location").fillna({"before_silent": 0, "after_silent": 0})


def _levels(observations: Observations, level: str | None) -> pd.DataFrame:
    runs = observations.runs
    if runs.empty:
        raise FitError("One of the two has no runs, so there is nothing to compare.")
    if level is None and runs["path_loss_db"].isna().all() and runs["rssi_dbm"].notna().any():
        raise FitError("One of the two gives path loss and the other RSSI alone. Give --tx-power DBM.")
    dbm = runs[level] if level else runs["tx_power_dbm"].fillna(0) - runs["path_loss_db"]
    bands = {mhz: float(phy.band(mhz).split()[0]) for mhz in runs["frequency_mhz"].dropna().unique()}
    table = runs[[*LINK, "method", "round", *_SETTING[1:]]].assign(
        dbm=dbm, band=runs["frequency_mhz"].map(bands).astype(float)
    )
    return table.fillna(dict.fromkeys(_SETTING, _UNKNOWN))


def _at_like_settings(
    first: pd.DataFrame, second: pd.DataFrame, warn: Warn
) -> tuple[pd.DataFrame, pd.DataFrame]:
    for name in _SETTING:  # what one of them does not say cannot tell them apart
        if any((each[name] == _UNKNOWN).all() for each in (first, second)):
            first, second = (_strongest(each, name).assign(**{name: _UNKNOWN}) for each in (first, second))
    if not {*first["band"]} & {*second["band"]}:
        warn("The two are in different bands. The offset includes the difference between the bands.")
        first, second = first.assign(band=_UNKNOWN), second.assign(band=_UNKNOWN)
    keys = [pd.MultiIndex.from_frame(each[_SETTING]) for each in (first, second)]
    shared = keys[0].intersection(keys[1])
    if len(shared):
        if apart := int((~keys[0].isin(shared)).sum() + (~keys[1].isin(shared)).sum()):
            warn(f"{counted(apart, 'run')} at settings that only one of the two has are left out.")
        return first[keys[0].isin(shared)], second[keys[1].isin(shared)]
    first, second = (
        _strongest(_strongest(each, "tx_power_dbm"), "bandwidth_mhz") for each in (first, second)
    )
    said = [
        setting_name(*each[_SETTING[1:]].replace(_UNKNOWN, np.nan).iloc[0].tolist())
        for each in (first, second)
    ]
    warn(f"No setting is in both: {said[0]} is compared with {said[1]}. The offset includes that difference.")
    alike = dict.fromkeys(_SETTING[1:], _UNKNOWN)
    return first.assign(**alike), second.assign(**alike)


def _strongest(runs: pd.DataFrame, name: str) -> pd.DataFrame:
    """Each AP's runs at its highest power, or its narrowest bandwidth."""
    if name == "band":
        return runs
    return runs[runs[name] == runs.groupby("ap")[name].transform("max" if name == "tx_power_dbm" else "min")]


def _error_by_rounds(runs: pd.DataFrame) -> pd.DataFrame:
    """The standard error of each link's mean. A round that resembles the one before counts for less."""
    runs = runs.dropna(subset=["dbm", "round"])
    off_db = runs["dbm"] - runs.groupby([*LINK, *_SETTING])["dbm"].transform("mean")
    rounds = runs.assign(off_db=off_db).groupby([*LINK, "round"])["off_db"].mean()
    by_link = rounds.groupby(LINK)
    count = by_link.size()
    lagged = (rounds * by_link.shift()).groupby(LINK).sum() / (rounds**2).groupby(LINK).sum()
    alike = (lagged.fillna(0) + 1 / count).clip(0, 0.9)  # 1 / count undoes the estimate's bias
    error_db = by_link.std() * np.sqrt((1 + alike) / (1 - alike) / count)
    return pd.DataFrame({"error_db": error_db, "rounds": count})[count >= _LEAST_ROUNDS]


def _same_aps(before: Observations, after: Observations, warn: Warn) -> dict[str, str]:
    """The second's names to the first's, where they differ: by a shared BSSID, or as the only AP of each."""
    ours, theirs = (each.aps[each.aps["ap"].isin(each.runs["ap"])] for each in (before, after))
    if len(ours) == len(theirs) == 1:
        old, new = ours["ap"].iloc[0], theirs["ap"].iloc[0]
        if old and new and old != new:
            warn(f"The AP {new!r} of the second is compared with {old!r}, the only AP of the first.")
        return {new: old}
    by_bssid = {
        bssid: name for name, cell in zip(ours["ap"], ours["bssid"], strict=True) for bssid in cell.split()
    }
    names = {
        name: by_bssid[bssid]
        for name, cell in zip(theirs["ap"], theirs["bssid"], strict=True)
        for bssid in cell.split()
        if bssid in by_bssid
    }
    if not {*ours["ap"]} & {*theirs["ap"], *names.values()} and "" in {*ours["ap"], *theirs["ap"]}:
        raise FitError("One of the two has a single AP with no name, and the other several. Give --ap NAME.")
    return names


def _same_locations(before: Observations, after: Observations, within_m: float, warn: Warn) -> dict[str, str]:
    """The second's names to the first's: by name, unless they stand apart, and else by position."""
    ours, theirs = (_positions(each) for each in (before, after))
    named = ours.index.intersection(theirs.index)
    apart_m = np.linalg.norm((ours.loc[named] - theirs.loc[named]).fillna(0).iloc[:, :3], axis=1)
    no_xy = (ours.loc[named, "x_m"] - theirs.loc[named, "x_m"]).isna()
    apart_m += (
        (ours.loc[named, "distance_m"] - theirs.loc[named, "distance_m"]).abs().fillna(0) * no_xy
    ).to_numpy()
    same = {name: name for name in named[apart_m <= within_m]}
    free = [each.drop(index=list(same)).dropna(subset=["x_m", "y_m"]).iloc[:, :3] for each in (ours, theirs)]
    if len(free[0]) and len(free[1]):
        away_m, nearest = (np.asarray(each) for each in KDTree(free[0]).query(free[1]))
        taken = set()
        for row in np.argsort(away_m, kind="stable"):
            if away_m[row] <= within_m and nearest[row] not in taken:
                taken.add(nearest[row])
                same[free[1].index[row]] = free[0].index[nearest[row]]
    if not same:
        raise FitError(
            f"The two have no location in common, by name or within {within_m:g} m. Measure at the same "
            "places, or raise --within."
        )
    if moved := [name for name in named[apart_m > within_m] if name not in same]:
        warn(f"Location {listed(moved)} stands elsewhere in the second, and is left out. See --within.")
    for which, alone in (("first", {*ours.index} - {*same.values()}), ("second", {*theirs.index} - {*same})):
        if alone := alone - {*moved}:
            warn(
                f"Only the {which} has {counted(len(alone), 'location')}, left out: {listed(sorted(alone))}."
            )
    return same


def _positions(observations: Observations) -> pd.DataFrame:
    """`x_m`, `y_m`, a height that keeps floors far apart, and `distance_m`, by location."""
    table = observations.locations.set_index("location")
    table = table[table.index.isin(observations.runs["location"])]
    storey = 1e6 * table["floor"].fillna(table["floors"]).fillna(0)
    return table[["x_m", "y_m"]].assign(storey=storey, distance_m=table["distance_m"])
