import sys
from pathlib import Path
from typing import Annotated

import typer

from collector import terminal
from collector.commands import model_options, options
from collector.commands.model_options import option
from collector.errors import InputError
from collector.files.atomic import refuse_overwriting, write_text
from collector.files.fits import read_fit
from collector.files.floor_plans import read_floor_plan
from collector.tables import write_csv
from fitting.estimation.result import Fit
from fitting.export.rates import counted_probabilities, smoothed_probabilities
from fitting.export.simulators import export_model
from fitting.export.targets import TARGETS
from fitting.planning.budget.curve import Propagation

_RATES = "mcs"
_CHOICES = f"{', '.join(TARGETS)} or {_RATES}"


def command(
    target: Annotated[str, typer.Argument(metavar="TARGET", help=f"{_CHOICES}.", show_default=False)],
    fit: model_options.FitFile = None,
    model: model_options.ModelName = None,
    preset: model_options.Preset = None,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FILE", help="Else standard output.")
    ] = None,
    frequency: Annotated[float | None, option("--frequency", "MHZ", "Else the survey's, or 5180.")] = None,
    max_distance: Annotated[
        float | None, option("--max-distance", "M", "Match this far; else as far as was measured.")
    ] = None,
    walls: model_options.Walls = None,
    wall: model_options.WallsByType = None,
    walls_per_m: model_options.WallsPerMetre = None,
    floors: model_options.Floors = None,
    floor_plan: options.FloorPlan = None,
    smoothed: Annotated[
        bool, typer.Option("--smoothed", help="For mcs: the fit's smoothed rates, with no gaps.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Write a model for ns-3, Komondor or wmediumd, with its worst error; or the MCS probabilities as CSV."""
    name = {"ns3": "ns-3", "csv": _RATES}.get(target.lower(), target.lower())
    if name not in (*TARGETS, _RATES):
        raise InputError(f"There is no target {target!r}. Give {_CHOICES}.")
    refuse_overwriting(output, [fit, floor_plan])
    fitted = read_fit(fit) if fit else None
    if name == _RATES:
        if any(
            each is not None
            for each in (
                model,
                preset,
                frequency,
                max_distance,
                walls,
                wall or None,
                walls_per_m,
                floors,
                floor_plan,
            )
        ):
            raise InputError(
                "The MCS probabilities depend on no path loss model. Give only --fit and --smoothed."
            )
        _write_rates(fitted, smoothed, output, as_json)
        return
    if smoothed:
        raise InputError(f"--smoothed is for the target {_RATES}. Leave it out.")

    plan = read_floor_plan(floor_plan) if floor_plan else None
    propagation = Propagation(
        fitted, model, preset, walls, model_options.wall_counts(wall), walls_per_m, floors or 0, plan
    )
    exported = export_model(name, propagation, frequency_mhz=frequency, max_distance_m=max_distance)
    if output:
        write_text(output, exported.text)
        terminal.note(f"Wrote {exported.model} for {name} to {output}. {exported.summary}")
    if as_json:
        terminal.print_json(exported.to_json())
    elif not output:
        sys.stdout.write(exported.text)
    for warning in exported.warnings:
        terminal.warn(warning)


def _write_rates(fit: Fit | None, smoothed: bool, output: Path | None, as_json: bool) -> None:
    if smoothed and fit is None:
        raise InputError(
            "The published model has only the authors' counts. Give --fit, or leave --smoothed out."
        )
    table = smoothed_probabilities(fit) if smoothed and fit else counted_probabilities(fit)
    if output:
        write_csv(table, output)
        terminal.note(f"Wrote {len(table):,} rows to {output}.")
    if as_json:
        terminal.print_json(table.to_dict("records"))
    elif not output:
        write_csv(table, sys.stdout)
    if fit is None:
        terminal.note("The rates are counted from the measurements of Adame, Carrascosa and Bellalta.")
    elif fit.simulated:
        terminal.note("The fit is of a simulated survey.")
