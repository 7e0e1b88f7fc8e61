from pathlib import Path
from typing import Annotated

import typer

from collector import terminal
from collector.commands import options
from collector.commands.fit_options import FitRequest, with_fit_request
from collector.files.fits import write_fit
from collector.terminal.fit_summary import print_fit


@with_fit_request
def command(
    request: FitRequest,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Save the fit as JSON.")
    ] = None,
    everything: Annotated[
        bool, typer.Option("--all", help="Print every model, parameter, AP and warning.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Fit the TMB parameters, compare every model at locations left out, and make the MCS table."""
    with terminal.progress("Fitting"):
        _, fitted = request.fulfil(output)
    if output:
        write_fit(fitted, output)
    if as_json:
        terminal.print_json(fitted.to_json())
        for warning in fitted.warnings:
            terminal.warn(warning)
    else:
        print_fit(fitted, everything=everything)
