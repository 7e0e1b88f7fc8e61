"""Where one more scan would teach most about a building's APs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fitting.estimation.result import Fit
from fitting.models.building.links import Places
from fitting.models.building.model import Links
from fitting.statistics.arrays import Floats

_MOST_CANDIDATES, _MOST_WANTED = 120, 120
_NEIGHBOURS = 4
# An AP matters at a place as far as it might serve there: this far behind the strongest, by 1/e.
_BEHIND_DB, _MATTERS = 6.0, 0.1


@dataclass(frozen=True)
class NextPlace:
    row: pd.Series  # of the candidates
    sigma_db: float  # RMS over the map, of a reading of the APs that might serve
    gain: float  # the share of that which a scan there would take away


def next_place(fit: Fit, candidates: pd.DataFrame) -> NextPlace:
    """`candidates` have coordinates. If there are none, they lie between those measured and the APs."""
    building, floor = fit.building, int(np.median(fit.building.places.floor))
    between = _between(fit)
    table = candidates if len(candidates) else between
    table = table.iloc[Places.of(table, floor).spread_out(_MOST_CANDIDATES)[0]]
    wanted = between.iloc[Places.of(between).spread_out(_MOST_WANTED)[0]] if len(candidates) else table[:0]
    places, offered = (
        Places.of(pd.concat([table, wanted]), floor),
        np.arange(len(table) + len(wanted)) < len(table),
    )

    views = [building.view(ap) for ap in fit.aps]
    rssi_dbm = np.array([view.at(places, sigma=False)[0] for view in views])
    matters = np.exp((rssi_dbm - rssi_dbm.max(axis=0)) / _BEHIND_DB)
    matters = np.where(matters > _MATTERS, matters, 0)
    matters /= matters.sum(axis=0) * len(places)
    variance, gains = 0.0, np.zeros(len(places))
    for view, weight, level_dbm in zip(views, matters, rssi_dbm, strict=True):
        if len(rows := np.flatnonzero(weight)):
            links = Links(view, places.take(rows))
            covariance = links.own_covariance(links) + links.shared @ links.shared.T
            reading: Floats = links.sigma_db**2
            shared = covariance * building.widening**2 + np.outer(links.unmeasured_db, links.unmeasured_db)
            heard = 1 - building.hearing.chance_of_silence(level_dbm[rows], reading)
            gains[rows] += np.maximum(heard, 0.1) * (weight[rows] @ shared**2) / reading
            variance += weight[rows] @ reading
    best = int(np.argmax(gains[offered]))
    return NextPlace(
        table.iloc[best], float(np.sqrt(variance)), float(1 - np.sqrt(1 - gains[best] / variance))
    )


def _between(fit: Fit) -> pd.DataFrame:
    """Places that are likely to be indoors: within the plan's outlines, or between near locations and APs."""
    random, tables = np.random.default_rng(0), []
    for outline in fit.floor_plan.outlines if fit.floor_plan else ():
        import shapely

        low, high = np.min(outline.points_m, axis=0), np.max(outline.points_m, axis=0)
        x_m, y_m = random.uniform(low, high, (400, 2)).T
        inside = shapely.contains_xy(shapely.Polygon(outline.points_m), x_m, y_m)
        tables.append(pd.DataFrame({"x_m": x_m, "y_m": y_m, "floor": outline.floor})[inside])
    spots = [*fit.locations, *(ap for ap in fit.aps if ap.position_radius_m is None)]
    known = Places.of({name: [getattr(spot, name) for spot in spots] for name in ("x_m", "y_m", "floor")})
    known = known.take(known.spread_out(4 * _MOST_WANTED)[0])
    one = np.repeat(np.arange(len(known)), min(_NEIGHBOURS + 1, len(known)))
    other = np.argsort(known.gaps_m(known), axis=1, kind="stable")[:, : _NEIGHBOURS + 1].ravel()
    x_m, y_m = ((known.xy_m[one] + known.xy_m[other]) / 2).T
    outlined = [floor for table in tables for floor in table["floor"].unique()]
    kept = (known.floor[one] == known.floor[other]) & ~np.isin(known.floor[one], outlined)
    tables.append(pd.DataFrame({"x_m": x_m, "y_m": y_m, "floor": known.floor[one]})[kept])
    between: pd.DataFrame = pd.concat(tables, ignore_index=True)
    return between.round(1)
