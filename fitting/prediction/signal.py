"""The signal of each AP over a building, as arrays: what maps, coverage and placement are made from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fitting.data.points import Input, Points
from fitting.errors import FitError
from fitting.estimation.result import Fit
from fitting.floorplan.drawing import Ap
from fitting.floorplan.plan import FloorPlan
from fitting.models.building.draws import drawn
from fitting.models.building.learning import of_one_ap
from fitting.models.building.links import Places, Rays, Source, same_spot
from fitting.models.building.model import Building, View
from fitting.models.building.summary import usual_link
from fitting.prediction.path_loss import ModelSet
from fitting.prediction.point_table import default_setting
from fitting.statistics.arrays import Floats, Indices, Mask, Singles
from fitting.wording import listed

_NEAREST_M = 1.0  # the models' reference distance, which stands for anything nearer
# An AP this far behind the strongest at one spot of a cell is not the strongest anywhere in it.
_CELL_M, _BEHIND_DB = 2.5, 15.0
_USUAL_SIGMA_DB = 6.0  # for a model of so few locations that its error is not known


@dataclass(frozen=True, eq=False)
class Signals:
    """A row for each AP, and a column for each point. The RSSI is what would be read, however weak."""

    rssi_dbm: Floats
    sigma_db: Floats  # of a new reading about `rssi_dbm`; NaN where it was not asked for


class SignalMap:
    """Points are a table of `x_m`, `y_m`, `floor` and, where it is known, `height_m`.

    An AP with the name of one of `aps` is that AP, moved if its position differs. Any other is not there yet,
    and is as strong as a usual one. An AP's own `tx_power_dbm` counts where `usual_power_dbm` is known.
    """

    def __init__(
        self, fit: Fit, *, tx_power_dbm: float | None = None, bandwidth_mhz: float | None = None
    ) -> None:
        if not fit.locations or not fit.models:
            raise FitError("The fit has no coordinates, so it has no map. Give each location x_m and y_m.")
        self.fit = fit
        self.aps: tuple[Ap, ...] = fit.aps or (fit.floor_plan.aps if fit.floor_plan else (Ap(0.0, 0.0),))
        self.plan = fit.floor_plan or FloorPlan(self.aps)
        given = {"tx_power_dbm": tx_power_dbm, "bandwidth_mhz": bandwidth_mhz}
        self.setting = default_setting(fit.extent) | {k: v for k, v in given.items() if v is not None}
        self._power_dbm = tx_power_dbm
        self._measured = {ap.ap: ap for ap in self.aps}

    @cached_property
    def usual_power_dbm(self) -> float | None:
        """The TX power of an AP that gives none. None for a building in which no AP's is known."""
        if not self.fit.is_building:
            return self.setting["tx_power_dbm"]
        powers = [ap.tx_power_dbm for ap in self.aps if ap.tx_power_dbm is not None]
        return float(np.median(powers)) if powers else None

    def at(self, points: pd.DataFrame, aps: Sequence[Ap] | None = None, *, sigma: bool = True) -> Signals:
        """Without `sigma` it is about twice as quick."""
        aps, places = self.aps if aps is None else aps, self._places(points)
        rssi_dbm, sigma_db = np.empty((2, len(aps), len(places)))
        for row, ap in enumerate(aps):
            rssi_dbm[row], sigma_db[row] = self._one(ap, places, sigma)
        return Signals(rssi_dbm, sigma_db)

    def strongest(self, points: pd.DataFrame, aps: Sequence[Ap] | None = None) -> tuple[Indices, Signals]:
        """Which of the APs is strongest at each point, and its signals there, as one row."""
        aps, places = self.aps if aps is None else aps, self._places(points)
        best, best_dbm = np.zeros(len(places), np.intp), np.full(len(places), -np.inf)
        for index, contending in enumerate(self._contenders(aps, places) if len(aps) > 1 else ()):
            rows = np.flatnonzero(contending)
            rssi_dbm = self._one(aps[index], places.take(rows), False)[0]
            stronger = rssi_dbm > best_dbm[rows]
            best[rows[stronger]], best_dbm[rows[stronger]] = index, rssi_dbm[stronger]
        found = np.empty((2, 1, len(places)))
        for index in np.unique(best):
            rows = np.flatnonzero(best == index)
            found[:, 0, rows] = self._one(aps[index], places.take(rows), True)
        return best, Signals(*found)

    def at_distance(self, distance_m: Floats, walls: Floats, floors: Floats) -> Signals:
        """One row: a usual AP of a building, to a place known by no more than that. Walls may be NaN."""
        rssi_dbm, sigma_db = usual_link(self.fit.building, distance_m, walls, floors)
        if self._power_dbm is not None and self.usual_power_dbm is not None:
            rssi_dbm += self._power_dbm - self.usual_power_dbm
        return Signals(rssi_dbm[None], sigma_db[None])

    def draws(
        self, points: pd.DataFrame, aps: Sequence[Ap] | None = None, *, count: int, seed: int = 0
    ) -> Singles:
        """RSSI by draw, AP and point: buildings that the readings allow, in which neighbours err together.

        With one seed, count and points, an AP's draws are the same whichever others are drawn with it.
        """
        aps, places = self.aps if aps is None else aps, self._places(points)
        views = [self._view(ap) for ap in aps]
        rssi_dbm = drawn(views, places, count, seed)
        if not self.fit.is_building and len(places):
            # The fit's own model says what to expect and how surely; the building, only what errs together.
            for row, (ap, view) in enumerate(zip(aps, views, strict=True)):
                (mean_dbm, sigma_db), (like_dbm, like_db) = self._one(ap, places, True), view.at(places)
                rssi_dbm[:, row] = mean_dbm + (rssi_dbm[:, row] - like_dbm) * (sigma_db / like_db)
        return rssi_dbm

    def remarks(self, aps: Sequence[Ap] | None = None) -> list[str]:
        """What was given and cannot be used."""
        if not self.fit.is_building:
            return []
        aps = self.aps if aps is None else aps
        names = [ap.ap for ap in aps if self._asked_dbm(ap) is not None and self._power_of(ap) is None]
        reason = "the power at which the survey heard it, or the other APs, is not known"
        return [f"The TX power given for AP {listed(names)} is not used: {reason}."] if names else []

    def _contenders(self, aps: Sequence[Ap], places: Places) -> Iterator[Mask]:
        """For each AP, where it may be the strongest. Among dense places, a few stand for those around."""
        cells = np.floor(np.column_stack([places.xy_m / _CELL_M, places.floor]))
        _, first, cell = np.unique(cells @ (1, 1e7j, 0.001), return_index=True, return_inverse=True)
        if 3 * len(first) > len(places):
            yield from (np.ones(len(places), bool) for _ in aps)
            return
        rssi_dbm = np.array([self._one(ap, places.take(first), False)[0] for ap in aps])
        for ap, behind_db in zip(aps, rssi_dbm.max(axis=0) - rssi_dbm, strict=True):
            beside = np.hypot(*(places.xy_m[first] - (ap.x_m, ap.y_m)).T) < 2 * _CELL_M
            yield (behind_db < _BEHIND_DB * (1 + beside))[cell]

    def _places(self, points: pd.DataFrame) -> Places:
        return Places.of(points, self._usual_floor)

    @cached_property
    def _usual_floor(self) -> int:
        floors = [location.floor for location in self.fit.locations]
        return max(set(floors), key=floors.count) if self.fit.is_building else self.aps[0].floor

    def _one(self, ap: Ap, places: Places, sigma: bool) -> tuple[Floats, Floats]:
        if self.fit.is_building or not len(places):
            return self._view(ap).at(places, sigma=sigma)
        plan = self.plan.seen_from(ap)
        rays = Rays(Source(ap), places, plan)
        power_dbm = self.setting["tx_power_dbm"] if ap.tx_power_dbm is None else ap.tx_power_dbm
        columns: dict[str, Floats | float] = {name: getattr(places, name) for name in _PLACE}
        columns |= {f"walls_{name}": count for name, count in zip(plan.materials, rays.walls.T, strict=True)}
        columns |= self.setting | {"tx_power_dbm": power_dbm}
        columns |= {"distance_m": np.maximum(rays.slant_m, _NEAREST_M), "floors": rays.floors}
        points = Points.of(columns, plan)
        if not same_spot(ap, self.aps[0]):  # the shadows that were measured belong to another spot
            points = points.without([Input.COORDINATES])
        losses = self._models.loss(points)
        sigma_db = losses.sigma_db
        if sigma and "site" in self.fit.models and (losses.model != "site").any():
            # Other models have one error for all places, however far from the locations.
            sigma_db = np.fmax(sigma_db, ModelSet(self.fit, "site").loss(points).sigma_db)
        return power_dbm + self.setting["gain_db"] - losses.loss_db, np.nan_to_num(
            sigma_db, nan=_USUAL_SIGMA_DB
        )

    @cached_property
    def _models(self) -> ModelSet:
        return ModelSet(self.fit)

    def _view(self, ap: Ap) -> View:
        if not self.fit.is_building:
            return self._likeness.view(ap)
        asked_dbm, power_dbm = self._asked_dbm(ap), self._power_of(ap)
        shift_db = 0.0 if asked_dbm is None or power_dbm is None else asked_dbm - power_dbm
        return self.fit.building.view(ap, shift_db)

    def _asked_dbm(self, ap: Ap) -> float | None:
        """An AP's own power goes before the map's, unless it is only the one that it was measured at."""
        measured = self._measured.get(ap.ap)
        own_dbm = None if measured and ap.tx_power_dbm == measured.tx_power_dbm else ap.tx_power_dbm
        return self._power_dbm if own_dbm is None else own_dbm

    def _power_of(self, ap: Ap) -> float | None:
        """The TX power that the fit's answer for that AP is at."""
        return self._measured[ap.ap].tx_power_dbm if ap.ap in self._measured else self.usual_power_dbm

    @cached_property
    def _likeness(self) -> Building:
        """For a fit of one AP: a building with the same locations and shadows."""
        table = pd.DataFrame(map(vars, self.fit.locations))
        places, ap = self._places(table.astype({"height_m": float})), self.aps[0]
        return of_one_ap(ap, places, self._one(ap, places, False)[0], self.plan)


_PLACE = ("x_m", "y_m", "floor", "height_m")
