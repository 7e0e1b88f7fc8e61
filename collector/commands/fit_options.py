"""The options that say what to fit and how, which `fit` and `report` share."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any

import typer

from collector import terminal
from collector.commands import options
from collector.files.atomic import refuse_overwriting
from collector.sources import load
from fitting.data.observations import Observations
from fitting.errors import FitError
from fitting.estimation.result import Fit
from fitting.estimation.survey_fit import fit

Band = Annotated[
    str | None, typer.Option("--band", metavar="GHZ", help="2.4, 5 or 6, where the data holds several bands.")
]
Breakpoint = Annotated[
    float | None,
    typer.Option("--breakpoint", metavar="M", help="Where two-slope models change slope; else searched."),
]
Models = Annotated[
    list[str] | None, typer.Option("--model", metavar="NAME", help="Fit only this model. Repeatable.")
]


@dataclass(frozen=True)
class FitRequest:
    sources: options.Sources
    locations: options.Locations = None
    floor_plan: options.FloorPlan = None
    bandwidth: options.Bandwidth = None
    tx_power: options.TxPower = None
    frequency: options.Frequency = None
    column: options.Columns = None
    bssid: options.Bssid = None
    station: options.Station = None
    redecode: options.Redecode = False
    beamwidth: options.Beamwidth = None
    ap_height: options.ApHeight = None
    band: Band = None
    breakpoint_m: Breakpoint = None
    model: Models = None

    def fulfil(self, output: Path | None, *, timeline: bool = False) -> tuple[Observations, Fit]:
        """Refuses an `output` that would be written over one of the files that are read."""
        refuse_overwriting(output, [*self.sources, self.locations, self.floor_plan])
        observations = load(
            self.sources,
            locations=self.locations,
            floor_plan=self.floor_plan,
            bandwidth_mhz=self.bandwidth,
            tx_power_dbm=self.tx_power,
            frequency_mhz=self.frequency,
            columns=options.column_map(self.column),
            bssid=self.bssid,
            station=self.station,
            redecode=self.redecode,
            beamwidths_deg=self.beamwidth or (),
            ap_height_m=self.ap_height,
            timeline=timeline,
        )
        refuse_overwriting(output, (Path(name) for name in observations.runs["file"].unique() if name))
        try:
            fitted = fit(observations, band=self.band, models=self.model, breakpoint_m=self.breakpoint_m)
        except FitError:
            for warning in observations.warnings:  # they may be the reason
                terminal.warn(warning)
            raise
        return observations, fitted


def with_fit_request(command: Callable[..., None]) -> Callable[..., None]:
    """Shows typer each field of `FitRequest` in place of the command's first parameter."""

    def spread(**given: Any) -> None:
        command(FitRequest(**{field.name: given.pop(field.name) for field in fields(FitRequest)}), **given)

    own = list(inspect.signature(command).parameters.values())[1:]
    parameters = [
        parameter.replace(kind=parameter.KEYWORD_ONLY)
        for parameter in (*own, *inspect.signature(FitRequest).parameters.values())
    ]
    spread.__doc__ = command.__doc__
    spread.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    spread.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return spread
