"""Reading a fit's JSON back. Keys that a later release adds are passed over."""

from __future__ import annotations

from typing import Any

from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError

from fitting.comparison import ModelFit, loss_at
from fitting.errors import FitError
from fitting.model import Estimate
from fitting.models import catalogue
from fitting.points import Points
from fitting.rates.smoothed import SmoothedRates
from fitting.rates.table import McsCell, RateCounts
from fitting.result import FORMAT, Extent, Fit


class _Counts(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    phy: str = "vht"
    rows: list[tuple[float, float | None, int, int, int, int]] = []


class _Document(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    data: dict[str, int] = {}
    models: dict[str, ModelFit]
    skipped: dict[str, str] = {}
    choices: dict[str, str] = {}
    mcs_table: tuple[McsCell, ...] = ()
    warnings: tuple[str, ...] = ()
    extent: Extent = Extent()
    rate_counts: _Counts = _Counts()
    smoothed_rates: dict[str, Any] | None = None
    floor_plan: dict[str, Any] | None = None
    simulated: bool = False
    breakpoint_m: float | None = None


def parse(document: object) -> Fit:
    if (
        not isinstance(document, dict)
        or not isinstance(document.get("format"), int)
        or "models" not in document
    ):
        raise FitError("This is not a fit: it lacks `format` or `models`. Make one with `tmb-survey fit -o`.")
    if document["format"] > FORMAT:
        raise FitError(
            f"The fit has format {document['format']}, and this release reads up to {FORMAT}. "
            "Upgrade tmb-survey."
        )
    try:
        # In the file, an estimate's keys stand beside the model's errors.
        entries = TypeAdapter(dict[str, dict[str, Any]]).validate_python(document["models"])
        models = {name: {**entry, "estimate": entry} for name, entry in entries.items()}
        fit = _assembled(_Document.model_validate({**document, "models": models}))
    except ValidationError as error:
        first = error.errors()[0]
        where = ".".join(str(part) for part in first["loc"] if part != "estimate") or "models"
        raise _damaged(f"{where}: {first['msg']}") from None
    except (KeyError, IndexError, TypeError, ValueError) as error:
        raise _damaged(f"{type(error).__name__}: {error}") from None
    for name in fit.models.keys() & catalogue().keys():
        _try_out(fit, name, fit.models[name].estimate)
    return fit


def _assembled(document: _Document) -> Fit:
    plan = None
    if document.floor_plan is not None:
        from fitting.floorplan.plan import FloorPlan

        plan = FloorPlan.from_json(document.floor_plan)
    return Fit(
        data=document.data,
        models=document.models,
        skipped=document.skipped,
        choices=document.choices,
        mcs_table=document.mcs_table,
        warnings=document.warnings,
        extent=document.extent,
        rate_counts=RateCounts.from_rows(document.rate_counts.rows, document.rate_counts.phy),
        rates=SmoothedRates.from_json(document.smoothed_rates) if document.smoothed_rates else None,
        floor_plan=plan,
        simulated=document.simulated,
        breakpoint_m=document.breakpoint_m,
    )


def _try_out(fit: Fit, name: str, estimate: Estimate) -> None:
    """Finds a missing parameter now, by its name, and not in the middle of a prediction."""
    point = {"distance_m": 5, "walls": 0, "x_m": 3, "y_m": 4, "frequency_mhz": fit.extent.frequency_mhz}
    try:
        loss_at(catalogue()[name], estimate, Points.of(point, fit.floor_plan))
    except KeyError as missing:
        raise _damaged(f"the model {name} lacks {missing}") from None
    except (IndexError, TypeError, ValueError) as error:
        raise _damaged(f"the model {name}: {error}") from None


def _damaged(cause: str) -> FitError:
    return FitError(f"The fit is damaged ({cause}). Make it again with `tmb-survey fit -o`.")
