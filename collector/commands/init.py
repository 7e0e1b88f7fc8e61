import shlex
from pathlib import Path
from typing import Annotated

import typer

from collector import terminal
from collector.campaign.examples import example
from collector.errors import InputError
from collector.files.atomic import write_text
from collector.files.owner import give_back

_TEMPLATES = ("archer-c7", "quick", "daemon", "paper-time", "paper-space", "paper-frequency")


def command(
    file: Annotated[Path, typer.Argument(metavar="[FILE]", help="The file to write.")] = Path(
        "campaign.toml"
    ),
    template: Annotated[
        str, typer.Option(metavar="NAME", help=f"One of {', '.join(_TEMPLATES)}.")
    ] = _TEMPLATES[0],
) -> None:
    """Write a commented campaign to edit."""
    if template not in _TEMPLATES:
        raise InputError(f"There is no template {template!r}. Choose from {', '.join(_TEMPLATES)}.")
    if file.is_file():
        raise InputError(f"{file} exists already, and would be lost. Give another name, or delete it first.")
    write_text(file, example(f"{template}.toml").read_text(encoding="utf-8"))
    if file.is_file():
        give_back(file)
    name = shlex.quote(str(file))
    terminal.note(
        f"Wrote {file}. Fill in your AP, iperf3 server, Wi-Fi interface and locations. Then:\n"
        f"  tmb-survey collect {name} --dry-run\n"
        f"  sudo tmb-survey check {name}\n"
        f"  sudo tmb-survey {'daemon' if template == 'daemon' else 'collect'} {name}"
    )
