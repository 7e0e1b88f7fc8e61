"""One sitting of a survey: its folder, held against other collectors, and its equipment when wanted."""

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from collector.campaign import Campaign
from collector.campaign.locations import location_mistakes
from collector.campaign.schema import Location
from collector.errors import InputError
from collector.measuring.bench import open_bench
from collector.measuring.scan_bench import joined_ssid, open_scan_bench
from collector.measuring.stopping import Stopper
from collector.measuring.visit import Visits, Watcher
from collector.survey import layout
from collector.survey.agenda import Agenda
from collector.survey.corrections import Edit
from collector.survey.editing import correct
from collector.survey.progress import Progress
from collector.survey.reader import SurveyReader
from collector.survey.resuming import cautions, progress_of, revised_agenda
from collector.survey.store import SurveyStore, open_survey
from drivers.equipment.protocols import Ask, Bench, Tell
from drivers.equipment.scanning import ScanBench


@dataclass
class Sitting:
    campaign: Campaign
    store: SurveyStore
    progress: Progress
    set_aside: tuple[str, ...] = ()  # a warning for each damaged run

    def cautions(self) -> list[str]:
        return [*self.set_aside, *cautions(self.campaign, self.progress)]

    def places(self) -> dict[str, Location]:
        """Every location that is planned or has runs, excluded ones too, with what the plan says of it."""
        return self.progress.agenda.placed(self.progress.locations())

    def is_taken(self, name: str) -> bool:
        agenda = self.progress.agenda
        planned = any(each.location == name for each in (*agenda.locations, *agenda.added))
        return planned or name in agenda.excluded or self.progress.has_data(name)

    def unused_name(self, prefix: str = "") -> str:
        return next(name for number in count(1) if not self.is_taken(name := f"{prefix}{number}"))

    def add(self, place: Location, *, passed: bool = False) -> None:
        """A place that was only `passed` on a walk has its one run, and leaves nothing to do."""
        agenda = self.progress.agenda
        if self.is_taken(place.location):
            raise InputError(f"There is a location {place.location!r} already. Choose another name.")
        for mistake in location_mistakes([place], agenda.plan, scanning=agenda.scanning):
            raise InputError(f"Location {mistake.removeprefix('locations: ')}")
        self._adopt(agenda.with_location(place, planned=not passed))

    def drop(self, name: str) -> None:
        """Forgets a location that was added and never measured."""
        agenda = self.progress.agenda
        if not self.progress.has_data(name):
            self._adopt(agenda.without_added(name))

    def correct(self, edits: Mapping[str, Edit]) -> list[str]:
        return correct(self.store, self.progress, edits)

    def revise(self, campaign: Campaign, edits: Mapping[str, Edit] | None = None) -> None:
        """Takes an edited campaign or plan as a correction: the runs were made where it now puts them."""
        before = self.progress.agenda
        self.progress.agenda = revised_agenda(SurveyReader(self.store.folder), campaign, walk=True)
        try:
            self.correct(edits or {})
        except InputError:
            self.progress.agenda = before
            raise
        self.campaign = campaign
        self._adopt(self.progress.agenda)
        self.correct(dict.fromkeys(self.progress.moves(), Edit(confirmed=True)))

    @contextmanager
    def equipped(
        self, watcher: Watcher, stopper: Stopper, *, ask: Ask | None = None, tell: Tell = lambda news: None
    ) -> Iterator[Visits]:
        """Claims the equipment, and puts it back when the block ends. Without `ask` it never prompts."""
        campaign, agenda = self.campaign, self.progress.agenda
        opening: AbstractContextManager[Bench | ScanBench] = (
            open_scan_bench(campaign)
            if campaign.scanning
            else open_bench(campaign, ask=ask, tell=tell, held=self.progress.method)
        )
        with opening as bench:
            if isinstance(bench, ScanBench) and not agenda.kept_ssids:
                ssid = joined_ssid(campaign, bench.scanner)
                tell(f"The survey keeps the network that the laptop has joined, {ssid!r}, and no other.")
                self._adopt(agenda.model_copy(update={"joined_ssid": ssid}))
            yield Visits(campaign, bench, self.store, self.progress, watcher, stopper)

    def _adopt(self, agenda: Agenda) -> None:
        self.store.write_agenda(agenda)
        self.progress.agenda = agenda


@contextmanager
def open_sitting(campaign: Campaign, folder: Path) -> Iterator[Sitting]:
    """Creates or resumes the survey. Damaged runs are set aside, so that they are measured again."""
    with open_survey(folder, simulated=campaign.simulated) as store:
        progress, damaged = progress_of(campaign, folder)
        store.write_agenda(progress.agenda)
        for run in damaged:
            store.set_aside(run, layout.DAMAGED)
        said = (
            f"{run} is damaged ({why}). It has been moved to {folder / layout.DAMAGED}."
            for run, why in damaged.items()
        )
        yield Sitting(campaign, store, progress, tuple(said))
