"""The geometry between the APs and the locations: where each AP is, and whose a typed distance is."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from collector.errors import InputError
from collector.sources import placing
from collector.sources.part import LINK_PREFIX, Part
from collector.sources.row_locations import link_columns
from collector.tables.problems import Warn, listed, quoted
from collector.tables.radios import mean_rssi_dbm
from fitting.floorplan.drawing import Ap
from fitting.floorplan.geometry import distances_m
from fitting.floorplan.plan import FloorPlan

if TYPE_CHECKING:
    from collections.abc import Sequence

_PLACE = ["x_m", "y_m", "floor", "height_m"]


@dataclass(frozen=True, eq=False)
class Linked:
    whole: Part
    aps: pd.DataFrame
    plan: FloorPlan | None
    locate: bool = False
    stated: pd.DataFrame = field(default_factory=pd.DataFrame)


def moved(aps: pd.DataFrame, ap_at: Sequence[float] | None, locate: bool, warn: Warn) -> pd.DataFrame:
    """By `--ap-at`, in metres, or `--locate`."""
    if ap_at is not None and len(aps) > 1:
        raise InputError(
            f"--ap-at is for one AP, and there are {len(aps):,}: {_names(aps)}. Choose one with --ap NAME, "
            "or give their positions with --aps FILE."
        )
    if ap_at is not None:
        return aps.assign(**dict(zip(_PLACE, map(float, ap_at), strict=False)))
    if locate and len(aps) > 1:
        warn("--locate is not needed: among several APs, each that has no position is located.")
    return aps.assign(x_m=np.nan, y_m=np.nan) if locate and len(aps) == 1 else aps


def of_one_ap(whole: Part, aps: pd.DataFrame, plan: FloorPlan | None, locate: bool, warn: Warn) -> Linked:
    """With the links' geometry in the locations."""
    locations = whole.locations
    if len(stated := _stated_in_runs(whole.runs)):
        own = stated.drop(columns="ap").set_index("location")
        locations = (
            locations.set_index("location").combine_first(own).loc[locations["location"]].reset_index()
        )
    whole = replace(whole, locations=locations)
    mapped = "x_m" in locations and bool(locations["x_m"].notna().any())
    if aps["x_m"].notna().any():
        aps = _with_floors(whole, aps, warn)
        ap = Ap.from_row(aps.iloc[0].to_dict())
        drawn = (each for each in (plan.aps if plan else ()) if _place(each) == _place(ap))
        seen = (plan or FloorPlan()).seen_from(next(drawn, ap))
        if not mapped and plan is None:
            warn("The AP's position is not used: no location has x_m and y_m.")
            return Linked(whole, aps.assign(x_m=np.nan, y_m=np.nan), None)
        return Linked(replace(whole, locations=placing.on_plan(locations, seen, warn)), aps, seen)
    if locate and not mapped:
        raise InputError("--locate needs the locations' x_m and y_m. Add them, or leave the option out.")
    if plan is not None and len(plan.aps) > 1 and not locate and not aps["ap"].any():
        raise InputError(
            f"The floor plan has {len(plan.aps)} APs, and the source does not say which was measured. Choose "
            "it with --ap NAME."
        )
    if plan is not None and mapped and not locate:
        warn(
            "The floor plan does not place this AP, so it is located from the readings. Or give --ap-at X,Y."
        )
    if locate or (plan is not None and mapped):
        return Linked(whole, aps, plan and replace(plan, aps=()), locate=True)
    if plan is not None:
        warn("No location has x_m and y_m, so none can be placed on the floor plan.")
    placing.warn_of_unused_floors(locations, warn)
    return Linked(whole, aps, None)


def warn_of_origin(linked: Linked, warn: Warn) -> None:
    """A sweep's campaign measures from the AP. Other people's coordinates seldom do."""
    runs, locations = linked.whole.runs, linked.whole.locations
    if len(linked.aps) != 1 or linked.plan or linked.locate:
        return
    foreign = locations[locations["location"].isin(runs["location"][~(runs["surveyed"] & runs["swept"])])]
    given = foreign.reindex(columns=["distance_m"])["distance_m"]
    if (given.isna() & distances_m(foreign).notna()).any():
        warn(
            "The AP is taken to be at (0, 0). If it is not, give its position with --ap-at X,Y, or estimate "
            "it with --locate."
        )


