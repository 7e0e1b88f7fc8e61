"""From observations to a fit."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from fitting.data.observations import Observations
from fitting.data.training import Training
from fitting.errors import FitError
from fitting.estimation.choice import ENOUGH_TO_RANK, choices
from fitting.estimation.comparison import Comparison, ModelFit, compare, usable
from fitting.estimation.doubts import doubts
from fitting.estimation.extent import Extent, locations_of, neighbours_of
from fitting.estimation.positions import lone_ap
from fitting.estimation.preparation import is_of_building, no_distance, prepared
from fitting.estimation.resampling import parameter_intervals, shared_intervals
from fitting.estimation.result import Fit
from fitting.models import catalogue, model_named
from fitting.models.building import NAME as BUILDING
from fitting.models.definition import Model
from fitting.rates.smoothed import SmoothedRates
from fitting.rates.table import RateCounts
from fitting.wording import counted

# The paper's three models are steps of one method, so one resampling serves them all.
_STEPS_OF_TMB = ("tmb", "wall-factor", "log-distance")


def fit(
    observations: Observations,
    *,
    band: str | None = None,
    models: Iterable[str] | None = None,
    breakpoint_m: float | None = None,
    quick: bool = False,
    progress: Callable[[str], None] | None = None,
) -> Fit:
    """Fits and ranks every model that the data allows (or those named), and makes the MCS table.

    Several APs get one fit, the model `building`. `band` ("2.4", "5" or "6") picks one band from observations
    that hold several. `breakpoint_m` fixes the distance at which two-slope models change slope. `quick` fits
    only what a map needs, with no held-out errors or intervals. `progress` is told what is being done.
    Raises FitError if nothing can be fitted.
    """
    if breakpoint_m is not None and not 0 < breakpoint_m < np.inf:
        raise FitError(f"The breakpoint is {breakpoint_m:g} m. Give a distance above 0.")
    names, progress = [name.strip().lower() for name in models or ()], progress or (lambda doing: None)
    chosen = [model_named(name) for name in names if name != BUILDING]
    given, observations = observations, prepared(observations, band)
    if BUILDING in names or is_of_building(observations):
        from fitting.estimation.building_fit import fit_building

        fitted = fit_building(observations, names, breakpoint_m, quick=quick, progress=progress)
    else:
        chosen = chosen or ([model_named("site")] if quick else list(catalogue().values()))
        fitted = _fit_one_ap(observations, chosen, breakpoint_m, quick=quick, progress=progress)

    runs, rate_counts, remarks = observations.runs, RateCounts.of(observations), list(fitted.warnings)
    if not rate_counts.rows and observations.counts["mcs"].notna().any():
        remarks.append("There is no MCS table: it needs `nss`, an RSSI and a bandwidth (--bandwidth).")
    aps = fitted.aps
    if given.runs["frequency_mhz"].isna().all() and given.aps["frequency_mhz"].isna().all():
        aps = tuple(replace(ap, frequency_mhz=None) for ap in aps)  # it was only assumed
    found = () if quick else doubts(observations, aps)
    whole = replace(
        fitted,
        data={
            "locations": runs["location"].nunique(),
            "runs": len(runs),
            "silent_runs": int(runs["silent"].sum()),
            "failed_runs": len(observations.failed),
            "packets": int(runs["packets"].sum()),
            **fitted.data,
        },
        mcs_table=rate_counts.mcs_table(),
        doubts=found,
        warnings=(*found, *observations.warnings, *remarks),
        rate_counts=rate_counts,
        rates=SmoothedRates.fit(observations),
        floor_plan=observations.floor_plan,
        simulated=observations.simulated,
        aps=aps,
        locations=locations_of(observations),
        methods=tuple(sorted({*runs["method"].unique()} - {""})),
        neighbours=neighbours_of(observations),
        columns=observations.columns,
    )
    if fitted.is_building:
        vars(whole)["building"] = fitted.building  # it is solved already
    return whole


def _fit_one_ap(
    observations: Observations,
    models: list[Model],
    breakpoint_m: float | None,
    *,
    quick: bool,
    progress: Callable[[str], None],
) -> Fit:
    training = Training.of(observations, breakpoint_m)
    if training.placed:
        comparison = compare(models, training, held_out=not quick, progress=progress)
        remarks = _remarks(training, comparison.models)
    else:
        comparison = Comparison({}, {model.name: "needs distances (--locations)" for model in models})
        remarks = [no_distance(list(training.names))]
    chosen, fits = choices(comparison, training), comparison.models
    if not quick:
        progress("Resampling the locations")
        fits = _with_intervals(fits, training, chosen.values())
    heard = training.places.take(training.heard)
    return Fit(
        data={},
        models=fits,
        choices=chosen,
        skipped=comparison.skipped,
        warnings=(*remarks, *_pooled_methods(observations.runs)),
        extent=Extent.of(observations, heard.distance_m, heard.walls, heard.floors),
        breakpoint_m=breakpoint_m,
        aps=lone_ap(observations),
    )


def _pooled_methods(runs: pd.DataFrame) -> list[str]:
    by_method = runs[runs["method"] != ""].groupby(["location", "method"])["path_loss_db"].mean().unstack()
    if len(methods := list(by_method.columns)) < 2:
        return []
    gap_db = (by_method[methods[0]] - by_method[methods[1]]).mean()
    apart = (
        "No location was heard by both, so an offset between them would go unseen"
        if np.isnan(gap_db)
        else f"Where both were used, {methods[1]} reads {gap_db:+.1f} dB against {methods[0]}"
    )
    return [f"Runs of the methods {' and '.join(methods)} are fitted together. {apart}."]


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
