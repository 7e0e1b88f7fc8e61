from pathlib import Path
from typing import Annotated

import typer

from collector import terminal
from collector.commands.options import Json
from collector.errors import InputError
from collector.measuring.wording import whereabouts
from collector.sources.meaning import survey_meant
from collector.survey import layout
from collector.survey.corrections import Edit
from collector.survey.editing import edit_survey
from collector.survey.progress import Progress
from fitting.wording import counted


def command(
    survey: Annotated[Path, typer.Argument(metavar="SURVEY", help="A survey folder.", show_default=False)],
    location: Annotated[
        str | None,
        typer.Argument(metavar="LOCATION", help="Its name, as `status` shows it.", show_default=False),
    ] = None,
    distance: Annotated[float | None, typer.Option(metavar="M", help="Metres from the AP.")] = None,
    walls: Annotated[int | None, typer.Option(metavar="N", help="Walls in the way.")] = None,
    floors: Annotated[int | None, typer.Option(metavar="N", help="Floors in the way.")] = None,
    x: Annotated[float | None, typer.Option("--x", metavar="M", help="Its x, in metres.")] = None,
    y: Annotated[float | None, typer.Option("--y", metavar="M", help="Its y, in metres.")] = None,
    floor: Annotated[int | None, typer.Option(metavar="N", help="The floor that it is on.")] = None,
    height: Annotated[float | None, typer.Option(metavar="M", help="The laptop's height.")] = None,
    rename: Annotated[str | None, typer.Option(metavar="NAME", help="Its new name.")] = None,
    exclude: Annotated[bool, typer.Option("--exclude", help="Leave it out. Its runs are kept.")] = False,
    include: Annotated[bool, typer.Option("--include", help="Take an excluded location back.")] = False,
    confirm: Annotated[
        bool,
        typer.Option(
            "--confirm", help="The campaign was right to move it, or with no LOCATION, any of them."
        ),
    ] = False,
    as_json: Json = False,
) -> None:
    """Move, rename, exclude or include a location, without the bench. No run is rewritten."""
    if exclude and include:
        raise InputError("--exclude and --include undo each other. Give only one of them.")
    excluded = exclude if exclude or include else None
    edit = Edit(distance, walls, floors, x, y, floor, height, rename, excluded, confirm)
    if location is None and edit != Edit(confirmed=True):
        raise InputError("LOCATION is missing. Give its name after the survey; `status` lists them.")
    if edit == Edit():
        raise InputError(
            "Nothing is to be changed. Give --distance, --walls, --x, --y, --floor, --rename, --exclude "
            "or --include."
        )
    folder = survey_meant(survey)
    progress, names = edit_survey(
        folder, {} if location is None else {location: edit}, confirm_all=not location
    )
    _show(progress, names, edit, as_json)
    if names and (last := progress.agenda.corrections[-1]).merged:
        terminal.note(
            f"{last.name} was a location with no runs. It now has those of {last.location}, which has none."
        )
    if names and (folder / layout.FIT).exists():
        terminal.note(f"{folder / layout.FIT} was made before this. `fit` takes the correction in.")


def _show(progress: Progress, names: list[str], edit: Edit, as_json: bool) -> None:
    agenda = progress.agenda
    places = agenda.placed([each for each in agenda.known if each.location in names])
    runs = {name: sum(1 for _ in progress.results(name)) for name in places}
    if as_json:
        rows = [
            place.to_row() | {"excluded": name in agenda.excluded, "runs": runs[name]}
            for name, place in places.items()
        ]
        terminal.print_json({"format": 1, "locations": rows})
    elif not places:
        terminal.say("No location has moved since it was measured.")
    for name, place in places.items():
        if not as_json:
            state = "; excluded" if name in agenda.excluded else ""
            terminal.say(f"Location {name}: {whereabouts(place)}; {counted(runs[name], 'run')}{state}.")
        if edit.distance_m is not None and place.x_m is not None and edit.x_m is None and edit.y_m is None:
            terminal.note("Its coordinates stay, and maps go by those. --x and --y move it there too.")