def of_several_aps(
    whole: Part, aps: pd.DataFrame, plan: FloorPlan | None, warn: Warn, *, need_geometry: bool
) -> Linked:
    """A location's distance and walls are of the one AP that was measured there, or that was swept there."""
    runs, locations = (
        whole.runs,
        whole.locations.reindex(columns=list(dict.fromkeys([*whole.locations, "x_m", "y_m"]))),
    )
    columns = link_columns(locations)
    said = locations.dropna(subset=columns, how="all") if columns else locations[:0]
    there = runs[["ap", "location", "swept", "surveyed"]].assign(
        alone=runs["swept"] | (runs["method"] != "scan")
    )
    owners = pd.concat(
        each.drop_duplicates(["ap", "location"]).drop_duplicates("location", keep=False)
        for each in (there, there[there["alone"]], there[there["swept"]])
    ).drop_duplicates("location")
    owned = said[["location", *columns]].merge(owners[["ap", "location", "swept"]])
    shared = said[~said["location"].isin(owned["location"])]
    told = [name for name in columns if shared[name].notna().any()]
    if need_geometry and (shared["x_m"].isna().any() and "distance_m" in told):
        raise InputError(
            f"{whole.path} has readings of {len(aps):,} APs, {_names(aps)}, and one distance for each place: "
            "whose is it? Choose the AP with --ap NAME or --bssid MAC; or give x_m and y_m, to fit them all. "
            "Columns that are trials of one AP are headed Trial 1, Trial 2."
        )
    if len(shared) and need_geometry:
        warn(
            f"{listed(told)}: not used where several APs were measured, since it differs from one AP to the "
            "next. Choose one with --ap NAME."
        )
    if need_geometry and not owned["swept"].all():
        warn(
            f"{listed([name for name in columns if owned[name].notna().any()])}: taken to be from the AP "
            "that was measured at that place."
        )
    stated = pd.concat([_stated_in_runs(runs), owned.drop(columns="swept")], ignore_index=True)
    stated = stated.drop_duplicates(["ap", "location"]) if len(stated) else pd.DataFrame()
    whole = replace(whole, locations=locations.drop(columns=columns))
    if need_geometry:
        _check_placed(whole, stated)
    return Linked(whole, _with_floors(whole, aps, warn), plan, stated=stated)


def _stated_in_runs(runs: pd.DataFrame) -> pd.DataFrame:
    columns = {name: name.removeprefix(LINK_PREFIX) for name in runs.columns if name.startswith(LINK_PREFIX)}
    stated = (
        runs[["ap", "location", *columns]].dropna(subset=list(columns), how="all")
        if columns
        else runs[["ap", "location"]][:0]
    )
    return stated.rename(columns=columns).groupby(["ap", "location"], sort=False, as_index=False).first()


def _check_placed(whole: Part, stated: pd.DataFrame) -> None:
    unplaced = whole.locations["location"][whole.locations["x_m"].isna()]
    links = whole.runs[whole.runs["location"].isin(unplaced)][["ap", "location", "origin"]]
    if "distance_m" in stated:
        links = links.merge(stated, how="left").pipe(lambda each: each[each["distance_m"].isna()])
    if len(links):
        name, *others = map(quoted, links["location"].unique())
        also = f" The same holds for {listed(others)}." if others else ""
        raise InputError(
            f"{links['origin'].iloc[0]}: location {name} has no x_m and y_m, which a fit of several APs "
            f"({_names(whole.runs[['ap']].drop_duplicates())}) needs. Add them, in the source or with "
            f"--locations FILE; or choose one AP with --ap NAME or --bssid MAC.{also}"
        )


def _with_floors(whole: Part, aps: pd.DataFrame, warn: Warn) -> pd.DataFrame:
    """An AP with a position and no floor is on the floor where it is loudest."""
    floors = whole.locations.reindex(columns=["location", "floor"]).set_index("location")["floor"]
    lacking = aps["x_m"].notna() & aps["floor"].isna()
    if not lacking.any() or floors.isna().all():
        return aps
    runs = whole.runs.assign(
        level=mean_rssi_dbm(whole.counts, len(whole.runs)), floor=whole.runs["location"].map(floors)
    )
    loudest = runs.dropna(subset="floor").sort_values("level", ascending=False).drop_duplicates("ap")
    aps = aps.assign(floor=aps["floor"].mask(lacking, aps["ap"].map(loudest.set_index("ap")["floor"])))
    if floors.nunique() > 1:
        guesses = [
            f"{name or 'the AP'} on {floor:g}" for name, floor in aps[lacking][["ap", "floor"]].to_numpy()
        ]
        warn(
            f"An AP with no floor is put where it is loudest: {listed(guesses)}. Give it in the column floor "
            "of --aps FILE, or with --ap-at X,Y,FLOOR."
        )
    return aps


def _place(ap: Ap) -> tuple[float, float, int, float | None]:
    return ap.x_m, ap.y_m, ap.floor, ap.height_m


def _names(aps: pd.DataFrame) -> str:
    return listed([quoted(name) for name in aps["ap"]], 8)
