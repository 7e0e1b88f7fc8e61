import shlex
from pathlib import Path
from typing import Annotated

import typer

from collector import terminal
from collector.campaign.examples import TEMPLATES, write_example
from collector.errors import InputError

_AS_ROOT = 'sudo "$(which tmb-survey)"'


def command(
    file: Annotated[Path, typer.Argument(metavar="[FILE]", help="The file to write.")] = Path(
        "campaign.toml"
    ),
    template: Annotated[
        str, typer.Option(metavar="NAME", help=f"One of {', '.join(TEMPLATES)}.")
    ] = TEMPLATES[0],
    detect: Annotated[
        bool,
        typer.Option(
            "--detect",
            help="Fill in the interface, band, channel and AP from this laptop's link. Nothing is sent.",
        ),
    ] = False,
) -> None:
    """Write a commented campaign to edit."""
    simulated = template.startswith("simulated")
    if detect and simulated:
        raise InputError(
            f"The template {template} uses no equipment, so there is nothing to detect. Drop --detect."
        )
    if detect:
        from collector.measuring.detection import detect_bench

        found = detect_bench(scanning=template == "scan")
        written = write_example(template, file, found.filled_in)
        for line in found.account:
            terminal.note(line)
    else:
        written = write_example(template, file)
    terminal.note(
        f"Wrote {', '.join(map(str, written))}. {_next_steps(template, shlex.quote(str(file)), detect)}"
    )


def _next_steps(template: str, name: str, detected: bool) -> str:
    if template.startswith("simulated"):
        return f"It needs no equipment:\n  tmb-survey collect {name}"
    scan = template == "scan"
    blanks = "your locations" if scan or detected else "your AP, iperf3 server, Wi-Fi interface and locations"
    program = "tmb-survey" if scan else _AS_ROOT
    return (
        f"Fill in {blanks}. Then:\n"
        f"  tmb-survey collect {name} --dry-run\n"
        f"  {program} check {name}\n"
        f"  {program} {'daemon' if template == 'daemon' else 'collect'} {name}"
    )
