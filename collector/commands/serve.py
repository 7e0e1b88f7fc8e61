import tomllib
from pathlib import Path
from typing import Annotated

import typer

from collector import terminal
from collector.commands.source_options import SourceOptions, with_options
from collector.errors import InputError
from collector.files.text import decode
from collector.measuring.stopping import Stopped
from collector.page import server
from collector.page.browser import open_browser
from collector.page.guard import Keys
from collector.page.survey_files import CAMPAIGN, PLAN, SurveyFiles
from collector.survey import layout

_LONGEST_CAMPAIGN = 5_000_000


@with_options
def command(
    reading: SourceOptions,
    given: Annotated[
        Path | None,
        typer.Argument(
            metavar="[CAMPAIGN or SOURCE]",
            help="A campaign to measure, or a finished survey or table to explore.",
            show_default=False,
        ),
    ] = None,
    survey: Annotated[
        Path | None, typer.Option("--survey", metavar="DIR", help="The survey folder, to begin or to resume.")
    ] = None,
    simulated: Annotated[
        bool, typer.Option("--simulated", help="Survey the simulated building. It needs no radio.")
    ] = False,
    port: Annotated[
        int, typer.Option("--port", metavar="N", min=0, max=65535, help="0 picks a free one.")
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Survey by clicking on a floor plan, in the browser. Ctrl-C ends it, and the same command resumes."""
    reads = reading != SourceOptions()
    files = _files(given, survey, simulated, reads)

    def announce(keys: Keys) -> None:
        print(keys.address, flush=True)
        opened = not no_browser and open_browser(keys.address_for_once())
        where = f" The survey is kept in {files.folder}." if files else ""
        how = "Your browser is opening that address." if opened else "Open that address in a browser."
        terminal.note(f"{how}{where} Ctrl-C ends the page.")

    try:
        if files:
            server.survey(files, port, announce)
        elif given:
            server.explore(reading.load([given], timeline=True), given.absolute().name, port, announce)
    except Stopped:
        kept = files and files.folder.is_dir()
        terminal.note(
            "\nStopped." + " Every finished run is saved, and the same command resumes." * bool(kept)
        )


def _files(given: Path | None, folder: Path | None, simulated: bool, reads: bool) -> SurveyFiles | None:
    """None for a source, which is only looked at."""
    if given is None:
        usual = Path("surveys", "simulated-building" if simulated else "building")
        files = SurveyFiles.in_folder(folder or usual, simulated=simulated)
    elif _is_campaign(given):
        files = SurveyFiles.of_campaign(given, folder)
    elif _was_begun_here(given) and not reads and not folder:
        files = SurveyFiles.in_folder(given, simulated=simulated)
    elif folder or simulated:
        option = "--survey" if folder else "--simulated"
        raise InputError(f"{option} is for measuring, and {given} is no campaign. Leave one of them out.")
    else:
        return None
    if reads:
        raise InputError(
            "Options that say how to read a SOURCE do not apply to a survey that is being measured. "
            "Leave them out, or give the SOURCE."
        )
    if simulated and not files.simulated:
        raise InputError(
            f"{files.campaign_path} is for real equipment. Leave out --simulated, or start a new survey."
        )
    return files


def _was_begun_here(folder: Path) -> bool:
    return (folder / CAMPAIGN).is_file() or ((folder / PLAN).is_file() and not layout.is_survey(folder))


def _is_campaign(path: Path) -> bool:
    """No source is TOML. A campaign with a mistake in it is known by its name, and gets its own error."""
    if path.suffix.lower() == ".toml":
        return True
    if not path.is_file() or path.stat().st_size > _LONGEST_CAMPAIGN:
        return False
    try:
        return bool(tomllib.loads(decode(path.read_bytes(), str(path)).text))
    except (ValueError, RecursionError):
        return False
