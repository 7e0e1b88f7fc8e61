"""Whether a survey's fit has settled, and where one more location would help most."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from fitting.data import phy
from fitting.data.observations import WALL_TYPE_PREFIX, Observations
from fitting.data.points import Input, Points
from fitting.data.sensitivity import run_limits
from fitting.data.training import Training
from fitting.errors import FitError
from fitting.estimation.preparation import is_of_building
from fitting.estimation.result import Fit
from fitting.floorplan.geometry import distances_m
from fitting.models.building import NAME as BUILDING
from fitting.models.building.links import Places
from fitting.models.site.candidates import kinds_of_place, places_on_map
from fitting.models.site.field import Field
from fitting.models.site.layers import is_mapped
from fitting.models.site.levels import Levels, reduced
from fitting.models.site.terms import Terms
from fitting.models.site.trend import Trend
from fitting.statistics.arrays import Floats, Mask
from fitting.statistics.gaussian import log_tail
from fitting.wording import counted

_FEWEST_LOCATIONS = 10
_LEAST_SPAN = 3.0  # the farthest location over the nearest
# The curve has settled when its own error is this small, or adds only 5 % to the error of a prediction.
_SETTLED_DB, _SETTLED_SHARE = 2.0, 0.32
_SETTLED_GAIN = 0.01  # of a building: the share of its map's error that the best next scan would take away
_FIRST_STEPS_M = 8.0
# What a silent location teaches, beside a heard one.
_WORTH_OF_SILENCE = 0.1


@dataclass(frozen=True)
class Advice:
    """`summary` and `suggestion` are sentences to show; the rest says the same to a program."""

    settled: bool
    summary: str
    suggestion: str
    next_location: str | None = None  # the best of the candidates
    place: Mapping[str, float] = field(default_factory=dict)  # as columns of a table of locations
    locations: int = 0  # heard
    uncertainty_db: float | None = None  # the standard error of the fitted curve, over the places of interest

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


def advise(
    observations: Observations, candidates: pd.DataFrame | None = None, fit: Fit | None = None
) -> Advice:
    """`candidates` is a table of locations still to measure. Without it, the advice is a kind of place.

    Thin data is no error. Of several bands, the one with most runs is judged. Of several APs, all are; their
    `fit`, if there is one already, saves making it again.
    """
    if (
        len(observations.aps) > 1
        or observations.locate
        or (len(observations.runs) and is_of_building(observations))
    ):
        return _for_building(observations, candidates, fit)
    training = _training(observations)
    planned = _located(candidates, observations)
    if training is None:
        return _to_begin(observations, planned)
    levels = reduced(training).levels
    heard = levels.places.take(~levels.silent)
    trend = Trend.fit(Terms.of(levels.places)[-1], levels)
    limit_db = np.fmax.reduce(run_limits(training)[0], initial=np.nanmax(training.run_loss_db))

    mapped = is_mapped(levels)
    table = planned if len(planned) else places_on_map(levels.places) if mapped else planned
    table = table if len(table) else kinds_of_place(heard)
    points = Points.of(table, observations.floor_plan)
    audible = np.exp(log_tail((trend.loss_db(points) - limit_db) / np.sqrt(trend.variance(points))))
    # What matters is the curve where it was measured, and where the surveyor means to go.
    interest = [heard, points.take(audible > 0.5)] if len(planned) else [heard]
    uncertainty_db = float(np.sqrt(np.concatenate([trend.doubt(places) for places in interest]).mean()))
    enough_db = max(_SETTLED_DB, _SETTLED_SHARE * float(np.sqrt(trend.scatter(heard).mean())))
    settled, summary = _verdict(heard, uncertainty_db, enough_db)

    if mapped and points.gives(Input.COORDINATES).all() and (settled or len(planned)):
        worth, why = _map_variance(trend, levels, points), "the map is least sure there"
    else:
        worth, why = _gain(trend, points, [*interest, points]), "it would steady the fit most"
    worth = worth * np.maximum(audible, _WORTH_OF_SILENCE)
    needed, reason = _needed_by_tmb(heard, points)
    if (needed := needed & (audible > 0.5)).any():
        worth, why = np.where(needed, worth, -1), reason
    name, place = _chosen(table.iloc[int(np.argmax(worth))])
    suggestion = (
        f"{'If you go on, measure' if settled else 'Next, measure'} {_described(name, place)}: {why}."
    )
    return Advice(settled, summary, suggestion, name, place, len(heard), uncertainty_db)


def _for_building(observations: Observations, candidates: pd.DataFrame | None, fit: Fit | None) -> Advice:
    from fitting.estimation.survey_fit import fit as fitted
    from fitting.planning.next_place import next_place

    planned = pd.DataFrame() if candidates is None else candidates
    planned = planned.dropna(subset=["x_m", "y_m"]) if {"x_m", "y_m"} <= {*planned} else planned[:0]
    runs = observations.runs
    heard = runs["location"][~runs["silent"]].nunique()
    try:
        if fit is None or not fit.is_building:
            bands = runs["frequency_mhz"].fillna(phy.ASSUMED_FREQUENCY_MHZ)[~runs["silent"]].map(phy.band)
            band = bands.mode().iloc[0] if heard else None
            fit = fitted(observations, band=band, models=[BUILDING], quick=True)
    except FitError as lack:
        return _without_fit(observations, planned, heard, str(lack))

    found = next_place(fit, planned)
    known = f"after {counted(heard, 'location')}, the map is known to {found.sigma_db:.1f} dB"
    settled = heard >= _FEWEST_LOCATIONS and found.gain < _SETTLED_GAIN
    if heard < _FEWEST_LOCATIONS:
        summary = (
            f"has not settled: {counted(heard, 'location')} heard, and it takes {_FEWEST_LOCATIONS} or more"
        )
    elif settled:
        summary = f"has settled: {known}, and one more would gain under {_SETTLED_GAIN:.0%}"
    else:
        summary = f"has not settled: {known}, and the next would gain {found.gain:.1%}"
    name, place = _chosen(found.row.drop(["distance_m", "walls", "floors"], errors="ignore"))
    lead = "If you go on, measure" if settled else "Next, measure"
    suggestion = f"{lead} {_on_map(name, place, observations)}: it would teach most about the APs that serve."
    return Advice(settled, f"The fit {summary}.", suggestion, name, place, heard, found.sigma_db)


def _without_fit(observations: Observations, planned: pd.DataFrame, heard: int, lack: str) -> Advice:
    summary = lack if heard else "There is no fit yet: nothing has been heard."
    if planned.empty:
        return Advice(False, summary, "Next, measure a few metres from the last place.", locations=heard)
    measured = observations.locations[observations.locations["location"].isin(observations.runs["location"])]
    gaps_m = (
        Places.of(planned).gaps_m(Places.of(measured.dropna(subset=["x_m", "y_m"]))).min(axis=1, initial=1e9)
    )
    # Near enough to hear the same APs again, and far enough to tell where they are.
    row = planned.iloc[int(np.argmin(np.abs(gaps_m - _FIRST_STEPS_M)))]
    name, place = _chosen(row.drop(["distance_m", "walls", "floors"], errors="ignore"))
    return Advice(False, summary, f"Next, measure {_on_map(name, place, observations)}.", name, place, heard)


def _on_map(name: str | None, place: Mapping[str, float], observations: Observations) -> str:
    where = f"x = {place['x_m']:g} m, y = {place['y_m']:g} m"
    if "floor" in place and {*observations.locations["floor"].dropna()} - {place["floor"]}:
        where += f" on floor {place['floor']:g}"
    return f"near {where}" if name is None else f"location {name} ({where})"


def _training(observations: Observations) -> Training | None:
    """The runs that can be fitted, or None if none of them was heard."""
    runs, locations = (
        observations.runs.fillna({"frequency_mhz": phy.ASSUMED_FREQUENCY_MHZ}),
        observations.locations,
    )
    placed = locations["location"][np.isfinite(locations["distance_m"]) & (locations["distance_m"] > 0)]
    usable = runs["location"].isin(placed) & (runs["silent"] | runs["path_loss_db"].notna())
    if not (heard := usable & ~runs["silent"]).any():
        return None
    bands = runs["frequency_mhz"].map({mhz: phy.band(mhz) for mhz in runs["frequency_mhz"].unique()})
    kept = (usable & (bands == bands[heard].mode().iloc[0])).to_numpy()
    counts = observations.counts[kept[observations.counts["run"]]]
    counts = counts.assign(run=(np.cumsum(kept) - 1)[counts["run"]])
    return Training.of(replace(observations, runs=runs[kept], counts=counts, timeline=None))


def _located(candidates: pd.DataFrame | None, observations: Observations) -> pd.DataFrame:
    """The candidates whose distance is known, or follows from their coordinates."""
    if candidates is None or candidates.empty:
        return pd.DataFrame()
    table = candidates.reindex(
        columns=list(dict.fromkeys([*candidates, "distance_m", "walls", "x_m", "y_m"]))
    )
    table = table.astype(dict.fromkeys(("distance_m", "walls", "x_m", "y_m"), float))
    by_type = table.filter(like=WALL_TYPE_PREFIX).astype(float)
    table["walls"] = table["walls"].fillna(by_type.sum(axis=1, min_count=1))
    if observations.floor_plan is not None:
        table = observations.floor_plan.locate(table)
    table["distance_m"] = distances_m(table)
    return table[table["distance_m"] > 0]


def _to_begin(observations: Observations, planned: pd.DataFrame) -> Advice:
    if not observations.runs["silent"].all():
        return Advice(
            False,
            "There is no fit yet: no run that was heard has both a distance and a TX power.",
            "Give each location its `distance_m`, and each run its TX power.",
        )
    name, place = None, {"distance_m": 2.0, "walls": 0.0}
    if len(planned):
        name, place = _chosen(planned.iloc[int(np.argmin(planned["distance_m"]))])
    return Advice(
        False,
        f"There is no fit yet: nothing has been {'heard' if len(observations.runs) else 'measured'}.",
        f"Next, measure {_described(name, place)}: the signal is surest near the AP.",
        name,
        place,
    )


def _verdict(heard: Points, uncertainty_db: float, enough_db: float) -> tuple[bool, str]:
    nearest_m, farthest_m = heard.distance_m.min(), heard.distance_m.max()
    known = f"after {counted(len(heard), 'location')}, the curve is known to {uncertainty_db:.1f} dB"
    if len(heard) < _FEWEST_LOCATIONS:
        lack = f"{counted(len(heard), 'location')} heard, and it takes {_FEWEST_LOCATIONS} or more"
    elif farthest_m < _LEAST_SPAN * nearest_m:
        lack = f"the locations span only {nearest_m:.3g} to {farthest_m:.3g} m, too little for a slope"
    elif uncertainty_db > enough_db:
        lack = f"{known}, and {enough_db:.1f} dB would do"
    else:
        return True, f"The fit has settled: {known}."
    return False, f"The fit has not settled: {lack}."


def _gain(trend: Trend, points: Points, interest: list[Points]) -> Floats:
    """How much a measurement at each point would take from the curve's variance at the places of interest."""
    wanted = np.vstack([trend.terms.design(places) for places in interest])
    pull = trend.terms.design(points) @ trend.covariance
    noise = trend.doubt(points) + trend.scatter(points) + trend.terms.doubt(points)
    return np.asarray(((pull @ (wanted.T @ wanted)) * pull).sum(axis=1) / noise)


