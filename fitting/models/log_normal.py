"""One slope with Gaussian shadowing, and the regression statistics that go with it."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from fitting.data.training import Training
from fitting.errors import NotEnoughData
from fitting.models.definition import Estimate, Model, free_space_db
from fitting.models.tmb import LOG_DISTANCE
from fitting.statistics.regression import straight_line
from fitting.statistics.residuals import check_residuals


def _fit(training: Training) -> Estimate:
    x = 10 * np.log10(training.places.distance_m)[training.sample_location]
    loss_db, counts = training.sample_loss_db, training.sample_packets
    line = straight_line(x, loss_db, counts)
    if line is None:
        raise NotEnoughData("needs two distances or more")
    parameters = {"l0_db": line[0], "gamma": line[1]}
    if counts.sum() <= 2:
        return Estimate(parameters, {"sigma_db": "a line passes through any two samples"})
    squares = counts @ (loss_db - line[0] - line[1] * x) ** 2
    return Estimate({**parameters, "sigma_db": math.sqrt(squares / (counts.sum() - 2))})


def _statistics(estimate: Estimate, training: Training) -> dict[str, Any]:
    if "sigma_db" not in estimate.parameters:
        return {}
    l0_db, gamma, sigma_db = (estimate.parameters[name] for name in ("l0_db", "gamma", "sigma_db"))
    x, counts = 10 * np.log10(training.samples.distance_m), training.sample_packets
    n = float(counts.sum())
    mean_x = counts @ x / n
    spread_x = counts @ (x - mean_x) ** 2
    total = counts @ (training.sample_loss_db - counts @ training.sample_loss_db / n) ** 2

    heard = training.run_packets > 0
    expected_db = LOG_DISTANCE.loss_db(estimate, training.runs.take(heard))
    checks = check_residuals(training.run_loss_db[heard] - expected_db, expected_db)
    return {
        "samples": int(n),
        "r2": float(1 - sigma_db**2 * (n - 2) / total) if total > 1e-12 else None,
        "l0_se_db": sigma_db * math.sqrt(1 / n + mean_x**2 / spread_x),
        "gamma_se": sigma_db / math.sqrt(spread_x),
        **_breakpoint_form(l0_db, gamma, float(training.places.frequency_mhz.mean())),
        "checks": {name: asdict(check) for name, check in checks.items()},
    }


def _breakpoint_form(l0_db: float, gamma: float, frequency_mhz: float) -> dict[str, float | None]:
    """Where the line meets free space (Heereman et al., (5)), unless that is at no indoor distance."""
    decades = (l0_db - float(free_space_db(1.0, frequency_mhz))) / (20 - 10 * gamma or math.nan)
    if not -2 <= decades <= 3:
        return {"breakpoint_m": None, "breakpoint_loss_db": None}
    return {"breakpoint_m": 10**decades, "breakpoint_loss_db": l0_db + 10 * gamma * decades}


LOG_NORMAL = Model(
    "log-normal",
    "Vesga, Contreras and Vesga, section 4.2; Heereman et al., (4) and (5)",
    "L0 + 10 gamma log d + X, X Gaussian with deviation sigma",
    LOG_DISTANCE.loss_db,
    _fit,
    statistics=_statistics,
)
MODELS = (LOG_NORMAL,)
