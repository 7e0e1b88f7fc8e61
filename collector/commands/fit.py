from pathlib import Path
from typing import Annotated

import typer

from collector import terminal
from collector.commands import fit_options, options
from collector.files import refuse_overwriting
from collector.fit_files import write_fit
from collector.sources import load
from collector.summary import print_fit
from fitting.survey_fit import fit


def command(
    sources: options.Sources,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Save the fit as JSON.")
    ] = None,
    locations: options.Locations = None,
    floor_plan: options.FloorPlan = None,
    bandwidth: options.Bandwidth = None,
    tx_power: options.TxPower = None,
    frequency: options.Frequency = None,
    column: options.Columns = None,
    bssid: options.Bssid = None,
    station: options.Station = None,
    redecode: options.Redecode = False,
    band: fit_options.Band = None,
    breakpoint_m: fit_options.Breakpoint = None,
    model: Annotated[
        list[str] | None, typer.Option("--model", metavar="NAME", help="Fit only this model. Repeatable.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Fit the TMB parameters, compare every model at locations left out, and make the MCS table."""
    refuse_overwriting(output, [*sources, locations, floor_plan])
    observations = load(
        sources,
        locations=locations,
        floor_plan=floor_plan,
        bandwidth_mhz=bandwidth,
        tx_power_dbm=tx_power,
        frequency_mhz=frequency,
        columns=options.column_map(column),
        bssid=bssid,
        station=station,
        redecode=redecode,
    )
    fitted = fit(observations, band=band, models=model, breakpoint_m=breakpoint_m)
    if output:
        write_fit(fitted, output)
    if as_json:
        terminal.print_json(fitted.to_json())
        for warning in fitted.warnings:
            terminal.warn(warning)
    else:
        print_fit(fitted)
