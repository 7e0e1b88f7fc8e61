"""Reading a fit's JSON back. Keys that a later release adds are passed over."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError

from fitting.data.accounts import ColumnAccount
from fitting.data.points import Points
from fitting.errors import FitError
from fitting.estimation.comparison import ModelFit, loss_at
from fitting.estimation.extent import Extent, FittedAp, MeasuredLocation, Neighbours
from fitting.floorplan.plan import FloorPlan
from fitting.models import catalogue
from fitting.models.definition import Estimate
from fitting.rates.smoothed import SmoothedRates
from fitting.rates.table import McsCell, RateCounts


class _Counts(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    phy: str = "vht"
    rows: list[tuple[float, float | None, int, int, int, int]] = []
    row_phys: list[str] = []
    phy_assumed: bool = False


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
    aps: tuple[FittedAp, ...] = ()
    locations: tuple[MeasuredLocation, ...] = ()
    methods: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    set_aside: tuple[str, ...] = ()
    neighbours: tuple[Neighbours, ...] = ()
    columns: tuple[ColumnAccount, ...] = ()


def parse(document: object, newest_format: int) -> dict[str, Any]:
    """The fields of a `Fit`."""
    if (
        not isinstance(document, dict)
        or not isinstance(document.get("format"), int)
        or "models" not in document
    ):
        raise FitError("This is not a fit: it lacks `format` or `models`. Make one with `tmb-survey fit -o`.")
    if document["format"] > newest_format:
        raise FitError(
            f"The fit has format {document['format']}, and this release reads up to {newest_format}. "
            "Upgrade tmb-survey."
        )
    if document["format"] > 1 and not document["models"]:
        raise FitError(
            "The fit has format 2 and no model, which this release never writes. Upgrade tmb-survey."
        )
    try:
        # In the file, an estimate's keys stand beside the model's errors.
        entries = TypeAdapter(dict[str, dict[str, Any]]).validate_python(document["models"])
        models = {name: {**entry, "estimate": entry} for name, entry in entries.items()}
        checked = _Document.model_validate({**document, "models": models})
        fields = _fields(checked)
    except ValidationError as error:
        first = error.errors()[0]
        where = ".".join(str(part) for part in first["loc"] if part != "estimate") or "models"
        raise _damaged(f"{where}: {first['msg']}") from None
    except (KeyError, IndexError, TypeError, ValueError) as error:
        raise _damaged(f"{type(error).__name__}: {error}") from None
    for name in checked.models.keys() & catalogue().keys():
        _try_out(name, checked.models[name].estimate, checked.extent, fields["floor_plan"])
    if "locations" not in document and "site" in checked.models:
        fields |= _places_of_site(checked.models["site"].estimate, fields["floor_plan"])
    return fields


def _places_of_site(site: Estimate, plan: FloorPlan | None) -> dict[str, Any]:
    """A file that lists no locations still has those of the site model, unnamed and measured from the AP."""
    if not (stored := site.state.get("locations")):
        return {}
    ap = plan.ap if plan else FittedAp(0.0, 0.0)
    rows = enumerate(zip(stored["x_m"], stored["y_m"], stored["floor"], strict=True), 1)
    return {
        "aps": (FittedAp(**vars(ap) | {"locations_heard": stored["silent"].count(0)}),),
        "locations": tuple(
            MeasuredLocation(str(number), ap.x_m + x_m, ap.y_m + y_m, int(floor))
            for number, (x_m, y_m, floor) in rows
            if x_m is not None and y_m is not None
        ),
    }


def _fields(document: _Document) -> dict[str, Any]:
    fields, counts, plan = dict(document), document.rate_counts, document.floor_plan
    smoothed = fields.pop("smoothed_rates")
    return fields | {
        "rate_counts": RateCounts.from_rows(**dict(counts)),
        "rates": SmoothedRates.from_json(smoothed) if smoothed else None,
        "floor_plan": None if plan is None else FloorPlan.from_json(plan),
    }


def _try_out(name: str, estimate: Estimate, extent: Extent, plan: FloorPlan | None) -> None:
    """Finds a missing parameter now, by its name, and not in the middle of a prediction."""
    point = {"distance_m": 5, "walls": 0, "x_m": 3, "y_m": 4, "frequency_mhz": extent.frequency_mhz}
    with damage_named(name):
        loss_at(catalogue()[name], estimate, Points.of(point, plan))


@contextmanager
def damage_named(name: str) -> Iterator[None]:
    """Around the first use of that model's stored state."""
    try:
        yield
    except KeyError as missing:
        raise _damaged(f"the model {name} lacks {missing}") from None
    except (AttributeError, IndexError, TypeError, ValueError) as error:
        raise _damaged(f"the model {name}: {error}") from None


def _damaged(cause: str) -> FitError:
    return FitError(f"The fit is damaged ({cause}). Make it again with `tmb-survey fit -o`.")
