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
from collector.measuring.scan import ScanMeasurement, measure_scan
from collector.measuring.stopping import Stopper
from collector.survey.progress import Progress
from collector.survey.record import RunKey, RunRecord
from collector.survey.store import SurveyStore
from drivers.equipment.protocols import Bench, Position
from drivers.equipment.scanning import ScanBench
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
    bench: Bench | ScanBench
    store: SurveyStore
    progress: Progress
    watcher: Watcher
    stopper: Stopper

    def ordered(self, keys: Sequence[RunKey]) -> list[RunKey]:
        return sweep_order(keys, self._on_air(), self.campaign.sweep.seed)

    def estimate_s(self, keys: Sequence[RunKey]) -> float:
        return estimate_s(self.ordered(keys), self.progress.agenda.run_s, self._on_air())

    def visit(self, place: Location, keys: Sequence[RunKey], *, redo: bool = False) -> bool:
        """Whether any run gave a result. With `redo`, the place's old runs are set aside for the first.

        A retry follows at once, which costs no radio restart. Once a run has used up its retries the bench is
        probably broken, so the others get one attempt each until one succeeds.
        """
        order, retries = self.ordered(keys), self.campaign.sweep.retries
        made = False
        for number, key in enumerate(order, 1):
            later_s = estimate_s(order[number:], self.progress.agenda.run_s, key.setting)
            for retry in range(1 + retries):
                self.bench.clock.sleep(RETRY_PAUSE_S * retry)
                self.stopper.check()
                self.watcher.starting(Attempt(key, number, len(order), retry, later_s))
                measured = self._measure(place, key, {} if redo and not made else self._earlier(key))
                if redo and not made and measured.outcome != "failed":
                    self.store.supersede(place.location)
                    self.progress.forget_walk(place.location)
                made |= measured.outcome != "failed"
                self.keep(place, key, measured)
                if measured.outcome != "failed" or measured.refused:
                    break
            if not measured.refused:
                retries = 0 if measured.outcome == "failed" else self.campaign.sweep.retries
        if isinstance(self.bench, Bench):
            self.bench.access_point.rest()
        return made

    def keep(self, place: Location, key: RunKey, measured: measuring.Measurement | ScanMeasurement) -> None:
        record = store_run(
            self.store,
            key,
            measured,
            campaign=self.campaign,
            place=place,
            versions={**self.bench.versions, "tmb_survey": version("tmb-survey")},
            corrections=len(self.progress.agenda.corrections),
        )
        self.progress.add(record)
        self.watcher.stored(record)

    def _measure(
        self, place: Location, key: RunKey, earlier: dict[Setting, float]
    ) -> measuring.Measurement | ScanMeasurement:
        bench, agenda, show = self.bench, self.progress.agenda, self.watcher.progressing
        bench.move_to(position(place, key))
        if isinstance(bench, ScanBench):
            return measure_scan(bench, agenda.kept_ssids, agenda.scans, show)
        assert key.setting is not None  # only a scan has none
        load, held = self.campaign.load, self.progress.method
        return measuring.measure(bench, key.setting, load, show, earlier=earlier, held=held)

    def _on_air(self) -> Setting | None:
        return self.bench.access_point.on_air() if isinstance(self.bench, Bench) else None

    def _earlier(self, key: RunKey) -> dict[Setting, float]:
        """What was heard just here at other powers, whether before or after a resume."""
        return {
            each.key.setting: each.rssi_dbm
            for each in self.progress.results(key.location)
            if each.rssi_dbm is not None and each.key.setting and each.key.sweep == key.sweep
        }


def position(place: Location, key: RunKey) -> Position:
    geometry = place.model_dump(include={"distance_m", "walls", "floors", "floor", "x_m", "y_m"})
    return Position(key.location, key.spot, key.repeat, key.round, **geometry)
