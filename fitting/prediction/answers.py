"""Loss, RSSI and rates at a point, with the reasons to doubt them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd

from fitting.estimation.result import Fit
from fitting.floorplan.drawing import Ap
from fitting.floorplan.plan import FloorPlan
from fitting.prediction.ap_changes import aps_of_table
from fitting.prediction.catalogue_signal import catalogue_signals
from fitting.prediction.cautions import doubts_of
from fitting.prediction.extrapolation import PAPER, of_signal
from fitting.prediction.path_loss import DEFAULT_MODEL, ModelSet
from fitting.prediction.point_table import checked, default_setting, row_error
from fitting.prediction.rate_forecasts import Forecasts
from fitting.prediction.remarks import Remark
from fitting.prediction.unused import beside_a_signal, gives, passed_over
from fitting.rates.forecast import Rate
from fitting.statistics.gaussian import Z_90
from fitting.wording import counted

_COLUMNS = (
    *("location", "x_m", "y_m", "floor", "ap", "model", "distance_m", "walls", "floors"),
    *("frequency_mhz", "bandwidth_mhz", "tx_power_dbm", "path_loss_db"),
    *("rssi_dbm", "rssi_low_dbm", "rssi_high_dbm", "phy", "mcs", "nss", "rate_probability"),
    *("phy_rate_mbps", "no_link_probability", "extrapolated"),
)


@dataclass(frozen=True)
class Prediction:
    """One point's answer, with the keys of `predict --json`. What is not known is None."""

    location: str | None
    model: str | None  # None where the point gave its own RSSI or loss
    distance_m: float | None
    walls: float | None
    frequency_mhz: float
    bandwidth_mhz: float
    tx_power_dbm: float | None  # a fit of several APs may not know it, and then has no loss
    path_loss_db: float | None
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
    ap: str | None = None
    phy: str | None = None
    x_m: float | None = None
    y_m: float | None = None
    floor: int | None = None
    floors: float | None = None

    def to_json(self) -> dict[str, Any]:
        rates = [{**vars(rate)} for rate in self.rates]
        return {**vars(self), "rates": rates, "warnings": list(self.warnings)}


@dataclass(frozen=True, eq=False)
class Answers:
    """The predictions at many points, as columns."""

    table: pd.DataFrame
    remarks: Sequence[Remark]
    forecasts: Forecasts

    def predictions(self) -> list[Prediction]:
        warnings: list[list[str]] = [[] for _ in range(len(self.table))]
        for remark in self.remarks:
            for nth, row in enumerate(remark.rows.tolist()):
                warnings[row].append(remark.about(nth))
        columns: dict[str, list[Any]] = {
            "rates": self.forecasts.rates(),
            "warnings": list(map(tuple, warnings)),
        }
        for name, column in self.table.items():
            columns[str(name)] = [None if cell is pd.NA or cell != cell else cell for cell in column.tolist()]
        return list(map(Prediction, *(columns[key.name] for key in fields(Prediction))))

    def warnings(self) -> list[str]:
        """Each kind once, with the number of points that it is about unless that is all of them."""
        alike: dict[str, list[Remark]] = {}
        for remark in self.remarks:
            alike.setdefault(remark.text, []).append(remark)
        lines = []
        for text, remarks in alike.items():
            count = sum(len(remark.rows) for remark in remarks)
            which = "" if count == len(self.table) else f"{counted(count, 'point')}: "
            lines.append(which + (remarks[0].about(0) if count == 1 else text))
        return lines


def predict(
    distance_m: float | None = None, *, fit: Fit | None = None, model: str | None = None, **point: float | str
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
    aps: pd.DataFrame | None = None,
) -> list[Prediction]:
    """At each row, in order. Without `fit` the parameters are the published ones, TMB's by default.

    With `fit` and no `model`, each row gets the model with the least held-out error that its inputs allow.
    Among several APs, a row gets the one in its column `ap`, or the strongest. `aps` is a table of APs to
    add or move. `strict` refuses a column that is not known, where otherwise it is passed over.
    """
    changes = () if aps is None else aps_of_table(aps)
    return answer(
        points, fit=fit, model=model, floor_plan=floor_plan, strict=strict, aps=changes
    ).predictions()


