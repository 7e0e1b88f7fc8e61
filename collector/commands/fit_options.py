"""The options that say what to fit and how, which `fit` and `report` share."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from collector import terminal
from collector.commands import options
from collector.commands.source_options import SourceOptions, with_options
from collector.files.atomic import refuse_overwriting
from collector.tables.headers import Header
from collector.tables.numbers import Notation, Unreadable, parse_number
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


@dataclass(frozen=True, kw_only=True)
class FitRequest(SourceOptions):
    sources: options.Sources
    band: Band = None
    breakpoint_m: Breakpoint = None
    model: Models = None

    def fulfil(self, output: Path | None, *, timeline: bool = False) -> tuple[Observations, Fit]:
        """Refuses an `output` that would be written over one of the files that are read."""
        refuse_overwriting(output, [*self.sources, *self.side_files])
        band = None if self.band is None else _band(self.band)
        observations = self.load(self.sources, timeline=timeline, band=band)
        refuse_overwriting(output, (Path(name) for name in observations.runs["file"].unique() if name))
        try:
            fitted = fit(observations, band=band, models=self.model, breakpoint_m=self.breakpoint_m)
        except FitError:
            for warning in observations.warnings:  # they may be the reason
                terminal.warn(warning)
            raise
        return observations, fitted


def _band(text: str) -> str:
    """As a table may spell it: `5G`, `2,4 GHz`, `6E`."""
    try:
        return f"{parse_number(text, Header('--band', 'band'), Notation(frozenset())):g}"
    except Unreadable:
        return text  # the fit says which bands there are


with_fit_request = with_options
