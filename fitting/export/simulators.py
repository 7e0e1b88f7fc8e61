"""A model for a simulator, with how far the simulator will be from it."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fitting.data.phy import band
from fitting.errors import FitError
from fitting.export.approximation import EXACT_DB
from fitting.export.targets import TARGETS, Sampled
from fitting.planning.budget.curve import Propagation
from fitting.prediction.cautions import doubts_of
from fitting.prediction.path_loss import ModelSet

_UNMEASURED_M = 50.0


@dataclass(frozen=True)
class Export:
    """With the keys of `export --json`."""

    target: str
    model: str
    frequency_mhz: float
    form: str
    parameters: Mapping[str, float]
    distance_range_m: tuple[float, float]
    worst_error_db: float
    worst_error_at_m: float
    exact: bool
    summary: str
    text: str
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        return {
            **vars(self),
            "distance_range_m": list(self.distance_range_m),
            "warnings": list(self.warnings),
        }


def export_model(
    target: str,
    propagation: Propagation,
    *,
    frequency_mhz: float | None = None,
    max_distance_m: float | None = None,
) -> Export:
    """Matched from 1 m to `max_distance_m`, which is otherwise as far as the model was measured."""
    if target not in TARGETS:
        raise FitError(f"There is no simulator {target!r}. Choose from: {', '.join(TARGETS)}.")
    if max_distance_m is not None and not 2 <= max_distance_m <= 10_000:
        raise FitError(f"The greatest distance is {max_distance_m:g} m. Give one from 2 to 10000.")
    fit = propagation.fit
    if target == "komondor" and fit and propagation.model is None and "tmb" in fit.models:
        propagation = replace(propagation, model="tmb")  # Komondor's own formula
    frequency_mhz = propagation.frequency_mhz if frequency_mhz is None else frequency_mhz
    curve = propagation.curve(frequency_mhz)
    warnings = tuple(dict.fromkeys((*doubts_of(fit), *curve.warnings)))
    farthest_m = max_distance_m or (max(curve.measured_m[1], 10.0) if curve.measured_m else _UNMEASURED_M)

    distance_m = np.geomspace(1, farthest_m, 400)
    loss_db, sigma_db = curve.at(distance_m)
    is_tmb = curve.model == "tmb" and band(frequency_mhz) == band(propagation.frequency_mhz)
    tmb = ModelSet(fit, "tmb").estimate("tmb").parameters if is_tmb else None
    translation = TARGETS[target](Sampled(distance_m, loss_db, frequency_mhz, tmb))

    def worst(to_m: float) -> tuple[float, float]:
        checked_m = np.geomspace(1, to_m, 5000)
        errors_db = np.abs(translation.loss_db(checked_m) - curve.at(checked_m)[0])
        return float(errors_db.max()), float(checked_m[errors_db.argmax()])

    (worst_db, at_m), (further_db, _) = worst(farthest_m), worst(2 * farthest_m)
    match = "exact" if worst_db < EXACT_DB else f"the worst error is {worst_db:.2f} dB, at {at_m:.3g} m"
    summary = f"From 1 to {farthest_m:.4g} m: {match}."
    if further_db > worst_db + 0.1:
        summary += f" By {2 * farthest_m:.4g} m it is {further_db:.2f} dB; --max-distance widens the match."

    origin = "published" if fit is None else "fitted to a simulated survey" if fit.simulated else "fitted"
    remarks = [f"The model {curve.model} ({origin}) at {frequency_mhz:g} MHz, for {target}.", summary]
    if np.isfinite(sigma_db).all():
        spread = " to ".join(dict.fromkeys(f"{each:.1f}" for each in (sigma_db.min(), sigma_db.max())))
        remarks.append(f"This is the mean loss. Places differ from it with a sigma of {spread} dB.")
    if fit and fit.extent.gain_db:
        remarks.append(
            f"The survey's antennas and cables gave {fit.extent.gain_db:+g} dB, which is not in this loss."
        )
    prefix = f"{translation.comment} "
    comments = [
        # A name in a warning must not end its comment, nor a backslash join the code to it.
        textwrap.fill(
            " ".join(remark.replace("\\", "/").split()),
            100,
            initial_indent=prefix,
            subsequent_indent=prefix,
            break_on_hyphens=False,
        )
        for remark in (*remarks, *warnings, *translation.advice)
    ]
    return Export(
        target=target,
        model=curve.model,
        frequency_mhz=frequency_mhz,
        form=translation.form,
        parameters=translation.parameters,
        distance_range_m=(1.0, farthest_m),
        worst_error_db=worst_db,
        worst_error_at_m=at_m,
        exact=worst_db < EXACT_DB,
        summary=summary,
        text="\n".join([*comments, translation.code]),
        warnings=warnings,
    )
