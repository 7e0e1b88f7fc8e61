import os
from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from collector import terminal
from collector.commands import coverage_options, options
from collector.commands.fit_options import FitRequest, with_fit_request
from collector.errors import InputError
from collector.files.atomic import refuse_overwriting, replacing, write_text
from collector.survey import layout
from fitting.planning.coverage.assessment import coverage
from fitting.planning.coverage.requirement import USUAL_TARGET
from fitting.report import Report
from fitting.wording import counted


class FigureFormat(StrEnum):
    PNG = "png"
    SVG = "svg"
    PDF = "pdf"


@with_fit_request
def command(
    request: FitRequest,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="The page to write; else report.html."),
    ] = None,
    title: Annotated[str | None, typer.Option("--title", metavar="TEXT", help="The page's heading.")] = None,
    figures: Annotated[
        Path | None, typer.Option("--figures", metavar="DIR", help="Save each figure in this folder too.")
    ] = None,
    kinds: Annotated[
        list[FigureFormat] | None,
        typer.Option("--figure-format", case_sensitive=False, help="Of --figures; else png. Repeatable."),
    ] = None,
    min_rssi: coverage_options.MinRssi = None,
    min_rate: coverage_options.MinRate = None,
    second_ap: coverage_options.SecondAp = None,
    area: coverage_options.Area = None,
    add: coverage_options.Add = None,
    target: coverage_options.Target = None,
    candidates: coverage_options.Candidates = None,
    as_json: options.Json = False,
) -> None:
    """Write one HTML page that opens with no network: the verdict, maps, the models and data quality."""
    if kinds and not figures:
        raise InputError("--figure-format needs a folder to write to. Add --figures DIR.")
    if figures and figures.exists() and not figures.is_dir():
        raise InputError(f"--figures {figures}: that is a file. Give a folder.")
    output = output or _usual_place(request.sources)
    refuse_overwriting(output, [candidates])
    corners, hooks = coverage_options.corners(area), coverage_options.aps_in(candidates)
    with terminal.progress("Fitting") as step:
        observations, fitted = request.fulfil(output, timeline=True)
        step("Working out the coverage")
        asked = any(
            each is not None for each in (min_rssi, min_rate, second_ap, area, add, target, candidates)
        )
        covered = None
        if asked or (fitted.locations and fitted.models):
            covered = coverage(
                fitted,
                min_rssi_dbm=min_rssi,
                min_rate_mbps=min_rate,
                second_ap_dbm=second_ap,
                area=corners,
                add=add or 0,
                target=USUAL_TARGET if add is None and target is None else target,
                candidates=hooks,
            )
        step("Drawing")
        report = Report(observations, fitted, title, covered)
        write_text(output, report.html())
        saved = _save(report, figures, kinds or [FigureFormat.PNG]) if figures else []
    for warning in dict.fromkeys((*fitted.warnings, *(covered.warnings if covered else ()))):
        terminal.warn(warning)
    if as_json:
        terminal.print_json({"report": str(output), "figures": [str(path) for path in saved]})
    else:
        more = f", and {counted(len(saved), 'figure')} in {figures}" if figures else ""
        terminal.note(f"Wrote {output}{more}.")


def _usual_place(sources: Sequence[Path]) -> Path:
    """A survey keeps its own report. Any other goes in the working folder, over nothing but a report."""
    if len(sources) == 1 and (sources[0] / layout.MANIFEST).is_file() and os.access(sources[0], os.W_OK):
        return sources[0] / layout.REPORT
    path = Path(layout.REPORT)
    if path.is_file() and b"tmb-survey" not in path.read_bytes():
        raise InputError(f"{path} is here already, and is not one of our reports. Name another file with -o.")
    return path


def _save(report: Report, folder: Path, kinds: list[FigureFormat]) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    saved = []
    for kind in dict.fromkeys(kinds):
        for name, content in report.figures(kind):
            with replacing(folder / name) as scratch:
                scratch.write_bytes(content)
            saved.append(folder / name)
    return saved