def _map_variance(trend: Trend, levels: Levels, points: Points) -> Floats:
    terms = trend.terms if points.gives(Input.WALLS).all() else Terms.of(levels.places)[0]
    return Field.fit(terms, levels).at(points)[1]


def _needed_by_tmb(heard: Points, points: Points) -> tuple[Mask, str]:
    """The points that would give the paper's method what it still lacks, and what that is."""
    if not heard.gives(Input.WALLS).any():
        return np.zeros(len(points), bool), ""
    clear_m = heard.distance_m[(heard.walls == 0) & (heard.floors == 0)]
    if not len(clear_m) or clear_m.max() < 2 * clear_m.min():
        apart = (points.distance_m >= 2 * clear_m.min(initial=np.inf)) | (
            2 * points.distance_m <= clear_m.max(initial=0)
        )
        needed = (points.walls == 0) & (points.floors == 0) & (apart | (not len(clear_m)))
        return needed, "TMB needs locations with no wall at two distances, well apart"
    needed = (points.walls > 0) & (points.floors == 0) & (not (heard.walls > 0).any())
    return needed, "TMB needs a location behind a wall"


def _chosen(row: pd.Series) -> tuple[str | None, dict[str, float]]:
    names = ("distance_m", "walls", "floors", "floor", "x_m", "y_m")
    place = {name: round(float(row[name]), 2) for name in names if name in row and pd.notna(row[name])}
    return (str(row["location"]) if "location" in row else None), place


def _described(name: str | None, place: Mapping[str, float]) -> str:
    parts = [f"{place['distance_m']:.3g} m from the AP"]
    if "walls" in place:
        parts.append(
            f"behind {counted(round(place['walls']), 'wall')}" if place["walls"] else "no wall between"
        )
    if place.get("floors"):
        parts.append(f"{counted(round(place['floors']), 'floor')} away")
    if name is not None:
        return f"location {name} ({', '.join(parts)})"
    if "x_m" in place:
        return f"near x = {place['x_m']:g} m, y = {place['y_m']:g} m ({', '.join(parts)})"
    return f"about {', '.join(parts)}"
