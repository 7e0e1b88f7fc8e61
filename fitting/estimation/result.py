"""A fitted survey: what `fit` returns and saves, and what `predict` starts from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from fitting.data.accounts import ColumnAccount
from fitting.estimation.choice import preference
from fitting.estimation.comparison import ModelFit
from fitting.estimation.extent import Extent, FittedAp, MeasuredLocation, Neighbours
from fitting.floorplan.plan import FloorPlan
from fitting.models.building import NAME as BUILDING
from fitting.rates.table import McsCell, RateCounts

if TYPE_CHECKING:
    from fitting.models.building.model import Building
    from fitting.rates.smoothed import SmoothedRates


# Format 2 holds a building, or a model whose state is past its own first format. Others are still format 1.
FORMAT = 2


@dataclass(frozen=True, eq=False)
class Fit:
    """`data`, `models`, `skipped`, `mcs_table`, `warnings` and `best` are as in the JSON."""

    data: Mapping[str, int]
    models: Mapping[str, ModelFit]
    skipped: Mapping[str, str] = field(default_factory=dict)
    choices: Mapping[str, str] = field(default_factory=dict)  # the model to use, by the inputs of a point
    mcs_table: tuple[McsCell, ...] = ()
    warnings: tuple[str, ...] = ()
    extent: Extent = field(default_factory=Extent)
    rate_counts: RateCounts = field(default_factory=RateCounts)
    rates: SmoothedRates | None = None
    floor_plan: FloorPlan | None = None
    simulated: bool = False
    breakpoint_m: float | None = None  # where the user said that the slope changes
    aps: tuple[FittedAp, ...] = ()
    locations: tuple[MeasuredLocation, ...] = ()  # those with coordinates
    methods: tuple[str, ...] = ()  # that measured it, where the source says
    doubts: tuple[str, ...] = ()  # reasons to distrust the data; they are among the warnings too
    set_aside: tuple[str, ...] = ()  # the APs that could not be fitted
    neighbours: tuple[Neighbours, ...] = ()
    columns: tuple[ColumnAccount, ...] = ()

    @property
    def is_building(self) -> bool:
        """Whether it is one fit of RSSI for all APs, and not the catalogue's models of one AP's loss."""
        return BUILDING in self.models

    @cached_property
    def building(self) -> Building:
        from fitting.models.building.model import Building

        aps = {ap.ap: ap for ap in self.aps}
        return Building.from_json(self.models[BUILDING].estimate.state, aps, self.floor_plan or FloorPlan())

    @property
    def best(self) -> str | None:
        """The model to use where all is known that the survey knew."""
        return BUILDING if self.is_building else next(iter(preference(self.models, self.choices)), None)

    def to_json(self) -> dict[str, Any]:
        newer = any(model.estimate.state.get("format", 1) > 1 for model in self.models.values())
        return {
            "format": FORMAT if self.is_building or newer else 1,
            "simulated": self.simulated,
            "data": dict(self.data),
            "best": self.best,
            "choices": dict(self.choices),
            "models": {name: _model_json(model) for name, model in self.models.items()},
            "skipped": dict(self.skipped),
            "mcs_table": [cell.to_json() for cell in self.mcs_table],
            "warnings": list(self.warnings),
            "doubts": list(self.doubts),
            "columns": [asdict(column) for column in self.columns],
            "breakpoint_m": self.breakpoint_m,
            "extent": asdict(self.extent),
            "methods": list(self.methods),
            "aps": [asdict(ap) for ap in self.aps],
            "set_aside": list(self.set_aside),
            "locations": [asdict(location) for location in self.locations],
            "rate_counts": self.rate_counts.to_json(),
            "neighbours": [asdict(channel) for channel in self.neighbours],
            "smoothed_rates": self.rates.to_json() if self.rates else None,
            "floor_plan": self.floor_plan.to_json() if self.floor_plan else None,
        }

    @classmethod
    def from_json(cls, document: object) -> Fit:
        """Raises FitError if it is not a fit, or is of a newer format."""
        from fitting.estimation.fit_file import damage_named, parse

        fit = cls(**parse(document, FORMAT))
        if fit.is_building:
            with damage_named(BUILDING):
                _ = fit.building
        return fit


def _model_json(model: ModelFit) -> dict[str, Any]:
    estimate = model.estimate
    return {
        "parameters": dict(estimate.parameters),
        "undetermined": dict(estimate.undetermined),
        **{name: value for name, value in vars(model).items() if name != "estimate"},
        "notes": list(estimate.notes),
        "state": dict(estimate.state),
    }