def answer(
    points: pd.DataFrame,
    *,
    fit: Fit | None = None,
    model: str | None = None,
    floor_plan: FloorPlan | None = None,
    strict: bool = False,
    aps: Sequence[Ap] = (),
) -> Answers:
    """As `predict_points`, at a cost that suits a table of any length."""
    models, asked = ModelSet(fit, model), checked(points, strict=strict)
    table, remarks = _with_signals(models, asked, floor_plan, aps)
    forecasts = Forecasts.at(models, table)
    remarks = [
        *(Remark(np.arange(len(table)), doubt) for doubt in doubts_of(fit)),
        *remarks,
        *of_signal(fit.extent if fit else PAPER, table),
        *forecasts.remarks,
        *beside_a_signal(asked, (fit.extent if fit else PAPER).frequency_mhz),
        *_unused(models, asked, model, bool(floor_plan or aps)),
    ]
    remarks = [remark for remark in remarks if len(remark.rows)]
    extrapolated = np.zeros(len(table), bool)
    for remark in remarks:
        extrapolated[remark.rows] |= remark.extrapolated
    margin_db = Z_90 * table["sigma_db"]
    columns: dict[Any, Any] = dict(table.items()) | forecasts.columns | {"extrapolated": extrapolated}
    columns |= {"rssi_low_dbm": table["rssi_dbm"] - margin_db, "rssi_high_dbm": table["rssi_dbm"] + margin_db}
    columns |= {name: table[name].where(table[name] != "") for name in ("location", "ap")}
    columns |= {name: pd.array(np.round(columns[name]), "Int64") for name in ("floor", "mcs", "nss")}
    return Answers(pd.DataFrame({name: columns[name] for name in _COLUMNS}, copy=False), remarks, forecasts)


def _with_signals(
    models: ModelSet, asked: pd.DataFrame, floor_plan: FloorPlan | None, aps: Sequence[Ap]
) -> tuple[pd.DataFrame, list[Remark]]:
    fit = models.fit
    setting = default_setting(fit.extent if fit else None)
    if fit and fit.is_building and all(ap.tx_power_dbm is None for ap in fit.aps):
        del setting["tx_power_dbm"]
    table = asked.fillna(setting).assign(model=None, sigma_db=np.nan)
    radiated_dbm = table["tx_power_dbm"] + table["gain_db"]
    table["path_loss_db"] = (radiated_dbm - table["rssi_dbm"]).fillna(table["path_loss_db"])
    table["rssi_dbm"] = table["rssi_dbm"].fillna(radiated_dbm - table["path_loss_db"])
    if (powerless := gives(asked, "path_loss_db") & table["rssi_dbm"].isna().to_numpy()).any():
        raise row_error(asked, powerless, "The fit has no TX power to make an RSSI of that loss. Give one.")

    modelled = np.flatnonzero(table["rssi_dbm"].isna())
    lossless = gives(asked, "rssi_dbm") & table["path_loss_db"].isna().to_numpy()
    reason = "The point gives its RSSI, and with no TX power there is no loss."
    remarks = list(passed_over(asked, lossless, {"gain_db": "gain"}, reason))
    if not len(modelled):
        return table, remarks
    signals = catalogue_signals
    if fit and fit.is_building:
        from fitting.prediction.building_signal import building_signals as signals
    columns: dict[str, np.ndarray] = {}
    for rows, links, found in signals(
        models, asked if len(modelled) == len(asked) else asked.iloc[modelled], floor_plan, aps
    ):
        for name in map(str, links):
            if name not in columns:
                columns[name] = table[name].to_numpy(copy=True)
            columns[name][modelled[rows]] = links[name].to_numpy()
        remarks += [remark.among(modelled[rows]) for remark in found]
    return table.assign(**columns), remarks


def _unused(models: ModelSet, asked: pd.DataFrame, model: str | None, placing: bool) -> Iterator[Remark]:
    """Of what holds for the whole table."""
    every, fit = np.ones(len(asked), bool), models.fit
    if gives(asked, "rssi_dbm", "path_loss_db").all():
        if model and not (fit and models.model == DEFAULT_MODEL):
            yield Remark.where(every, "Not used: the model. No path loss is to be worked out.")
        if placing:
            yield Remark.where(
                every, "Not used: the floor plan and the APs. No path loss is to be worked out."
            )
    if fit and not fit.rate_counts.rows and not fit.extent.bandwidths_mhz:
        rows = gives(asked, "bandwidth_mhz") & (asked["phy"] == "").to_numpy()
        yield Remark.where(
            rows, "The fit has no rates for the bandwidth to change. --phy gives the standard's."
        )
