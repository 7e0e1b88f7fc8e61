"""The rates at many points at once."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from fitting.data import phy
from fitting.errors import FitError
from fitting.prediction.path_loss import DEFAULT_MODEL, ModelSet
from fitting.prediction.point_table import row_error
from fitting.prediction.rate_curve import usual_streams
from fitting.prediction.remarks import Remark, extrapolation
from fitting.rates.forecast import Rate, looked_up
from fitting.rates.smoothed import RateDistribution
from fitting.rates.standard import standard_rates
from fitting.statistics.arrays import Indices
from fitting.wording import counted

_NUMBERS = ("mcs", "nss", "rate_probability", "phy_rate_mbps", "no_link_probability")


@dataclass(eq=False)
class Forecasts:
    """A survey's own rates where it has them for the PHY. One that it lacks, if named, gets 802.11's."""

    columns: dict[str, np.ndarray]
    remarks: list[Remark] = field(default_factory=list)
    _parts: list[tuple[Indices, RateDistribution]] = field(default_factory=list)

    @classmethod
    def at(cls, models: ModelSet, table: pd.DataFrame) -> Forecasts:
        numbers = {name: np.full(len(table), np.nan) for name in _NUMBERS}
        found = cls({"phy": np.full(len(table), None, object), **numbers})
        for positions in table.groupby(["bandwidth_mhz", "phy"]).indices.values():
            found._of_setting(models, table, np.asarray(positions))
        return found

    def rates(self) -> list[tuple[Rate, ...]]:
        """Of each point, likeliest first."""
        found: list[tuple[Rate, ...]] = [()] * len(self.columns["mcs"])
        for rows, part in self._parts:
            order = np.argsort(-part.probability, axis=1, kind="stable")
            ranked = [
                tuple(Rate(part.rates[index][0], part.rates[index][1], chances[index]) for index in indices)
                for indices, chances in zip(order.tolist(), part.probability.tolist(), strict=True)
            ]
            for nth, row in enumerate(rows.tolist()):
                found[row] = ranked[nth % len(ranked)]
        return found

    def _of_setting(self, models: ModelSet, table: pd.DataFrame, rows: Indices) -> None:
        width, asked = float(table["bandwidth_mhz"].iloc[rows[0]]), table["phy"].iloc[rows[0]] or None
        if asked:
            self._check(table, rows, asked, width)
        smoothed = models.fit.rates if models.fit else None
        counts = models.rate_counts.of_phy(asked or models.rate_counts.phy_at(width))
        tabled = any(row.bandwidth_mhz == width for row in counts.rows)
        name = smoothed.phy_at(width, asked) if smoothed else None
        # Asked for by its name, TMB is the paper's method from end to end.
        if tabled and (smoothed is None or models.model == DEFAULT_MODEL):
            rows = self._look_up(models, table, rows, counts.phy, last_resort=smoothed is None)
        rssi_dbm, sigma_db = (
            table["rssi_dbm"].to_numpy()[rows],
            np.nan_to_num(table["sigma_db"].to_numpy()[rows]),
        )
        if asked and not tabled and name is None:
            nss = usual_streams(models.fit, asked)
            self._add(rows, asked, standard_rates(asked, width, nss, rssi_dbm, sigma_db))
            reason = (
                f"no {asked.upper()} rate was measured at {width:g} MHz, so the rates are those of 802.11's "
                f"minimum sensitivities, with {counted(nss, 'stream')}. Real receivers do better"
            )
            self.remarks.append(extrapolation(np.ones(len(rows), bool), reason).among(rows))
            return
        if smoothed and len(rows):
            self._add(rows, name, smoothed.at(rssi_dbm, width, sigma_db, asked))
        if models.rate_counts.rows and not tabled and name is None:
            text = (
                f"No packet was measured at {width:g} MHz, so there is no rate. --phy gives the standard's."
            )
            self.remarks.append(Remark(rows, text))

    def _check(self, table: pd.DataFrame, rows: Indices, asked: str, width: float) -> None:
        try:
            phy.check_width(asked, width)
        except FitError as error:
            raise row_error(table, np.isin(np.arange(len(table)), rows), str(error)) from None
        frequency_mhz = table["frequency_mhz"].to_numpy()[rows]
        for mhz in np.unique(frequency_mhz):
            band = phy.band(mhz)
            if asked not in phy.BAND_PHYS[band] or width not in phy.BAND_WIDTHS_MHZ[band]:
                text = f"802.11 has no {asked.upper()} at {width:g} MHz wide in the {band} band."
                self.remarks.append(Remark(rows[frequency_mhz == mhz], text))

    def _look_up(
        self, models: ModelSet, table: pd.DataFrame, rows: Indices, name: str, *, last_resort: bool
    ) -> Indices:
        """Returns the rows for which the table has nothing."""
        counts, left = models.rate_counts.of_phy(name), [rows[:0]]
        width = float(table["bandwidth_mhz"].iloc[rows[0]])
        rssi_dbm, power_dbm = (table[column].to_numpy()[rows] for column in ("rssi_dbm", "tx_power_dbm"))
        keys = pd.DataFrame({"rssi": np.floor(rssi_dbm + 1e-9), "power": power_dbm})
        for positions in keys.groupby(["rssi", "power"], dropna=False).indices.values():
            alike, first = rows[positions], positions[0]
            forecast = looked_up(counts, rssi_dbm[first], width, power_dbm[first])
            if forecast.rates:
                rates = tuple((rate.mcs, rate.nss) for rate in forecast.rates)
                chances = np.array([[rate.probability for rate in forecast.rates]])
                mbps = np.array([forecast.phy_rate_mbps], float)
                self._add(alike, name, RateDistribution(rates, chances, mbps, np.array([np.nan])))
            else:
                left.append(alike)
            if forecast.rates or last_resort:
                self.remarks += [_told(alike, kind, text) for kind, text in forecast.warnings_by_kind]
        return np.concatenate(left)

    def _add(self, rows: Indices, name: str | None, part: RateDistribution) -> None:
        """`part` has a row for each of `rows`, or one for them all."""
        columns = self.columns
        columns["phy_rate_mbps"][rows], columns["no_link_probability"][rows] = (
            part.phy_rate_mbps,
            part.no_link,
        )
        if part.rates:
            columns["mcs"][rows], columns["nss"][rows] = np.array(part.rates)[
                part.probability.argmax(axis=1)
            ].T
            columns["phy"][rows], columns["rate_probability"][rows] = name, part.probability.max(axis=1)
            self._parts.append((rows, part))


def _told(rows: Indices, general: str, particular: str) -> Remark:
    return Remark(rows, general, lambda _: particular)
