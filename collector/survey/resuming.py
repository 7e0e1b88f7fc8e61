"""A survey under the campaign that is about to add to it. Nothing here writes."""

from collections.abc import Iterator
from pathlib import Path

from collector.campaign import Campaign
from collector.errors import InputError
from collector.survey.agenda import Agenda
from collector.survey.campaign_edits import overruled_warnings
from collector.survey.progress import Progress
from collector.survey.reader import SurveyReader
from collector.survey.store import check_folder
from drivers.equipment.protocols import Method
from fitting.wording import counted, listed


def progress_of(campaign: Campaign, folder: Path) -> tuple[Progress, dict[Path, str]]:
    """The survey under this campaign, and its damaged runs."""
    if not check_folder(folder, simulated=campaign.simulated):
        return Progress(Agenda().revised(campaign, folder, walk=True)), {}
    reader = SurveyReader(folder)
    progress = Progress.read(reader)
    progress.agenda = revised_agenda(reader, campaign, walk=True)
    return progress, reader.damaged


def revised_agenda(reader: SurveyReader, campaign: Campaign, *, walk: bool) -> Agenda:
    first = next(reader.runs(), None)
    if first and (first.method == "scan") != campaign.scanning:
        holds, given = ("sweep", "scans") if campaign.scanning else ("scan", "a sweep's runs")
        raise InputError(
            f"{reader.folder} holds a {holds}, and {given} must not join it. Choose another folder with "
            "--survey; `fit` takes the two folders together."
        )
    return reader.agenda.revised(campaign, reader.folder, walk=walk)


def held_method(reader: SurveyReader) -> Method | None:
    """How a sweep has been measured. It reads no further than the first run that was heard."""
    return next(
        (run.method for run in reader.runs() if run.outcome == "heard" and run.method != "scan"), None
    )


def cautions(campaign: Campaign, progress: Progress) -> Iterator[str]:
    agenda = progress.agenda
    yield from campaign.warnings
    yield from overruled_warnings(campaign, agenda)
    yield from agenda.disagreements(agenda.planned)
    yield from progress.moved()
    if agenda.scanning and (lost := [each.location for each in agenda.planned if each.x_m is None]):
        yield (
            f"A scan is mapped by coordinates, and there are none for {listed(lost)}. Give x_m and y_m, "
            "in the campaign or later with `edit`."
        )
    if other := sum(each.load not in (None, campaign.load) for each in progress.results()):
        yield (
            f"The survey holds {counted(other, 'run')} made with other [traffic] settings. They are kept; "
            "--location NAME --redo measures a location again."
        )
    if other := sum(each.gain_db != campaign.gain_db for each in progress.results()):
        yield (
            f"The survey holds {counted(other, 'run')} made with other antenna gains or cable losses. Each "
            "keeps the figures that it was made with; if they were wrong, use --location NAME --redo."
        )
