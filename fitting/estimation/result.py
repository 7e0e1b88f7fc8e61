"""A fitted survey: what `fit` returns and saves, and what `predict` starts from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from fitting.estimation.choice import preference
from fitting.estimation.comparison import ModelFit
from fitting.estimation.extent import Extent, FittedAp, MeasuredLocation
from fitting.rates.table import McsCell, RateCounts

if TYPE_CHECKING:
    from fitting.floorplan.plan import FloorPlan
    from fitting.rates.smoothed import SmoothedRates


FORMAT = 1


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

    @property
    def best(self) -> str | None:
        """The model to use where all is known that the survey knew."""
        return next(iter(preference(self.models, self.choices)), None)

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "simulated": self.simulated,
            "data": dict(self.data),
            "best": self.best,
            "choices": dict(self.choices),
            "models": {name: _model_json(model) for name, model in self.models.items()},
            "skipped": dict(self.skipped),
            "mcs_table": [asdict(cell) for cell in self.mcs_table],
            "warnings": list(self.warnings),
            "breakpoint_m": self.breakpoint_m,
            "extent": asdict(self.extent),
            "methods": list(self.methods),
            "aps": [asdict(ap) for ap in self.aps],
            "locations": [asdict(location) for location in self.locations],
            "rate_counts": {
                "phy": self.rate_counts.phy,
                "rows": [list(row) for row in self.rate_counts.rows],
            },
            "smoothed_rates": self.rates.to_json() if self.rates else None,
            "floor_plan": self.floor_plan.to_json() if self.floor_plan else None,
        }

    @classmethod
    def from_json(cls, document: object) -> Fit:
        """Raises FitError if it is not a fit, or is of a newer format."""
        from fitting.estimation.fit_file import parse

        return cls(**parse(document, FORMAT))


def _model_json(model: ModelFit) -> dict[str, Any]:
    estimate = model.estimate
    return {
        "parameters": dict(estimate.parameters),
        "undetermined": dict(estimate.undetermined),
        **{name: value for name, value in vars(model).items() if name != "estimate"},
        "notes": list(estimate.notes),
        "state": dict(estimate.state),
    }
