"""The options that choose a model and say what lies in the way."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from collector import terminal
from collector.commands import options
from collector.errors import InputError
from fitting.estimation.result import Fit
from fitting.floorplan.drawing import Ap
from fitting.floorplan.plan import FloorPlan
from fitting.planning.budget.presets import PRESETS


def option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text)


def output(text: str) -> Any:
    return typer.Option("--output", "-o", metavar="FILE", help=text)


FitFile = Annotated[
    Path | None, option("--fit", "FILE", "A saved fit, or a survey; else published parameters.")
]
ModelName = Annotated[str | None, option("--model", "NAME", "Else the fit's best, or tmb.")]
Preset = Annotated[str | None, option("--preset", "NAME", f"A measured hall: {', '.join(PRESETS)}.")]
Walls = Annotated[int | None, option("--walls", "N", "The walls crossed.")]
WallsByType = Annotated[
    list[str] | None, option("--wall", "MATERIAL=N", "The walls of one type crossed. Repeatable.")
]
WallsPerMetre = Annotated[float | None, option("--walls-per-m", "N", "The walls crossed in each metre.")]
Floors = Annotated[int | None, option("--floors", "N", "The floors crossed.")]
ApAt = Annotated[str | None, option("--ap-at", "X,Y", "Where the one AP stands on the plan, in metres.")]


def placed_plan(floor_plan: Path | None, ap_at: str | None, fit: Fit | None) -> FloorPlan | None:
    """The plan of `--floor-plan`, with its AP where `--ap-at` puts it."""
    plan = None
    if floor_plan:
        from collector.files.floor_plans import read_floor_plan

        plan = read_floor_plan(floor_plan, warn=terminal.warn)
    position = options.point(ap_at)
    if position is None:
        return plan
    if (fit and fit.aps and plan is None) or (fit and fit.is_building):
        raise InputError(
            "--ap-at places the AP on a floor plan that has none, and the fit has placed its own. To move "
            "one, give --aps FILE with its name, x_m and y_m."
        )
    x_m, y_m, *floor = position
    plan = plan or FloorPlan()
    lowest = min((wall.floor for wall in plan.walls), key=abs, default=0)
    ap = plan.aps[0] if len(plan.aps) == 1 else Ap(x_m, y_m, lowest)
    return plan.seen_from(replace(ap, x_m=x_m, y_m=y_m, floor=int(floor[0]) if floor else ap.floor))


def wall_counts(pairs: list[str] | None) -> dict[str, int]:
    """`--wall` as {material: count}. A material that is given twice adds up."""
    counts: dict[str, int] = {}
    for pair in pairs or ():
        material, _, count = (part.strip() for part in pair.partition("="))
        if not (material and count.isdecimal() and len(count) < 5):
            raise InputError(f"--wall {pair}: write MATERIAL=COUNT, such as --wall concrete=2.")
        name = "_".join(material.lower().replace("-", " ").split())
        counts[name] = counts.get(name, 0) + int(count)
    return counts
