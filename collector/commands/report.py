from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from collector import terminal
from collector.commands import options
from collector.commands.fit_options import FitRequest, with_fit_request
from collector.errors import InputError
from collector.files.atomic import replacing, write_text
from fitting.report import Report
from fitting.wording import counted


class FigureFormat(StrEnum):
    PNG = "png"
    SVG = "svg"
    PDF = "pdf"


@with_fit_request
def command(
    request: FitRequest,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The HTML page to write.")],
    title: Annotated[str | None, typer.Option("--title", metavar="TEXT", help="The page's heading.")] = None,
    figures: Annotated[
        Path | None, typer.Option("--figures", metavar="DIR", help="Save each figure in this folder too.")
    ] = None,
    kinds: Annotated[
        list[FigureFormat] | None,
        typer.Option("--figure-format", case_sensitive=False, help="Of --figures; else png. Repeatable."),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Write one HTML page that opens with no network: the model to use, maps, rates and data quality."""
    if kinds and not figures:
        raise InputError("--figure-format needs a folder to write to. Add --figures DIR.")
    if figures and figures.exists() and not figures.is_dir():
        raise InputError(f"--figures {figures}: that is a file. Give a folder.")
    observations, fitted = request.fulfil(output, timeline=True)
    report = Report(observations, fitted, title)
    write_text(output, report.html())
    saved = _save(report, figures, kinds or [FigureFormat.PNG]) if figures else []
    for warning in fitted.warnings:
        terminal.warn(warning)
    if as_json:
        terminal.print_json({"report": str(output), "figures": [str(path) for path in saved]})
    else:
        more = f", and {counted(len(saved), 'figure')} in {figures}" if figures else ""
        terminal.note(f"Wrote {output}{more}.")


def _save(report: Report, folder: Path, kinds: list[FigureFormat]) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    saved = []
    for kind in dict.fromkeys(kinds):
        for name, content in report.figures(kind):
            with replacing(folder / name) as scratch:
                scratch.write_bytes(content)
            saved.append(folder / name)
    return saved
