"""How far each rate reaches."""

import math
from typing import Any

from fitting.estimation.result import Fit
from fitting.planning.budget.curve import Propagation
from fitting.planning.budget.link import Link, McsBudget, link_budget


def mcs_ranges(fit: Fit | None = None, model: str | None = None, **link: Any) -> tuple[McsBudget, ...]:
    """By the fit's best model of distance alone, at the survey's own power, whatever the EIRP limit.

    The keywords are those of `Link`: `bandwidth_mhz=80`, `antennas="2x2:2"`, `tx_power_dbm=10`, ...
    """
    return link_budget(Propagation(fit, model), Link(**{"eirp_limit_dbm": math.inf, **link})).rates
