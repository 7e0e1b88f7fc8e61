"""The options that choose a model and say what lies in the way."""

from pathlib import Path
from typing import Annotated, Any

import typer

from collector.errors import InputError
from fitting.planning.budget.presets import PRESETS


def option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text)


FitFile = Annotated[Path | None, option("--fit", "FILE", "A saved fit; else published parameters.")]
ModelName = Annotated[str | None, option("--model", "NAME", "Else the fit's best, or tmb.")]
Preset = Annotated[str | None, option("--preset", "NAME", f"A measured hall: {', '.join(PRESETS)}.")]
Walls = Annotated[int | None, option("--walls", "N", "The walls crossed.")]
WallsByType = Annotated[
    list[str] | None, option("--wall", "MATERIAL=N", "The walls of one type crossed. Repeatable.")
]
WallsPerMetre = Annotated[float | None, option("--walls-per-m", "N", "The walls crossed in each metre.")]
Floors = Annotated[int | None, option("--floors", "N", "The floors crossed.")]


def wall_counts(pairs: list[str] | None) -> dict[str, int]:
    """`--wall` as {material: count}."""
    counts = {}
    for pair in pairs or ():
        material, _, count = (part.strip() for part in pair.partition("="))
        if not (material and count.isdecimal() and len(count) < 5):
            raise InputError(f"--wall {pair}: write MATERIAL=COUNT, such as --wall concrete=2.")
        counts["_".join(material.lower().replace("-", " ").split())] = int(count)
    return counts
