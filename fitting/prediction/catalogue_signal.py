"""The signal at points by the catalogue's models: of one AP, or of each of several placed on a plan."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fitting.data.observations import WALL_TYPE_PREFIX
from fitting.data.points import Input, Points
from fitting.floorplan.drawing import Ap
from fitting.floorplan.geometry import distances_m
from fitting.floorplan.plan import FloorPlan
from fitting.models import model_named
from fitting.prediction.ap_changes import ap_named, with_changes
from fitting.prediction.extrapolation import of_place, published_extent
from fitting.prediction.materials import material_remarks
from fitting.prediction.monotone import AMPLIFIES
from fitting.prediction.path_loss import ModelSet
from fitting.prediction.point_table import default_setting, row_error
from fitting.prediction.remarks import Remark
from fitting.prediction.unused import MISCOUNTED, by_model, gives, takes_walls
from fitting.statistics.arrays import Indices

_ORIGIN = Ap(0.0, 0.0)
_WORTH_TELLING_DB = 0.005
_COLUMNS = ["distance_m", "walls", "floors", "floor", "frequency_mhz", "tx_power_dbm", "gain_db"]


def catalogue_signals(
    models: ModelSet, asked: pd.DataFrame, floor_plan: FloorPlan | None, changes: Sequence[Ap]
) -> Iterator[tuple[Indices, pd.DataFrame, list[Remark]]]:
    """Groups of rows, each with its links and their remarks. A row gets its own AP, or the strongest."""
    fit = models.fit
    plan = floor_plan or (fit.floor_plan if fit else None)
    known: Sequence[Ap] = fit.aps if fit else ()
    if plan and plan.aps and not (known and (floor_plan is None or len(plan.aps) > 1)):
        known = plan.aps
    if not known and not changes:
        known = (plan.ap,) if plan else (_ORIGIN,)  # a plan with no AP says how to place one
    aps = with_changes(known, changes)
    surveyed = known[0] if len(known) == 1 else None
    links = [
        _Links(models, plan, ap, _spot(ap) == _spot(surveyed), bool(changes or len(aps) > 1)) for ap in aps
    ]

    which, names = np.full(len(asked), -1), asked["ap"]
    nameless = len(aps) == 1 and not (aps[0].ap or aps[0].bssid)
    for name in set() if nameless else set(names.unique()) - {""}:
        which[(names == name).to_numpy()] = aps.index(ap_named(aps, name))
    if len(aps) == 1:
        which[:] = 0
    elif (open_ := which < 0).any():
        if (unplaced := open_ & ~(gives(asked, "x_m") & gives(asked, "y_m"))).any():
            problem = (
                "There are several APs, and the point does not say where it is. Give x and y, or its AP."
            )
            raise row_error(asked, unplaced, problem)
        which[open_] = np.argmax([each.at(asked[open_])[0]["rssi_dbm"] for each in links], axis=0)

    for index in np.unique(which):
        rows = np.flatnonzero(which == index)
        some = asked if len(rows) == len(asked) else asked.iloc[rows]
        table, points, raised_db = links[index].at(some)
        remarks = list(links[index].remarks(some, table, points, raised_db))
        if nameless:
            remarks.append(
                Remark.where((some["ap"] != "").to_numpy(), "Not used: the AP's name. There is one AP.")
            )
        if floor_plan is not None:
            remarks += _plan_unused(models, floor_plan, table, points)
        yield rows, table[[*_COLUMNS, "ap", "model", "path_loss_db", "rssi_dbm", "sigma_db"]], remarks


def _spot(ap: Ap | None) -> tuple[float, float, int] | None:
    return None if ap is None else (ap.x_m, ap.y_m, ap.floor)


@dataclass(frozen=True, eq=False)
class _Links:
    """One AP's links."""

    models: ModelSet
    building: FloorPlan | None
    ap: Ap
    surveyed: bool  # it stands where the measured one stood
    one_of_several: bool

    @property
    def plan(self) -> FloorPlan | None:
        if self.building is None and self.surveyed and (self.ap.x_m, self.ap.y_m) == (0, 0):
            return None
        return (self.building or FloorPlan()).seen_from(self.ap)

    def at(self, asked: pd.DataFrame) -> tuple[pd.DataFrame, Points, np.ndarray]:
        fit, plan = self.models.fit, self.plan
        setting = default_setting(fit.extent if fit else None)
        own = {"tx_power_dbm": self.ap.tx_power_dbm, "frequency_mhz": None if fit else self.ap.frequency_mhz}
        if self.one_of_several or fit is None:
            setting |= {name: value for name, value in own.items() if value is not None}
        table = self._located(asked.select_dtypes("number").fillna(setting))
        if (lost := ~(table["distance_m"].to_numpy() > 0)).any():
            on_the_ap = table["distance_m"].to_numpy() == 0
            alone = len(asked) == 1 and not self.one_of_several
            if (wrong := lost & (alone | ~on_the_ap)).any():
                cause = "lies on the AP itself" if on_the_ap[np.argmax(wrong)] else "does not say where it is"
                raise row_error(
                    asked, wrong, f"The point {cause}. Give a distance, both coordinates, or an RSSI."
                )
            table.loc[on_the_ap, "distance_m"] = 1.0  # a grid may pass through it

        points = Points.of(table, plan)
        needs_plan = self.models.model and Input.FLOOR_PLAN in model_named(self.models.model).needs
        # The shadows that were measured belong to the spot where the AP stood.
        seen = points if self.surveyed or fit is None or needs_plan else points.without([Input.COORDINATES])
        counted = gives(asked, "walls", "floors") | ~points.gives(Input.FLOOR_PLAN)
        losses = self.models.loss(seen, counted)
        table = table.assign(
            ap=self.ap.ap, model=losses.model, path_loss_db=losses.loss_db, sigma_db=losses.sigma_db
        )
        table["rssi_dbm"] = table["tx_power_dbm"] + table["gain_db"] - losses.loss_db
        return table, points, losses.raised_db

    def _located(self, table: pd.DataFrame) -> pd.DataFrame:
        typed = table.filter(like=WALL_TYPE_PREFIX).sum(axis=1, min_count=1)
        table["walls"] = np.fmax(table["walls"], typed)
        if (plan := self.plan) is not None:
            return plan.locate(table)
        table["distance_m"] = distances_m(table)
        # A survey that numbers its floors, and does not say which were crossed, has them in its map.
        fit = self.models.fit
        mapped = {each.floor for each in fit.locations} if fit and not fit.extent.most_floors else set()
        crossed = (table["floor"] - self.ap.floor).abs().where(~table["floor"].isin(mapped))
        return table.fillna({"floors": crossed})

    def remarks(
        self, asked: pd.DataFrame, table: pd.DataFrame, points: Points, raised_db: np.ndarray
    ) -> Iterator[Remark]:
        models, fit = self.models, self.models.fit
        if fit:
            yield from of_place(fit.extent, table)
            yield from material_remarks(fit, points, models.model)
        elif models.model:
            estimate = models.estimate(models.model)
            yield from of_place(published_extent(estimate), table)
            yield from (Remark(np.arange(len(table)), note) for note in estimate.notes)
        yield from self._contradictions(asked)
        which, names = pd.factorize(table["model"])
        for index, name in enumerate(names):
            rows = np.flatnonzero(which == index)
            some = (asked, points) if len(names) == 1 else (asked.iloc[rows], points.take(rows))
            yield from (remark.among(rows) for remark in by_model(models, name, *some))
        yield Remark.where(raised_db > _WORTH_TELLING_DB, AMPLIFIES)

    def _contradictions(self, asked: pd.DataFrame) -> Iterator[Remark]:
        typed = asked.filter(like=WALL_TYPE_PREFIX).sum(axis=1, min_count=1).to_numpy(float)
        fewer = asked["walls"].to_numpy() < typed
        yield Remark.where(fewer, MISCOUNTED)
        given = {
            "distance_m": asked["distance_m"].to_numpy(),
            "walls": np.fmax(asked["walls"].to_numpy(), typed),
        }
        given["floors"] = asked["floors"].where(asked["floor"].notna()).to_numpy()
        placed = gives(asked, "x_m") & gives(asked, "y_m")
        if not (placed & gives(asked, "distance_m", "walls")).any() and np.isnan(given["floors"]).all():
            return
        bare = asked[["x_m", "y_m", "floor", "height_m"]].assign(
            floors=asked["floors"].where(asked["floor"].isna())
        )
        drawn = (self.plan or FloorPlan((self.ap,))).locate(bare)
        # With no plan, a distance may be along the floor or through it.
        level_m = drawn["distance_m"] if self.plan else distances_m(bare)
        for name, words in (
            ("distance_m", "distance"),
            ("walls", "count of walls"),
            ("floors", "count of floors"),
        ):
            own, worked = given[name], drawn[name].to_numpy(float)
            apart = np.abs(own - worked)
            if name == "distance_m":
                apart = np.minimum(apart, np.abs(own - level_m.to_numpy())) - np.maximum(1.0, 0.1 * worked)
            yield _contradiction(apart > 0, words, " m" * (name == "distance_m"), own, worked)


def _contradiction(rows: np.ndarray, words: str, unit: str, own: np.ndarray, worked: np.ndarray) -> Remark:
    def text(given: str = "", implied: str = "") -> str:
        return (
            f"The {words} given{given} contradicts the point's position{implied}. It is used; leave it out "
            "to go by the position."
        )

    return Remark.where(
        rows, text(), lambda row: text(f", {own[row]:g}{unit},", f", which gives {worked[row]:.3g}{unit}")
    )


def _plan_unused(models: ModelSet, plan: FloorPlan, table: pd.DataFrame, points: Points) -> Iterator[Remark]:
    placed = points.gives(Input.COORDINATES)
    yield Remark.where(~placed, "Not used: the floor plan's walls. The point has no coordinates.")
    for name in table["model"].unique() if plan.walls else ():
        if not takes_walls(models, name) and Input.FLOOR_PLAN not in model_named(name).needs:
            rows = placed & (table["model"] == name).to_numpy()
            yield Remark.where(
                rows, f"{name} takes no count of walls, so those of the floor plan are not used."
            )
