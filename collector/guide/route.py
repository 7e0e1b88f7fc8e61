"""What a campaign still asks of a survey: the locations in walking order, and what an edit has changed."""

from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from pathlib import Path

from collector.campaign import Campaign
from collector.campaign.locations import as_table, located
from collector.errors import InputError
from collector.measuring.order import shuffled
from collector.survey.agenda import Agenda
from collector.survey.progress import Progress
from collector.survey.reader import SurveyReader
from collector.survey.store import check_folder
from fitting.wording import counted, listed


def progress_of(campaign: Campaign, folder: Path) -> tuple[Progress, dict[Path, str]]:
    """The survey under this campaign, and its damaged runs. Nothing is written."""
    if not check_folder(folder, simulated=campaign.simulated):
        return Progress(Agenda().revised(campaign, walk=True)), {}
    reader = SurveyReader(folder)
    progress = Progress.read(reader)
    progress.agenda = reader.agenda.revised(campaign, walk=True)
    return progress, reader.damaged


def route(campaign: Campaign, agenda: Agenda, only: Sequence[str]) -> list[str]:
    names = [each.location for each in agenda.planned]
    for name in only:
        if name not in names:
            choices = listed(get_close_matches(name, names) or names, 12)
            cure = f"Choose from {choices}, or add it" if names else "Add it"
            raise InputError(f"{campaign.path}: --location {name!r} is not among the locations. {cure}.")
    return list(dict.fromkeys(only)) or shuffled(names, campaign.sweep.seed)


def cautions(campaign: Campaign, progress: Progress) -> Iterator[str]:
    agenda = progress.agenda
    yield from campaign.warnings
    if campaign.floor_plan:
        yield from campaign.floor_plan.disagreements(as_table(agenda.planned))
    yield from progress.moved(
        {each.location: each.distance_m for each in located(agenda.planned, agenda.plan)}
    )
    if other := sum(each.load != campaign.load for each in progress.results()):
        yield (
            f"The survey holds {counted(other, 'run')} made with other [traffic] settings. They are kept; "
            "--location NAME --redo measures a location again."
        )
    if other := sum(each.gain_db != campaign.gain_db for each in progress.results()):
        yield (
            f"The survey holds {counted(other, 'run')} made with other antenna gains or cable losses. Each "
            "keeps the figures that it was made with; if they were wrong, use --location NAME --redo."
        )
