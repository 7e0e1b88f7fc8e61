"""The APs of a survey, each where it was said to be or where its readings put it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fitting.data.link_signals import link_signals
from fitting.data.observations import Observations
from fitting.data.points import OVERHEAD_M
from fitting.errors import FitError
from fitting.estimation.extent import FittedAp
from fitting.floorplan.drawing import Ap
from fitting.floorplan.plan import FloorPlan
from fitting.models.building.links import Places, Readings, Source
from fitting.models.building.locating import FEWEST_PLACES, located
from fitting.wording import counted, listed


@dataclass(frozen=True)
class Layout:
    """The APs that can be fitted, each with its readings at `places`."""

    places: Places
    aps: tuple[FittedAp, ...]
    links: list[tuple[Source, Readings]]
    set_aside: tuple[str, ...]
    notes: tuple[str, ...]

    @classmethod
    def of(cls, observations: Observations, *, at_origin: bool = False) -> Layout:
        """With `at_origin`, an AP with no position is at (0, 0), and is not located."""
        table, signals, notes = _with_coordinates(observations)
        places, floor = Places.of(table, observations.usual_floor), observations.usual_floor
        signals = signals.assign(place=pd.Index(table["location"]).get_indexer(pd.Index(signals["location"])))
        heard = signals.dropna(subset="rssi_dbm").groupby("ap")["place"].nunique()
        channels = (
            observations.runs.groupby(["ap", "frequency_mhz"])["packets"].sum().sort_values(kind="stable")
        )
        frequency_mhz = dict(channels.index.tolist())  # each AP's commonest comes last
        rows_of = signals.groupby("ap").indices
        aps: list[FittedAp] = []
        readings, floors, set_aside = [], {}, []
        for row in observations.aps.to_dict("records"):
            name, lost = row["ap"], np.isnan(row["x_m"] + row["y_m"]) and not at_origin
            if name not in rows_of or (lost and heard.get(name, 0) < FEWEST_PLACES):
                set_aside.append(name)
                continue
            if lost:
                floors[len(aps)] = None if np.isnan(row["floor"]) else int(row["floor"])
            its, power_dbm = _readings(signals.iloc[rows_of[name]])
            usual = {"x_m": 0.0, "y_m": 0.0, "floor": floor, "frequency_mhz": frequency_mhz[name]}
            row |= {key: value for key, value in usual.items() if np.isnan(row[key])}
            row |= {} if np.isnan(power_dbm) else {"tx_power_dbm": power_dbm}
            aps.append(FittedAp(**vars(Ap.from_row(row)), locations_heard=int(heard.get(name, 0))))
            readings.append(its)
        if not any(each.heard.any() for each in readings):
            raise FitError(_none_to_fit(set_aside, heard))

        plan = observations.floor_plan or FloorPlan()
        found = located(places, aps, readings, plan, floors) if floors else {}
        powers = [ap.tx_power_dbm for ap in aps if ap.tx_power_dbm is not None]
        links = []
        for index, ap in enumerate(aps):
            source = Source(ap)
            if index in found:
                source = found[index].source
                told: dict[str, Any] = {"position_radius_m": found[index].radius_m, "outside": source.outside}
                aps[index] = FittedAp(**vars(source.ap) | told)
            power_db = 0.0 if ap.tx_power_dbm is None else ap.tx_power_dbm - float(np.median(powers))
            links.append((replace(source, power_db=power_db), readings[index]))
        return cls(places, tuple(aps), links, tuple(set_aside), notes)


def with_lone_ap_placed(observations: Observations) -> Observations:
    """Of one AP: with its links' geometry in the locations, from its position as given or as located."""
    aps, locations = observations.aps, observations.locations
    if aps["x_m"].notna().all():
        placed = locations["x_m"].notna() & locations["distance_m"].isna()
        return observations.of_ap(aps["ap"].iloc[0]) if placed.any() else observations
    if not observations.locate:
        return observations
    # A table of losses has no RSSI, and any power gives the same position.
    counts = observations.counts.assign(rssi_dbm=lambda c: c["rssi_dbm"].fillna(20 - c["path_loss_db"]))
    (ap,) = Layout.of(replace(observations, counts=counts)).aps
    found = {name: getattr(ap, name) for name in ("x_m", "y_m", "floor", "position_radius_m", "outside")}
    beyond = ", outside the surveyed area" if ap.outside else ""
    note = (
        f"The AP was located from its readings at x = {ap.x_m:.1f} m, y = {ap.y_m:.1f} m, within "
        f"{ap.position_radius_m:.1f} m nine times in ten{beyond}. "
        "Distances, and the parameters that follow from them, are no surer than that."
    )
    nearest_m = min(ap.position_radius_m or 0.0, OVERHEAD_M)  # its position is too rough for less
    known = replace(observations, aps=aps.assign(**found), locate=False).of_ap(ap.ap)
    return replace(
        known,
        locations=known.locations.assign(distance_m=known.locations["distance_m"].clip(lower=nearest_m)),
        warnings=(*known.warnings, note),
    )


