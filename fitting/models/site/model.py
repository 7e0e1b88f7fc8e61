"""The site model as the catalogue sees it."""

from collections.abc import Mapping

import numpy as np

from fitting.data.points import Input
from fitting.data.training import Training
from fitting.models.definition import Estimate, Model
from fitting.models.site.layers import Site
from fitting.models.site.levels import Reduction, reduced
from fitting.models.site.line import line_parameters, undetermined
from fitting.models.site.offsets import offset_notes
from fitting.statistics.arrays import Floats
from fitting.wording import counted, listed

_FEW_LOCATIONS = 6


def _fit(training: Training) -> Estimate:
    reduction = reduced(training)
    unknown = undetermined(reduction.levels)
    line = line_parameters(reduction.levels)
    names = [training.names[index] for index in np.flatnonzero(reduction.missed)]
    return Estimate(
        {name: float(values[0]) for name, values in line.items() if name not in unknown},
        unknown,
        Site.fit(reduction).to_json(),
        (*offset_notes(reduction.offsets), *_notes(reduction, names)),
    )


def _for_a_fold(whole: Estimate, training: Training) -> Estimate:
    estimate = Estimate()
    estimate.worked_out["site"] = Site.fit(reduced(training), like=_site(whole))
    return estimate


def _site(estimate: Estimate) -> Site:
    if "site" not in estimate.worked_out:
        estimate.worked_out["site"] = Site.from_json(estimate.state)
    site: Site = estimate.worked_out["site"]
    return site


def _notes(reduction: Reduction, missed: list[str]) -> list[str]:
    notes = []
    if reduction.silent_runs:
        notes.append(f"The fit counts {counted(reduction.silent_runs, 'silent run')} as too weak to hear.")
    if reduction.stray_runs:
        notes.append(
            f"The fit leaves out {counted(reduction.stray_runs, 'silent run')} where other runs at the same "
            "location were strong: path loss does not explain that silence."
        )
    if missed:
        notes.append(
            f"The fit leaves out location {listed(missed)}: it was silent where the others say that the "
            "signal is strong, so the AP was probably missed. Measure there again."
        )
    if (heard := int((~reduction.levels.silent).sum())) < _FEW_LOCATIONS:
        notes.append(
            f"With {counted(heard, 'location')} heard, predictions lean on what is usual indoors, and their "
            "intervals are wide."
        )
    return notes


def _resampled(training: Training, draws: Floats) -> Mapping[str, Floats]:
    """The offsets and the hearing limit stay as they are: the locations' scatter dwarfs their error."""
    reduction = reduced(training)
    return line_parameters(reduction.levels, draws[:, reduction.kept])


SITE = Model(
    "site",
    "this project (docs/site-model.md)",
    "L0 + 10 gamma log d + walls + floors + the setting's offset + a residual over distance and space",
    lambda estimate, points: _site(estimate).at(points)[0],
    _fit,
    optional=(Input.WALLS, Input.WALL_TYPES, Input.COORDINATES),
    sigma_db=lambda estimate, points: _site(estimate).at(points)[1],
    loss_and_sigma_db=lambda estimate, points: _site(estimate).at(points),
    fold_estimator=_for_a_fold,
    resampler=_resampled,
)
