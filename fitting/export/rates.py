"""The probability of each MCS and number of streams, as a table."""

import numpy as np
import pandas as pd

from fitting.errors import FitError
from fitting.estimation.result import Fit
from fitting.prediction.path_loss import ModelSet
from fitting.rates.table import RateCount, RateCounts

_NO_RATES = "The fit has no rates. They need a survey, a capture, or a table with `mcs` and `nss`."


def counted_probabilities(fit: Fit | None = None) -> pd.DataFrame:
    """Each rate's share of the packets of one setting at one whole dBm; without a fit, the TMB paper's."""
    counts = ModelSet(fit).rate_counts
    if not counts.rows:
        raise FitError(_NO_RATES)
    tables, cell = [], ["bandwidth_mhz", "tx_power_dbm", "rssi_dbm"]
    for phy in counts.phys:
        table = pd.DataFrame(counts.of_phy(phy).rows, columns=RateCount._fields)
        table.insert(5, "probability", table["packets"] / table.groupby(cell)["packets"].transform("sum"))
        tables.append(_of_phy(table.sort_values([*cell, "nss", "mcs"]), phy, counts))
    return pd.concat(tables, ignore_index=True)


def smoothed_probabilities(fit: Fit) -> pd.DataFrame:
    """At every whole dBm from -100 to -20. `probability` is given that there is a link."""
    if fit.rates is None or not fit.rate_counts.rows:
        raise FitError(_NO_RATES)
    rssi_dbm, counts, of_phys = np.arange(-100, -19), fit.rate_counts, []
    for phy in counts.phys:
        tables = []
        for bandwidth_mhz in sorted({row.bandwidth_mhz for row in counts.of_phy(phy).rows}):
            found = fit.rates.at(rssi_dbm.astype(float), bandwidth_mhz, phy=phy if counts.row_phys else None)
            for index, (mcs, nss) in enumerate(found.rates):
                rate = {"bandwidth_mhz": bandwidth_mhz, "rssi_dbm": rssi_dbm, "mcs": mcs, "nss": nss}
                chances = {"probability": found.probability[:, index], "no_link_probability": found.no_link}
                tables.append(pd.DataFrame({**rate, **chances}))
        table = pd.concat(tables).sort_values(["bandwidth_mhz", "rssi_dbm", "nss", "mcs"])
        of_phys.append(_of_phy(table, phy, counts))
    return pd.concat(of_phys, ignore_index=True)


def _of_phy(table: pd.DataFrame, phy: str, counts: RateCounts) -> pd.DataFrame:
    """Only a fit of several PHYs has the column."""
    return table.assign(phy=phy) if len(counts.phys) > 1 else table
