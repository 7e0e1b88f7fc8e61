import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from collector import terminal
from collector.commands import model_options, options
from collector.commands.given_fit import given_fit
from collector.commands.model_options import option
from collector.errors import InputError
from collector.files.atomic import refuse_overwriting, replacing, write_text
from collector.files.floor_plans import floor_plan_toml, write_floor_plan
from collector.tables import read_aps, write_csv
from fitting.estimation.result import Fit
from fitting.export.layout import with_all_aps
from fitting.export.rates import counted_probabilities, smoothed_probabilities
from fitting.export.simulators import Export, export_model
from fitting.export.targets import TARGETS
from fitting.floorplan.plan import FloorPlan
from fitting.planning.budget.curve import Propagation
from fitting.prediction.cautions import doubts_of
from fitting.wording import counted

_RATES, _OPENINTENT, _PLAN = "mcs", "openintent", "plan"
_CHOICES = f"{', '.join(TARGETS)} or {_RATES}; or, for the floor plan, {_OPENINTENT} or {_PLAN}"
_OF_MODELS = (
    *("--model", "--preset", "--frequency", "--max-distance"),
    *("--walls", "--wall", "--walls-per-m", "--floors", "--floor-plan", "--ap-at"),
)
_OF_BUILDINGS = ("--floor-plan", "--ap-at", "--aps")
_TAKES = {
    **dict.fromkeys(TARGETS, _OF_MODELS),
    **dict.fromkeys((_OPENINTENT, _PLAN), _OF_BUILDINGS),
    _RATES: ("--smoothed",),
}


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
    ap_at: model_options.ApAt = None,
    aps: Annotated[
        Path | None, option("--aps", "FILE", "For openintent and plan: a table of APs to add or move.")
    ] = None,
    smoothed: Annotated[
        bool, typer.Option("--smoothed", help="For mcs: the fit's smoothed rates, with no gaps.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Write a model for ns-3, Komondor or wmediumd, with its worst error; the MCS probabilities as CSV; or
    the building and its APs, as OpenIntent or as a floor plan."""
    name = {"ns3": "ns-3", "csv": _RATES, "open-intent": _OPENINTENT}.get(target.lower(), target.lower())
    if name not in _TAKES:
        raise InputError(f"There is no target {target!r}. Give {_CHOICES}.")
    values = (
        model,
        preset,
        frequency,
        max_distance,
        walls,
        wall or None,
        walls_per_m,
        floors,
        floor_plan,
        ap_at,
    )
    _refuse_unused(
        name, dict(zip(_OF_MODELS, values, strict=True)) | {"--aps": aps, "--smoothed": smoothed or None}
    )
    refuse_overwriting(output, [fit, floor_plan, aps])
    fitted = given_fit(fit) if fit else None
    plan = model_options.placed_plan(floor_plan, ap_at, fitted)
    warnings: tuple[str, ...] = ()
    if name == _RATES:
        _write_rates(fitted, smoothed, output, as_json)
    elif name in TARGETS:
        propagation = Propagation(
            fitted, model, preset, walls, model_options.wall_counts(wall), walls_per_m, floors or 0, plan
        )
        exported = export_model(name, propagation, frequency_mhz=frequency, max_distance_m=max_distance)
        _write_model(exported, output, as_json)
        warnings = exported.warnings
    else:
        plan, warnings = with_all_aps(fitted, plan, read_aps(aps, warn=terminal.warn) if aps else ())
        write = _write_plan if name == _PLAN else _write_openintent
        warnings += write(plan, fitted, output, as_json)
    for warning in dict.fromkeys((*doubts_of(fitted), *warnings)):
        terminal.warn(warning)


def _refuse_unused(name: str, given: dict[str, object]) -> None:
    for flag, value in given.items():
        if value is None or flag in _TAKES[name]:
            continue
        if name == _RATES:
            raise InputError(
                "The MCS probabilities depend on no path loss model. Give only --fit and --smoothed."
            )
        takers = [each for each, flags in _TAKES.items() if flag in flags]
        raise InputError(f"{flag} is for the target {' or '.join(takers)}. Leave it out.")


def _write_model(exported: Export, output: Path | None, as_json: bool) -> None:
    if output:
        write_text(output, exported.text)
        terminal.note(f"Wrote {exported.model} for {exported.target} to {output}. {exported.summary}")
    if as_json:
        terminal.print_json(exported.to_json())
    elif not output:
        sys.stdout.write(exported.text)


def _write_openintent(
    plan: FloorPlan, fit: Fit | None, output: Path | None, as_json: bool
) -> tuple[str, ...]:
    from fitting.export.openintent import export_openintent

    zipped = output is not None and output.suffix.lower() != ".json"
    exported = export_openintent(plan, fit, images=zipped)
    if output:
        with replacing(output) as scratch:
            scratch.write_bytes(exported.zipped() if zipped else exported.text.encode())
        _tell_written(plan, fit, output)
    if as_json or not output:
        sys.stdout.write(exported.text)
    return exported.warnings


def _write_plan(plan: FloorPlan, fit: Fit | None, output: Path | None, as_json: bool) -> tuple[str, ...]:
    kept = replace(plan, pictures=tuple(each for each in plan.pictures if each.data and output))
    if output:
        write_floor_plan(kept, output)
        _tell_written(plan, fit, output)
    if as_json:
        terminal.print_json(kept.to_json())
    elif not output:
        sys.stdout.write(floor_plan_toml(kept))
    lost = "The plan's pictures are left out. To keep them, give its own file with --floor-plan, and -o FILE."
    return (lost,) if kept != plan else ()


def _tell_written(plan: FloorPlan, fit: Fit | None, output: Path) -> None:
    simulated = " The fit is of a simulated survey." if fit and fit.simulated else ""
    parts = f"{counted(len(plan.aps), 'AP')} and {counted(len(plan.segments), 'wall')}"
    terminal.note(f"Wrote {parts} to {output}.{simulated}")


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
