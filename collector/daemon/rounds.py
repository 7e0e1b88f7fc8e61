"""The daemon's loop: a round, a refit, a wait."""

import logging
import time
from dataclasses import dataclass
from itertools import chain

from collector.campaign import Campaign
from collector.campaign.schema import Location
from collector.daemon.notifying import Notifier
from collector.daemon.refitting import Refitter
from collector.errors import InputError
from collector.measuring import run as measuring
from collector.measuring.sitting import Sitting
from collector.measuring.stopping import Stopper
from collector.measuring.visit import Attempt
from collector.measuring.wording import duration, result
from collector.survey import layout
from collector.survey.agenda import Agenda
from collector.survey.progress import Progress
from collector.survey.record import RunRecord, round_of
from collector.survey.space import prune_captures, require_room
from collector.survey.store import SurveyStore
from drivers.equipment.protocols import Method
from drivers.errors import EquipmentError
from fitting.wording import listed

log = logging.getLogger(__name__)

FIRST_BACKOFF_S = 5.0
_LEAST_BACKOFF_CAP_S = 60.0
_TICK_S = 0.5
_ANYWHERE = "here"  # a scan needs no position to watch the APs over time


def fixed_place(campaign: Campaign) -> Location:
    """Where the daemon stands. Raises InputError if the campaign cannot run with nobody there."""
    places = {each.location: each for each in campaign.locations}
    if campaign.scanning and not places:
        places = {_ANYWHERE: Location(location=_ANYWHERE)}
    if campaign.ap.kind == "manual" and not campaign.scanning:
        mistake = 'ap.kind is "manual", and the daemon has nobody to ask. Use an OpenWrt AP.'
    elif len(campaign.sweep.spots) > 1:
        mistake = "sweep.spots needs someone to move the laptop. Remove it."
    elif not places:
        mistake = "locations is empty. Add a [[locations]] for the place where the laptop stands."
    elif campaign.daemon.location is None and len(places) > 1:
        mistake = f"daemon.location is missing. Say where the laptop stands: one of {listed(list(places))}."
    else:
        return places[campaign.daemon.location or next(iter(places))]
    raise InputError(f"{campaign.path}: {mistake}")


def patience_s(campaign: Campaign) -> float:
    """How long a sound daemon may go without progress. A check for weather radar takes ten minutes."""
    radar = any(each.needs_radar_check for each in campaign.settings)
    return 300 + 1200 * radar + (campaign.ap.lease_s or 0)


@dataclass
class Rounds:
    campaign: Campaign
    place: Location
    agenda: Agenda
    store: SurveyStore
    stopper: Stopper
    notifier: Notifier
    refitter: Refitter
    method: Method | None = None  # of the survey's heard runs

    def run(self, most: int | None) -> None:
        """A round that stores any result counts, and the next is on schedule. Otherwise it backs off.

        With a number of rounds, failures are not outlived but raised: whoever started it tries again.
        """
        folder, interval_s = self.store.folder, self.campaign.daemon.interval_s
        names = chain(*(layout.run_names(folder / shelf) for shelf in (layout.RUNS, layout.DAMAGED)))
        first = number = 1 + max(map(round_of, names), default=0)
        prune_captures(folder, self.campaign.daemon.raw_limit_mb)
        backoff_s, trouble = FIRST_BACKOFF_S, None
        while True:
            began = time.monotonic()
            progress = Progress(self.agenda)
            progress.method = self.method
            cause = self._round(number, progress)
            self.agenda, self.method = progress.agenda, progress.method
            trouble = trouble or (cause and f"Round {number}: {cause}")
            if progress.has_data(self.place.location):
                self.refitter.request()
                done = self._summed_up(number, progress)
                if most and number - first + 1 >= most:
                    break
                number, backoff_s = number + 1, FIRST_BACKOFF_S
                wait_s = max(began + interval_s - time.monotonic(), 0)
                self.notifier.status(f"{done} Waiting {duration(wait_s)} for the next.")
                self._wait(wait_s)
            elif most:
                break
            else:
                message = f"Round {number} measured nothing; trying again in {duration(backoff_s)}. {cause}"
                log.warning("%s", message)
                self.notifier.status(message)
                self._wait(backoff_s)
                backoff_s = min(2 * backoff_s, max(interval_s, _LEAST_BACKOFF_CAP_S))
        self.notifier.status("Refitting")
        while self.refitter.tend():
            self.notifier.beat()
            time.sleep(0.1)
        if trouble:
            raise EquipmentError(trouble)

    def _round(self, number: int, progress: Progress) -> str | None:
        """What went wrong, if anything. The bench is opened afresh, so between rounds nothing is changed."""
        require_room(self.store.folder, self.campaign.daemon.min_free_mb)
        self.notifier.status(f"Round {number}: reaching the {'adapter' if self.campaign.scanning else 'AP'}")
        sitting = Sitting(self.campaign, self.store, progress)
        try:
            with sitting.equipped(self, self.stopper, tell=log.info) as visits, self.stopper.then_shielded():
                visits.visit(self.place, list(self.agenda.runs_at(self.place.location, number)))
        except EquipmentError as error:
            cause: str | None = str(error)
            if progress.has_data(self.place.location):  # else the backoff says it
                log.warning("Round %d: %s", number, error)
        else:
            cause = next((failure.reason for failure in progress.failed().values()), None)
        self.stopper.unshield()
        prune_captures(self.store.folder, self.campaign.daemon.raw_limit_mb)
        return cause

    def _summed_up(self, number: int, progress: Progress) -> str:
        silent = [each.rssi_dbm is None for each in progress.results()]
        failed = len(progress.failed())
        done = f"Round {number}: {silent.count(False)} heard, {sum(silent)} silent, {failed} failed."
        log.info("%s", done)
        return done

    def _wait(self, seconds: float) -> None:
        until = time.monotonic() + seconds
        while (left_s := until - time.monotonic()) > 0:
            self.stopper.check()
            self.notifier.beat()
            self.refitter.tend()
            time.sleep(min(left_s, _TICK_S))

    def starting(self, attempt: Attempt) -> None:
        require_room(self.store.folder, self.campaign.daemon.min_free_mb)
        self.refitter.tend()
        key = attempt.key
        self.notifier.status(f"Round {key.round}, run {attempt.number} of {attempt.total}: {key.what}")

    def progressing(self, progress: measuring.RunProgress) -> None:
        self.notifier.beat()

    def stored(self, record: RunRecord) -> None:
        run = f"Round {record.round}, {record.key.what}"
        log.log(
            logging.WARNING if record.outcome == "failed" else logging.INFO, "%s: %s", run, result(record)
        )
        for warning in record.warnings:
            log.warning("%s: %s", run, warning)
