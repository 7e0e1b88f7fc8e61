"""How far each rate, or a signal, reaches."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from fitting.errors import FitError
from fitting.estimation.result import Fit
from fitting.planning.budget.curve import Propagation
from fitting.planning.budget.link import Link, McsBudget, link_budget, reach_m
from fitting.prediction.point_table import default_setting
from fitting.statistics.arrays import Floats

_NINE_IN_TEN = 1.2816  # deviations


@dataclass(frozen=True)
class Reach:
    """A distance is None where the signal is too weak even at 1 m."""

    tx_power_dbm: float
    typical_m: float | None
    sure_m: float | None  # at nine places in ten; None too where the scatter is not known
    farthest_m: float  # that was measured


def mcs_ranges(fit: Fit | None = None, model: str | None = None, **link: Any) -> tuple[McsBudget, ...]:
    """By the fit's best model of distance alone, at the survey's own power, whatever the EIRP limit.

    The keywords are those of `Link`: `bandwidth_mhz=80`, `antennas="2x2:2"`, `tx_power_dbm=10`, ...
    """
    return link_budget(Propagation(fit, model), Link(**{"eirp_limit_dbm": math.inf, **link})).rates


def reach(fit: Fit, rssi_dbm: float) -> Reach | None:
    """At the setting that `predict` assumes. None if no model of the fit answers from a distance alone."""
    propagation, setting = Propagation(fit), default_setting(fit.extent)
    power_dbm = propagation.tx_power_dbm
    try:
        curve = propagation.curve(setting["frequency_mhz"], setting["bandwidth_mhz"], power_dbm)
    except FitError:
        return None

    def within_m(deviations: float) -> float | None:
        def loss_db(distance_m: Floats) -> Floats:
            mean_db, sigma_db = curve.at(distance_m)
            return mean_db + deviations * np.nan_to_num(sigma_db, nan=1e3)

        (found_m,) = reach_m(loss_db, np.array([power_dbm + setting["gain_db"] - rssi_dbm]))
        return None if np.isnan(found_m) else float(found_m)

    return Reach(power_dbm, within_m(0), within_m(_NINE_IN_TEN), (curve.measured_m or (0, np.inf))[1])
