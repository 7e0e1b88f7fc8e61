"""Loss, RSSI and rates at a point, with the reasons to doubt them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from fitting.data.points import Points
from fitting.estimation.result import Fit
from fitting.prediction.extrapolation import extrapolations
from fitting.prediction.path_loss import DEFAULT_MODEL, ModelSet
from fitting.prediction.point_table import completed
from fitting.rates.forecast import Forecast, Rate, looked_up, smoothed
from fitting.statistics.gaussian import Z_90

if TYPE_CHECKING:
    from fitting.floorplan.plan import FloorPlan


@dataclass(frozen=True)
class Prediction:
    """One point's answer, with the keys of `predict --json`. What is not known is None."""

    location: str | None
    model: str | None  # None where the point gave its own RSSI or loss
    distance_m: float | None
    walls: float | None
    frequency_mhz: float
    bandwidth_mhz: float
    tx_power_dbm: float
    path_loss_db: float
    rssi_dbm: float
    rssi_low_dbm: float | None  # the 90 % prediction interval of a run's mean
    rssi_high_dbm: float | None
    mcs: int | None
    nss: int | None
    rates: tuple[Rate, ...]
    phy_rate_mbps: float | None
    no_link_probability: float | None
    extrapolated: bool
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "rates": [asdict(rate) for rate in self.rates], "warnings": list(self.warnings)}


def predict(
    distance_m: float | None = None, *, fit: Fit | None = None, model: str | None = None, **point: float
) -> Prediction:
    """At one point, given by the columns of a table of points: `walls=2`, `rssi_dbm=-60`, `x_m=3`, ..."""
    table = pd.DataFrame([{"distance_m": distance_m, **point}])
    return predict_points(table, fit=fit, model=model, strict=True)[0]


def predict_points(
    points: pd.DataFrame,
    *,
    fit: Fit | None = None,
    model: str | None = None,
    floor_plan: FloorPlan | None = None,
    strict: bool = False,
) -> list[Prediction]:
    """At each row, in order. Without `fit` the parameters are the published ones, TMB's by default.

    With `fit` and no `model`, each row gets the model with the least held-out error that its inputs allow.
    `strict` refuses a column that is not known, where otherwise it is passed over.
    """
    model_set = ModelSet(fit, model)
    plan = floor_plan or (fit.floor_plan if fit else None)
    table = completed(points, fit.extent if fit else None, plan, strict=strict)

    radiated_dbm = table["tx_power_dbm"] + table["gain_db"]
    table["path_loss_db"] = (radiated_dbm - table["rssi_dbm"]).fillna(table["path_loss_db"])
    table["model"], table["sigma_db"] = None, np.nan
    if (modelled := table["path_loss_db"].isna()).any():
        losses = model_set.loss(Points.of(table[modelled], plan))
        table.loc[modelled, "model"] = losses.model
        table.loc[modelled, ["path_loss_db", "sigma_db"]] = np.column_stack([losses.loss_db, losses.sigma_db])
    table["rssi_dbm"] = table["rssi_dbm"].fillna(radiated_dbm - table["path_loss_db"])
    return [_prediction(model_set, row) for row in table.to_dict("records")]


def _prediction(model_set: ModelSet, row: Mapping[Any, Any]) -> Prediction:
    forecast = _forecast(model_set, row)
    beyond = extrapolations(model_set, row)
    notes = model_set.estimate(row["model"]).notes if row["model"] and not model_set.fit else ()
    best = forecast.rates[0] if forecast.rates else None
    return Prediction(
        location=row["location"] or None,
        model=row["model"],
        distance_m=_known(row["distance_m"]),
        walls=_known(row["walls"]),
        frequency_mhz=row["frequency_mhz"],
        bandwidth_mhz=row["bandwidth_mhz"],
        tx_power_dbm=row["tx_power_dbm"],
        path_loss_db=row["path_loss_db"],
        rssi_dbm=row["rssi_dbm"],
        rssi_low_dbm=_known(row["rssi_dbm"] - Z_90 * row["sigma_db"]),
        rssi_high_dbm=_known(row["rssi_dbm"] + Z_90 * row["sigma_db"]),
        mcs=best.mcs if best else None,
        nss=best.nss if best else None,
        rates=forecast.rates,
        phy_rate_mbps=forecast.phy_rate_mbps,
        no_link_probability=forecast.no_link_probability,
        extrapolated=bool(beyond),
        warnings=(*beyond, *notes, *forecast.warnings),
    )


def _forecast(model_set: ModelSet, row: Mapping[Any, Any]) -> Forecast:
    rates = model_set.fit.rates if model_set.fit else None
    # Asked for by its name, TMB is the paper's method from end to end.
    if rates is None or model_set.model == DEFAULT_MODEL:
        forecast = looked_up(
            model_set.rate_counts, row["rssi_dbm"], row["bandwidth_mhz"], row["tx_power_dbm"]
        )
        if rates is None or forecast.rates:
            return forecast
    return smoothed(rates, row["rssi_dbm"], row["bandwidth_mhz"], _known(row["sigma_db"]) or 0.0)


def _known(value: float) -> float | None:
    return None if math.isnan(value) else float(value)
