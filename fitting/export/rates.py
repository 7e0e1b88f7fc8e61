"""The probability of each MCS and number of streams, as a table."""

import numpy as np
import pandas as pd

from fitting.errors import FitError
from fitting.estimation.result import Fit
from fitting.prediction.path_loss import ModelSet
from fitting.rates.table import RateCount

_NO_RATES = "The fit has no rates. They need a survey, a capture, or a table with `mcs` and `nss`."


def counted_probabilities(fit: Fit | None = None) -> pd.DataFrame:
    """Each rate's share of the packets of one setting at one whole dBm; without a fit, the TMB paper's."""
    table = pd.DataFrame(ModelSet(fit).rate_counts.rows, columns=RateCount._fields)
    if table.empty:
        raise FitError(_NO_RATES)
    cell = ["bandwidth_mhz", "tx_power_dbm", "rssi_dbm"]
    table.insert(5, "probability", table["packets"] / table.groupby(cell)["packets"].transform("sum"))
    return table.sort_values([*cell, "nss", "mcs"], ignore_index=True)


def smoothed_probabilities(fit: Fit) -> pd.DataFrame:
    """At every whole dBm from -100 to -20. `probability` is given that there is a link."""
    if fit.rates is None or not fit.rate_counts.rows:
        raise FitError(_NO_RATES)
    rssi_dbm, tables = np.arange(-100, -19), []
    for bandwidth_mhz in sorted({row.bandwidth_mhz for row in fit.rate_counts.rows}):
        found = fit.rates.at(rssi_dbm.astype(float), bandwidth_mhz)
        for index, (mcs, nss) in enumerate(found.rates):
            rate = {"bandwidth_mhz": bandwidth_mhz, "rssi_dbm": rssi_dbm, "mcs": mcs, "nss": nss}
            chances = {"probability": found.probability[:, index], "no_link_probability": found.no_link}
            tables.append(pd.DataFrame({**rate, **chances}))
    return pd.concat(tables).sort_values(["bandwidth_mhz", "rssi_dbm", "nss", "mcs"], ignore_index=True)
