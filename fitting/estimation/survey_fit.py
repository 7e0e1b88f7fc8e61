"""From observations to a fit."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from fitting.data.observations import Observations
from fitting.data.training import Training
from fitting.errors import FitError
from fitting.estimation.choice import ENOUGH_TO_RANK, choices
from fitting.estimation.comparison import Comparison, ModelFit, compare, usable
from fitting.estimation.extent import Extent, MeasuredLocation
from fitting.estimation.preparation import no_distance, prepared
from fitting.estimation.resampling import parameter_intervals, shared_intervals
from fitting.estimation.result import Fit
from fitting.models import catalogue, model_named
from fitting.rates.smoothed import SmoothedRates
from fitting.rates.table import RateCounts
from fitting.statistics.arrays import Floats
from fitting.wording import counted

# The paper's three models are steps of one method, so one resampling serves them all.
_STEPS_OF_TMB = ("tmb", "wall-factor", "log-distance")


def fit(
    observations: Observations,
    *,
    band: str | None = None,
    models: Iterable[str] | None = None,
    breakpoint_m: float | None = None,
) -> Fit:
    """Fits and ranks every model that the data allows (or those named), and makes the MCS table.

    `band` ("2.4", "5" or "6") picks one band from observations that hold several. `breakpoint_m` fixes the
    distance at which two-slope models change slope. Raises FitError if nothing can be fitted.
    """
    if breakpoint_m is not None and not 0 < breakpoint_m < np.inf:
        raise FitError(f"The breakpoint is {breakpoint_m:g} m. Give a distance above 0.")
    chosen = [model_named(name) for name in models] if models else list(catalogue().values())
    observations = prepared(observations, band)
    training = Training.of(observations, breakpoint_m)
    if training.placed:
        comparison = compare(chosen, training)
        remarks = _remarks(training, comparison.models)
    else:
        comparison = Comparison({}, {model.name: "needs distances (--locations)" for model in chosen})
        remarks = [no_distance(list(training.names))]
    rate_counts = RateCounts.of(observations)
    runs = observations.runs
    if not rate_counts.rows and observations.counts["mcs"].notna().any():
        remarks.append("There is no MCS table: it needs `nss`, an RSSI and a bandwidth (--bandwidth).")
    chosen_by_inputs = choices(comparison, training)
    return Fit(
        data={
            "locations": len(training),
            "runs": len(runs),
            "silent_runs": int(runs["silent"].sum()),
            "failed_runs": len(observations.failed),
            "packets": int(runs["packets"].sum()),
        },
        models=_with_intervals(comparison.models, training, chosen_by_inputs.values()),
        choices=chosen_by_inputs,
        skipped=comparison.skipped,
        mcs_table=rate_counts.mcs_table(),
        warnings=(*observations.warnings, *remarks),
        extent=_extent(observations, training),
        rate_counts=rate_counts,
        rates=SmoothedRates.fit(observations),
        floor_plan=observations.floor_plan,
        simulated=observations.simulated,
        breakpoint_m=breakpoint_m,
        locations=_with_coordinates(observations),
        methods=tuple(sorted({*runs["method"]} - {""})),
    )


def _with_coordinates(observations: Observations) -> tuple[MeasuredLocation, ...]:
    table = observations.locations.dropna(subset=["x_m", "y_m"])
    table = table[table["location"].isin(observations.runs["location"])]
    floors = table["floor"].fillna(table["floors"]).fillna(0).astype(int)
    heights_m = [None if np.isnan(height_m) else height_m for height_m in table["height_m"]]
    return tuple(map(MeasuredLocation, table["location"], table["x_m"], table["y_m"], floors, heights_m))


def _with_intervals(
    fits: Mapping[str, ModelFit], training: Training, in_use: Iterable[str]
) -> dict[str, ModelFit]:
    """Resampling is most of a fit's time, so only the models that are shown in full get it."""
    fullest = next((name for name in _STEPS_OF_TMB if name in fits), None)
    wanted = {fullest, "site", "log-normal", *({*in_use} - {*_STEPS_OF_TMB})}
    intervals = {}
    for name in (name for name in fits if name in wanted):
        model = model_named(name)
        if model.estimator:
            intervals[name] = parameter_intervals(model, usable(model, training), fits[name].estimate)
    for name in fits.keys() & set(_STEPS_OF_TMB):
        intervals[name] = shared_intervals(intervals[fullest or name], fits[name].estimate)
    return {name: replace(fitted, intervals=intervals.get(name, {})) for name, fitted in fits.items()}


def _remarks(training: Training, fits: Mapping[str, ModelFit]) -> list[str]:
    warnings = []
    heard = int(training.heard.sum())
    if len(np.unique(training.places.distance_m[training.heard])) == 1:
        warnings.append(
            "All that was heard is at one distance, so no slope can be fitted. Measure at others."
        )
    elif heard < ENOUGH_TO_RANK:
        warnings.append(
            f"Only {counted(heard, 'location')} heard: too few to rank the models. Measure {ENOUGH_TO_RANK} "
            "or more."
        )
    if "log-distance" in fits:
        gamma = fits["log-distance"].parameters["gamma"]
        warnings += fits["log-distance"].notes
        if not 0.5 <= gamma <= 6:
            warnings.append(f"Gamma is {gamma:.2f} with no wall in the way. Check the distances and walls.")
        if (training.places.floors > 0).any():
            warnings.append("The TMB method has no term for floors, so it is fitted on the AP's floor alone.")
    return warnings


def _extent(observations: Observations, training: Training) -> Extent:
    runs = observations.runs
    heard = training.places.take(training.heard)
    level_gain_db = (runs["gain_db"] - runs.get("elevation_gain_db", 0.0)).round(6)
    return Extent(
        frequency_mhz=float(runs["frequency_mhz"].mode().iloc[0]),
        gain_db=float(level_gain_db.mode().iloc[0]),
        distance_range_m=_span(heard.distance_m),
        rssi_range_dbm=_span(observations.counts["rssi_dbm"].to_numpy()),
        most_walls=None if np.isnan(heard.walls).all() else float(np.nanmax(heard.walls)),
        most_floors=float(heard.floors.max()),
        bandwidths_mhz=_values(runs["bandwidth_mhz"]),
        tx_powers_dbm=_values(runs["tx_power_dbm"]),
        heard_locations=len(heard),
    )


def _span(values: Floats) -> tuple[float, float] | None:
    return None if np.isnan(values).all() else (float(np.nanmin(values)), float(np.nanmax(values)))


def _values(column: pd.Series) -> tuple[float, ...]:
    return tuple(sorted(float(value) for value in column.dropna().unique()))
