"""Where an AP is, from where it was loud, weak and silent: a posterior over candidate positions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fitting.data.points import OVERHEAD_M
from fitting.floorplan.drawing import Ap
from fitting.floorplan.plan import FloorPlan
from fitting.models.building.hearing import Hearing
from fitting.models.building.line import Line
from fitting.models.building.links import Places, Rays, Readings, Source
from fitting.models.building.terms import turn_of, turned
from fitting.statistics.arrays import Floats

FEWEST_PLACES = 5
_MOST_HEARD, _MOST_SILENT, _LOUDEST = 60, 40, 16
_CANDIDATES = 200
_SHADOW_M, _SHADOW_SHARE = 8.0, 0.6
_SLOPE_DB = 5.0  # how far one AP's loss for a decade strays from the building's
_SCATTER_WEIGHT = 4.0  # the readings that the building's scatter counts for, beside an AP's own
_OUTSIDE_M, _OUTSIDE_CHANCE = 2.0, 0.8
# What no number of readings takes away: the strongest spot is seldom right under the AP.
_ASTRAY_M_PER_DB = 0.4
_OVERSURE = 1.35  # real shadows are heavier-tailed than the normal ones of the search
# Readings that the search leaves less scatter than the first are tried against a bare line.
_CLEAN_DB, _EXACT_DB, _LINE_UNKNOWNS = 3.0, 0.5, 4


@dataclass(frozen=True)
class Located:
    source: Source
    radius_m: float


def located(
    places: Places,
    aps: Sequence[Ap],
    readings: Sequence[Readings],
    plan: FloorPlan,
    floors: Mapping[int, int | None],
) -> dict[int, Located]:
    """Each AP in `floors`, by its index. That gives its floor where it is known."""
    hearing = Hearing.guessed(np.concatenate([each.rssi_dbm[each.heard] for each in readings]))
    # Another method's readings have an offset that is not known yet.
    readings = [each.take(each.method == np.bincount(each.method, each.heard).argmax()) for each in readings]
    area = _Area(places)
    searches = {i: _Search(area, readings[i], hearing, plan.floor_height_m, floors[i]) for i in floors}
    found = {index: search.first_guess(aps[index]) for index, search in searches.items()}
    for passes in (1, 2):
        sources = [found[index].source if index in found else Source(ap) for index, ap in enumerate(aps)]
        links = [
            (Rays(source, places.take(each.place), plan), each)
            for source, each in zip(sources, readings, strict=True)
        ]
        line = Line.fit(links, hearing, area.turn)
        found = {index: search.best(aps[index], line, passes) for index, search in searches.items()}
    return found


class _Area:
    """Where the survey went. Most APs that are heard well hang there."""

    def __init__(self, places: Places) -> None:
        self.places = places
        self.turn = turn_of(places.xy_m)
        turns = np.linspace(0, 2 * np.pi, 32, endpoint=False)
        self._directions = np.array([np.cos(turns), np.sin(turns)])
        self._reach_m = (places.xy_m @ self._directions).max(axis=0)
        self.size_m = float(np.hypot(*np.ptp(places.xy_m, axis=0)))
        # A survey of few places has not reached the building's edges.
        self.margin_m = _OUTSIDE_M + self.size_m / len(places)

    def beyond_m(self, xy_m: Floats) -> Floats:
        """How far outside the convex hull of the places."""
        return np.asarray(np.maximum((xy_m @ self._directions - self._reach_m).max(axis=1), 0))

    def log_prior(self, xy_m: Floats) -> Floats:
        return np.asarray(-1.5 * np.log1p((self.beyond_m(xy_m) / self.margin_m) ** 2))


class _Search:
    """One AP's readings, with shadows that neighbours share and that do not depend on where the AP is."""

    def __init__(
        self, area: _Area, readings: Readings, hearing: Hearing, floor_height_m: float, floor: int | None
    ) -> None:
        self._area, self._hearing, self._floor_height_m = area, hearing, floor_height_m
        heard, silent = readings.take(readings.heard), readings.take(~readings.heard)
        heard = heard.take(np.argsort(-heard.rssi_dbm, kind="stable"))
        if len(heard) > _MOST_HEARD:
            spread = area.places.take(heard.place).spread_out(_MOST_HEARD - _LOUDEST)[0]
            heard = heard.take(np.union1d(np.arange(_LOUDEST), spread))
        if len(silent) > _MOST_SILENT:
            gap_m = area.places.take(silent.place).gaps_m(area.places.take(heard.place)).min(axis=1)
            # Most from the edge of where it was heard, and some from all over.
            ranks = np.unique((np.linspace(0, 1, _MOST_SILENT) ** 2 * (len(silent) - 1)).astype(int))
            silent = silent.take(np.argsort(gap_m, kind="stable")[ranks])
        self._rssi_dbm = heard.rssi_dbm
        self._places = area.places.take(np.concatenate([heard.place, silent.place]))
        loud_floors = np.unique(self._places.floor[: len(heard)][heard.rssi_dbm > heard.rssi_dbm[0] - 12])
        self._floors = loud_floors if floor is None else np.array([float(floor)])

    def first_guess(self, ap: Ap) -> Located:
        weight = 10 ** ((self._rssi_dbm - self._rssi_dbm[0]) / 10)
        x_m, y_m = weight @ self._places.xy_m[: len(weight)] / weight.sum()
        floor = self._floors[np.argmin(np.abs(self._floors - self._places.floor[0]))]
        return Located(Source(replace(ap, x_m=x_m, y_m=y_m, floor=int(floor)), 3.0), np.inf)

    def best(self, ap: Ap, line: Line, passes: int) -> Located:
        """A wide search about the loudest place and, in a second pass, a close one about what that found."""
        score = _Score(self._places, self._rssi_dbm, self._shadows, line, self._hearing, self._floor_height_m)
        centre_m, reach_m = self._places.xy_m[0], max(self._area.size_m / 2, 25.0)
        floors = self._floors
        for _ in range(passes):
            spiral_m, log_area = _spiral(reach_m)
            xy_m = np.tile(centre_m + spiral_m, (len(floors), 1))
            floor = np.repeat(floors, _CANDIDATES)
            likelihood, scatter_db = score.of(xy_m, floor)
            posterior = likelihood + np.tile(log_area, len(floors)) + self._area.log_prior(xy_m)
            weight = np.exp(posterior - posterior.max())
            weight /= weight.sum()
            centre_m = weight @ xy_m
            off_m = np.hypot(*(xy_m - centre_m).T)
            spread_m = float(np.sqrt(weight @ off_m**2))
            floors = floors[[np.argmax(weight.reshape(len(floors), -1).sum(axis=1))]]
            reach_m = 3.5 * spread_m + 2.0
        order = np.argsort(off_m)
        within_m = float(off_m[order][np.searchsorted(np.cumsum(weight[order]), 0.9)])
        outside = weight @ (self._area.beyond_m(xy_m) > self._area.margin_m) > _OUTSIDE_CHANCE
        astray_m = _ASTRAY_M_PER_DB * float(weight @ scatter_db)
        radius_m, spread_m = np.hypot(_OVERSURE * within_m, astray_m), np.hypot(spread_m, astray_m / 1.5)
        clean = passes > 1 and weight @ scatter_db < _CLEAN_DB
        if clean and (exact := self._exactly(centre_m, floors[0], reach_m)):
            centre_m, radius_m = exact
            spread_m, outside = radius_m / 1.5, self._area.beyond_m(centre_m[None])[0] > self._area.margin_m
        x_m, y_m = centre_m.round(2).tolist()
        return Located(
            Source(
                replace(ap, x_m=x_m, y_m=y_m, floor=int(floors[0])), round(float(spread_m), 2), bool(outside)
            ),
            round(float(radius_m), 2),
        )

    def _exactly(self, centre_m: Floats, floor: float, reach_m: float) -> tuple[Floats, float] | None:
        """The position and radius by least squares, if a bare line in log d fits: then no prior is needed."""
        heard = self._places.take(slice(len(self._rssi_dbm)))
        if len(heard) < 2 * _LINE_UNKNOWNS or (heard.floor != floor).any():
            return None
        rssi_db = self._rssi_dbm - self._rssi_dbm.mean()
        for _ in range(5):
            xy_m = centre_m + _spiral(reach_m)[0]
            squares = (xy_m[:, :1] - heard.x_m) ** 2 + (xy_m[:, 1:] - heard.y_m) ** 2
            folds = np.log(squares + np.array([0.01, 1.0, OVERHEAD_M**2, 4.0])[:, None, None])
            folds -= folds.mean(axis=-1, keepdims=True)
            explained = np.minimum(folds @ rssi_db, 0) ** 2 / ((folds**2).sum(axis=-1) + 1e-9)
            misfit = rssi_db @ rssi_db - explained.max(axis=0)
            centre_m, reach_m = xy_m[np.argmin(misfit)], reach_m / 2.5
        scatter_db = float(np.sqrt(max(misfit.min(), 0) / (len(heard) - _LINE_UNKNOWNS)))
        if scatter_db > _EXACT_DB or rssi_db.std() < 10 * _EXACT_DB:
            return None
        nearest_m = float(np.hypot(*(heard.xy_m - centre_m).T).min())
        return centre_m, (0.1 + scatter_db) * (1 + nearest_m / 2)

    @cached_property
    def _shadows(self) -> Floats:
        shared = _SHADOW_SHARE * np.exp(-self._places.gaps_m(self._places) / _SHADOW_M)
        return np.asarray(shared + (1 - _SHADOW_SHARE) * np.eye(len(self._places)))