def lone_ap(observations: Observations) -> tuple[FittedAp, ...]:
    """The AP of a survey of one, if the locations have coordinates."""
    runs, plan, row = observations.runs, observations.floor_plan, observations.aps.iloc[0].dropna().to_dict()
    if observations.locations[["x_m", "y_m"]].isna().any(axis=1).all():
        return ()
    ap = plan.ap if plan else Ap(0.0, 0.0, observations.usual_floor if _flat(observations) else 0)
    told = {name: row[name] for name in ("ap", "bssid", "ssid") if row[name]}
    told |= {name: row[name] for name in ("position_radius_m", "outside") if name in row}
    told["frequency_mhz"] = float(runs["frequency_mhz"].mode().iloc[0])
    told["locations_heard"] = runs["location"][~runs["silent"]].nunique()
    return (FittedAp(**vars(ap) | told),)


def _flat(observations: Observations) -> bool:
    return not (observations.locations["floors"] > 0).any()


def _with_coordinates(observations: Observations) -> tuple[pd.DataFrame, pd.DataFrame, tuple[str, ...]]:
    """The measured locations that have coordinates, the signals on their links, and what was left out."""
    runs, table = observations.runs, observations.locations
    if (runs["rssi_dbm"].isna() & ~runs["silent"]).any():
        raise FitError("A fit of several APs needs RSSI, and the data gives path loss. Give --tx-power DBM.")
    table = table[table["location"].isin(runs["location"])]
    placed = np.isfinite(table["x_m"] + table["y_m"])
    if not placed.any():
        names = list(observations.aps["ap"])
        raise FitError(
            f"The data holds {counted(len(names), 'AP')} ({listed(names)}) and no coordinates, so it does "
            "not say how far a location is from each. Keep one with --ap NAME, or give x_m and y_m."
            if len(names) > 1
            else "The AP cannot be located: no location has coordinates. Give each one x_m and y_m."
        )
    unplaced = list(table["location"][~placed])
    note = (
        f"Left out for lack of coordinates: location {listed(unplaced)}. Give x_m and y_m, or fit one AP by "
        "its distances with --ap NAME."
    )
    signals = link_signals(runs[~runs["location"].isin(unplaced)] if unplaced else runs)
    return table[placed], signals, (note,) if unplaced else ()


def _readings(signals: pd.DataFrame) -> tuple[Readings, float]:
    """With the TX power that they are for. Predictions are in a scan's terms: it shows the AP as it runs."""
    rssi_dbm, (method, names) = signals["rssi_dbm"].to_numpy(), signals["method"].factorize()
    heard = np.bincount(method, ~np.isnan(rssi_dbm))
    main = int(np.argmax(heard + len(method) * ((names == "scan") & (heard > 0))))
    method = (method - main) % len(names)
    power_dbm = float(signals["tx_power_dbm"].to_numpy()[method == 0][0])
    return Readings(signals["place"].to_numpy(), rssi_dbm, np.ones(len(method)), method), power_dbm


def _none_to_fit(set_aside: list[str], heard: pd.Series) -> str:
    return (
        f"No AP can be fitted yet: one with no position must be heard at {FEWEST_PLACES} places, and the "
        f"most is {int(heard.max()) if len(heard) else 0}"
        f"{f' ({listed(set_aside)})' if any(set_aside) else ''}. Measure more places, or give the APs' "
        "positions with --aps FILE or --ap-at X,Y."
    )
