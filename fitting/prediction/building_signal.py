"""The signal at points by a fit of a building: of the AP that a point names, or of the strongest."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fitting.data.points import Input, Points
from fitting.errors import FitError
from fitting.estimation.result import Fit
from fitting.floorplan.drawing import Ap
from fitting.floorplan.plan import FloorPlan
from fitting.models.building import NAME
from fitting.prediction.ap_changes import ap_named, with_changes
from fitting.prediction.extrapolation import of_place
from fitting.prediction.materials import material_remarks, unmeasured, without
from fitting.prediction.monotone import AMPLIFIES, shortfall_db
from fitting.prediction.path_loss import ModelSet
from fitting.prediction.point_table import row_error
from fitting.prediction.remarks import Remark, extrapolation
from fitting.prediction.signal import SignalMap
from fitting.prediction.unused import gives, passed_over
from fitting.statistics.arrays import Floats, Indices
from fitting.wording import listed

_Group = tuple[Indices, pd.DataFrame, list[Remark]]
_BEYOND_M = 10.0  # from the box around a floor's locations


def building_signals(
    models: ModelSet, asked: pd.DataFrame, floor_plan: FloorPlan | None, changes: Sequence[Ap]
) -> Iterator[_Group]:
    """Groups of rows, each with its links and their remarks."""
    fit = models.fit
    assert fit
    if floor_plan is not None and floor_plan.walls != (fit.floor_plan or FloorPlan()).walls:
        raise FitError(
            "A fit of several APs holds its own floor plan, and this one has other walls. Fit again with "
            "--floor-plan, or add and move APs with --aps FILE."
        )
    if floor_plan is not None and floor_plan.aps != (fit.floor_plan or FloorPlan()).aps:
        changes = [*floor_plan.aps, *changes]
    aps = with_changes(fit.aps, changes)
    placed = gives(asked, "x_m") & gives(asked, "y_m")
    if (lost := ~placed & ~gives(asked, "distance_m")).any():
        problem = "The point does not say where it is. Give both coordinates, a distance, or an RSSI."
        raise row_error(asked, lost, problem)
    keys = [placed, asked["ap"].to_numpy(), asked["tx_power_dbm"].fillna(np.inf).to_numpy()]
    for positions in asked.groupby(keys, sort=False).indices.values():
        rows = np.asarray(positions)
        some = asked if len(rows) == len(asked) else asked.iloc[rows]
        name, power_dbm = some["ap"].iloc[0], some["tx_power_dbm"].iloc[0]
        signals = SignalMap(fit, tx_power_dbm=None if np.isnan(power_dbm) else power_dbm)
        named = [ap_named(aps, name)] if name else []
        if placed[rows[0]]:
            groups = _on_the_map(signals, some, named or aps)
        else:
            groups = _by_distance(signals, some, named[0] if named else None, bool(changes))
        for part, links, remarks in groups:
            yield rows[part], links, remarks


def usual_signal(signals: SignalMap, points: Points) -> tuple[Floats, Floats, Floats]:
    """Of a usual AP at a distance: the RSSI, its deviation, and what was taken off so that no wall helps."""
    fit = signals.fit
    strange = [each for each in unmeasured(fit, points) if each.loss_db is not None]
    known = without(points, strange) if strange else points

    def at(some: Points) -> tuple[Floats, Floats]:
        found = signals.at_distance(some.distance_m, some.walls, some.floors)
        # The map knows a wall on the way by the usual one, and the fit's line says how each material differs.
        losses_db = {
            name: fit.models[NAME].parameters.get(f"k_{name}_db") for name in fit.building.plan.materials
        }
        told = {name: loss_db for name, loss_db in losses_db.items() if loss_db is not None}
        usual_db = float(np.mean(list(told.values()))) if told else 0.0
        more_db = sum(
            np.nan_to_num(n) * (told.get(name, usual_db) - usual_db) for name, n in some.walls_by_type.items()
        )
        return found.rssi_dbm[0] - more_db, found.sigma_db[0]

    rssi_dbm, sigma_db = at(known)
    short_db = np.zeros(len(points))
    kinds = np.isnan(known.walls) + 2 * known.gives(Input.WALL_TYPES)
    for kind in np.unique(kinds):
        short_db[kinds == kind] = shortfall_db(lambda some: -at(some)[0], known.take(kinds == kind), None)
    priced_db = sum(each.count * (each.loss_db or 0.0) for each in strange)
    sigma_db = np.hypot(sigma_db, sum(each.count * each.doubt_db for each in strange))
    return rssi_dbm - short_db - priced_db, sigma_db, short_db


def _on_the_map(signals: SignalMap, asked: pd.DataFrame, aps: Sequence[Ap]) -> Iterator[_Group]:
    fit = signals.fit
    floors = Counter(location.floor for location in fit.locations)
    usual_floor = floors.most_common(1)[0][0]
    places = asked[["x_m", "y_m", "floor", "height_m"]].fillna({"floor": usual_floor})
    which, found = signals.strongest(places, aps)
    for index in np.unique(which):
        rows, ap = np.flatnonzero(which == index), aps[index]
        some = asked.iloc[rows]
        located = signals.plan.seen_from(ap).locate(places.iloc[rows])
        links = _links(signals, some, located, ap, found.rssi_dbm[0, rows], found.sigma_db[0, rows])
        every = np.ones(len(rows), bool)
        counts = {"distance_m": "distance", "walls": "walls", "floors": "count of floors"}
        remarks = [
            # Beyond the farthest link that was heard lie silent ones, which are measurements too.
            *of_place(replace(fit.extent, distance_range_m=(0.0, np.inf)), links),
            *_off_the_map(fit, located),
            *_unpriced(fit, located),
            *passed_over(some, every, counts, "Among several APs, a point goes by its x, y and floor."),
            *_of_setting(signals, some, links, ap),
        ]
        if len(floors) > 1:
            text = f"No floor is given, so it is taken to be floor {usual_floor}. Give --floor or `floor`."
            remarks.append(Remark.where(~gives(some, "floor"), text))
        if ap.height_m is None:
            remarks += passed_over(some, every, {"height_m": "height"}, "The AP's own is not known.")
        yield rows, links, remarks


def _by_distance(signals: SignalMap, asked: pd.DataFrame, ap: Ap | None, changed: bool) -> Iterator[_Group]:
    fit, every = signals.fit, np.ones(len(asked), bool)
    table = asked.select_dtypes("number").copy()
    table["walls"] = np.fmax(table["walls"], table.filter(like="walls_").sum(axis=1, min_count=1))
    if ap:
        table["floors"] = table["floors"].fillna((table["floor"] - ap.floor).abs())
    points = Points.of(table, fit.floor_plan)
    drawn = fit.extent.most_walls is not None
    rssi_dbm, sigma_db, short_db = usual_signal(signals, points if drawn else points.without([Input.WALLS]))
    if ap and ap.ap in {each.ap for each in fit.aps}:
        rssi_dbm = rssi_dbm + fit.building.level_db(ap.ap)
    links = _links(signals, asked, table, ap, rssi_dbm, sigma_db)
    whose = "a usual AP of the building" if ap is None else f"the AP {ap.ap}"
    unplaced = {"x_m": "coordinate", "y_m": "coordinate", "height_m": "height"} | (
        {} if ap else {"floor": "floor"}
    )
    remarks = [
        *of_place(fit.extent, links),
        *material_remarks(fit, points, None),
        Remark.where(every, f"This is the signal of {whose} in any direction. Give x and y for one place's."),
        Remark.where(short_db > 0.005, AMPLIFIES),
        Remark.where(every & changed, "Not used: the APs' positions. The point has no coordinates."),
        *passed_over(asked, every, unplaced, "The point goes by its distance."),
        *_of_setting(signals, asked, links, ap),
    ]
    if not drawn:
        reason = "The fit has no floor plan, so its walls are part of its slope."
        remarks += passed_over(asked, every, {"walls": "walls"}, reason)
    yield np.arange(len(asked)), links, remarks


def _links(
    signals: SignalMap,
    asked: pd.DataFrame,
    geometry: pd.DataFrame,
    ap: Ap | None,
    rssi_dbm: Floats,
    sigma_db: Floats,
) -> pd.DataFrame:
    """There is a loss only where the power at which the AP was measured is known."""
    fit = signals.fit
    measured = next((each for each in fit.aps if ap and each.ap == ap.ap), None)
    measured_dbm = measured.tx_power_dbm if measured else signals.usual_power_dbm
    own_dbm = ap.tx_power_dbm if ap and ap.tx_power_dbm != (measured and measured.tx_power_dbm) else None
    power_dbm: Any = np.nan
    if measured_dbm is not None:
        power_dbm = next(
            dbm for dbm in (own_dbm, asked["tx_power_dbm"].iloc[0], measured_dbm) if pd.notna(dbm)
        )
    gain_db = asked["gain_db"].fillna(fit.extent.gain_db).to_numpy()
    rssi_dbm = rssi_dbm + gain_db - fit.extent.gain_db
    return geometry[["distance_m", "walls", "floors", "floor"]].assign(
        ap=ap.ap if ap else "",
        model=NAME,
        frequency_mhz=asked["frequency_mhz"].fillna((ap and ap.frequency_mhz) or fit.extent.frequency_mhz),
        tx_power_dbm=power_dbm,
        path_loss_db=power_dbm + gain_db - rssi_dbm,
        rssi_dbm=rssi_dbm,
        sigma_db=sigma_db,
    )


def _of_setting(
    signals: SignalMap, asked: pd.DataFrame, links: pd.DataFrame, ap: Ap | None
) -> Iterator[Remark]:
    powerless = links["tx_power_dbm"].isna().to_numpy()
    given = gives(asked, "tx_power_dbm") | (ap is not None and ap.tx_power_dbm is not None)
    reason = "The power at which the APs were measured is not known; --gain DB makes them that much stronger."
    yield Remark.where(powerless & given, f"Not used: the TX power. {reason}")
    own_mhz = (ap and ap.frequency_mhz) or signals.fit.extent.frequency_mhz
    retuned = (links["frequency_mhz"] != own_mhz).to_numpy()
    yield Remark.where(retuned, f"{NAME} has no term for the frequency, so it is not used.")


def _off_the_map(fit: Fit, places: pd.DataFrame) -> Iterator[Remark]:
    measured = np.array([(each.x_m, each.y_m, each.floor) for each in fit.locations])
    xy_m, floor = places[["x_m", "y_m"]].to_numpy(), places["floor"].to_numpy()
    floors = np.unique(measured[:, 2])
    names = listed([f"{each:g}" for each in floors])
    yield extrapolation(~np.isin(floor, floors), f"the survey was on floor {names} alone")
    low_m, high_m = measured[:, :2].min(axis=0) - _BEYOND_M, measured[:, :2].max(axis=0) + _BEYOND_M
    beyond = ((xy_m < low_m) | (xy_m > high_m)).any(axis=1)
    yield extrapolation(beyond, f"the point is over {_BEYOND_M:g} m outside the area that was surveyed")


def _unpriced(fit: Fit, located: pd.DataFrame) -> Iterator[Remark]:
    return material_remarks(fit, Points.of(located, fit.floor_plan), NAME)