class _Score:
    """The likelihood of a position, with the AP's own level, slope and scatter integrated out."""

    def __init__(
        self, places: Places, rssi_dbm: Floats, shadows: Floats, line: Line, hearing: Hearing, storey_m: float
    ) -> None:
        self._places, self._rssi_dbm, self._line, self._hearing = places, rssi_dbm, line, hearing
        self._storey_m, n = storey_m, len(rssi_dbm)
        covariance = line.scatter_db**2 * shadows + line.level_db**2
        self._inverse = np.linalg.inv(covariance[:n, :n])
        self._towards_silent = self._inverse @ covariance[:n, n:]
        left = covariance[n:, n:] - covariance[n:, :n] @ self._towards_silent
        self._variance = left.diagonal()
        # Silent neighbours say the same thing, so they share one say.
        self._say = 1 / np.abs(left / np.sqrt(np.outer(self._variance, self._variance))).sum(axis=1)

    def of(self, xy_m: Floats, floor: Floats) -> tuple[Floats, Floats]:
        """Each candidate's log-likelihood, and the scatter that it leaves."""
        places, n = self._places, len(self._rssi_dbm)
        floors = np.abs(floor[:, None] - places.floor)
        offset_m = turned(places.xy_m, self._line.turn) - turned(xy_m, self._line.turn)[:, None]
        squares = offset_m[..., 0] ** 2 + offset_m[..., 1] ** 2
        distance_m = np.sqrt(squares + (floors * self._storey_m) ** 2 + OVERHEAD_M**2)
        expected_dbm, slope = (
            self._line.at(distance_m, floors, offset_m),
            _SLOPE_DB * np.log10(distance_m / 10),
        )
        excess_db = self._rssi_dbm - expected_dbm[:, :n]
        pull = slope[:, :n] @ self._inverse
        precision, along = 1 + (pull * slope[:, :n]).sum(axis=1), (pull * excess_db).sum(axis=1)
        misfit = ((excess_db @ self._inverse) * excess_db).sum(axis=1) - along**2 / precision
        score = -(n + _SCATTER_WEIGHT) / 2 * np.log(misfit + _SCATTER_WEIGHT) - np.log(precision) / 2
        if len(self._say):
            tilt_db = slope * (along / precision)[:, None]
            silent_dbm = (expected_dbm + tilt_db)[:, n:] + (excess_db - tilt_db[:, :n]) @ self._towards_silent
            score += np.log(self._hearing.chance_of_silence(silent_dbm, self._variance)) @ self._say
        return score, self._line.scatter_db * np.sqrt((misfit + 1) / (n + 1))


def _spiral(reach_m: float) -> tuple[Floats, Floats]:
    """Points that thin out from a centre, and the logarithm of the area that each stands for."""
    steps = np.arange(_CANDIDATES) + 0.5
    radius_m, turn = reach_m * (steps / _CANDIDATES) ** 1.25, steps * np.pi * (3 - 5**0.5)
    return np.column_stack([radius_m * np.cos(turn), radius_m * np.sin(turn)]), 1.5 * np.log(steps)
