import shlex
from pathlib import Path
from typing import Annotated

import typer

from collector import terminal
from collector.campaign import load_campaign
from collector.commands.campaign_options import CampaignPath, Survey
from collector.commands.options import Json
from collector.errors import InputError
from collector.measuring.stopping import Stopped
from collector.survey.progress import Progress
from drivers.errors import EquipmentError
from fitting.errors import FitError
from fitting.wording import counted


def command(
    campaign_file: CampaignPath,
    survey: Survey = None,
    location: Annotated[
        list[str] | None, typer.Option("--location", metavar="ID", help="Measure only this one. Repeatable.")
    ] = None,
    no_prompt: Annotated[bool, typer.Option("--no-prompt", help="Never wait for an answer.")] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="List the runs and their time; touch nothing.")
    ] = False,
    redo: Annotated[
        bool, typer.Option("--redo", help="Set --location's runs aside and measure it again.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Guide a survey from location to location, and fit it. Run it again to resume."""
    campaign = load_campaign(campaign_file)
    folder, only = survey or campaign.survey, location or []
    if redo and not only:
        raise InputError("--redo needs --location. To start the whole survey again, give a new --survey.")
    if dry_run:
        from collector.guide import dry_run as listing

        listing.dry_run(campaign, folder, only=only, redo=redo, as_json=as_json)
        return

    from collector.guide.collecting import collect

    try:
        progress, failed = collect(campaign, folder, only=only, prompt=not no_prompt, redo=redo)
    except Stopped as stop:
        terminal.note(f"\nStopped. Every finished run is in {folder}, and the same command resumes.")
        raise typer.Exit(stop.exit_code) from None
    _conclude(folder, progress, as_json)
    if failed:
        key, failure = next(iter(failed.items()))
        raise EquipmentError(
            f"{counted(len(failed), 'run')} failed, and will be tried again by the same command. "
            f"The first is at {key}: {failure.reason}"
        )


def _conclude(folder: Path, progress: Progress, as_json: bool) -> None:
    from collector.survey.observations import read_observations
    from collector.survey.results import save_fit
    from collector.survey.status import advice_for
    from collector.terminal.fit_summary import print_fit

    observations = read_observations(folder)
    has_fit = False
    try:
        fitted = save_fit(folder, observations)
    except FitError as error:
        terminal.note(f"\nThere is no fit yet. {error}")
        if as_json:
            terminal.print_json(None)
    else:
        has_fit = True
        terminal.note("")
        if as_json:
            terminal.print_json(fitted.to_json())
        else:
            print_fit(fitted)
        advice = advice_for(observations, progress)
        terminal.note(f"\n{advice.summary}\n{advice.suggestion}")
    if missing := sum(len(progress.missing(each.location)) for each in progress.agenda.planned):
        terminal.note(f"{counted(missing, 'run')} still to do: `collect` resumes.")
    elif not has_fit:
        terminal.note("The survey is complete.")
    else:
        terminal.note(
            f"The survey is complete. Next: tmb-survey report {shlex.quote(str(folder))} -o report.html"
        )
