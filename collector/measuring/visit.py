"""The runs of one place: put in order, measured, tried again if they fail, and stored as each one ends."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version
from typing import Protocol

from collector.campaign import Campaign
from collector.campaign.schema import Location
from collector.measuring import run as measuring
from collector.measuring.order import estimate_s, sweep_order
from collector.measuring.recording import store_run
from collector.measuring.stopping import Stopper
from collector.survey.progress import Progress
from collector.survey.record import RunKey, RunRecord
from collector.survey.store import SurveyStore
from drivers.equipment.protocols import Bench, Position
from drivers.equipment.setting import Setting

RETRY_PAUSE_S = 2.0


@dataclass(frozen=True)
class Attempt:
    key: RunKey
    number: int  # of the run among this visit's
    total: int
    retry: int  # 0 the first time
    later_s: float  # an estimate for the runs after this one


class Watcher(Protocol):
    """Whoever follows the runs. An exception from `starting` ends the visit between two of them."""

    def starting(self, attempt: Attempt) -> None: ...
    def progressing(self, progress: measuring.RunProgress) -> None: ...
    def stored(self, record: RunRecord) -> None: ...


@dataclass(frozen=True)
class Visits:
    campaign: Campaign
    bench: Bench
    store: SurveyStore
    progress: Progress
    watcher: Watcher
    stopper: Stopper

    def ordered(self, keys: Sequence[RunKey]) -> list[RunKey]:
        return sweep_order(keys, self.bench.access_point.on_air(), self.campaign.sweep.seed)

    def estimate_s(self, keys: Sequence[RunKey]) -> float:
        return estimate_s(self.ordered(keys), self.campaign.load, self.bench.access_point.on_air())

    def visit(self, place: Location, keys: Sequence[RunKey]) -> None:
        """A retry follows at once, which costs no radio restart.

        Once a run has used up its retries the bench is probably broken, so the others get one attempt each
        until one succeeds.
        """
        order, retries = self.ordered(keys), self.campaign.sweep.retries
        for number, key in enumerate(order, 1):
            later_s = estimate_s(order[number:], self.campaign.load, key.setting)
            for retry in range(1 + retries):
                self.bench.clock.sleep(RETRY_PAUSE_S * retry)
                self.stopper.check()
                self.watcher.starting(Attempt(key, number, len(order), retry, later_s))
                measured = self._run(place, key)
                if measured.outcome != "failed" or measured.refused:
                    break
            if not measured.refused:
                retries = 0 if measured.outcome == "failed" else self.campaign.sweep.retries
        self.bench.access_point.rest()

    def _run(self, place: Location, key: RunKey) -> measuring.Measurement:
        geometry = place.model_dump(include={"distance_m", "walls", "floors", "x_m", "y_m"})
        self.bench.move_to(Position(key.location, key.spot, key.repeat, key.round, **geometry))
        measured = measuring.measure(
            self.bench, key.setting, self.campaign.load, self.watcher.progressing, earlier=self._earlier(key)
        )
        versions = {**self.bench.versions, "tmb_survey": version("tmb-survey")}
        record = store_run(self.store, key, measured, campaign=self.campaign, place=place, versions=versions)
        self.progress.add(record)
        self.watcher.stored(record)
        return measured

    def _earlier(self, key: RunKey) -> dict[Setting, float]:
        """What was heard just here at other powers, whether before or after a resume."""
        return {
            each.key.setting: each.rssi_dbm
            for each in self.progress.results(key.location)
            if each.rssi_dbm is not None and each.key.sweep == key.sweep
        }
