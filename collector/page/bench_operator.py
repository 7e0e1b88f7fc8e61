"""Works the equipment for the page, in the main thread: there a signal stops it as it stops `collect`."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from queue import Empty, Queue

from collector import terminal
from collector.campaign.schema import CENTRE, Location
from collector.checks.findings import Checklist, Finding
from collector.checks.sequence import check_bench
from collector.errors import InputError, SystemFailure
from collector.measuring.order import by_spot
from collector.measuring.stopping import Stopped, Stopper
from collector.measuring.trail import Turn, follow
from collector.measuring.visit import Visits
from collector.page.desk import Desk
from collector.page.forms import Place, Target
from collector.page.live import Cancelled, Live
from collector.survey.progress import Progress
from collector.survey.reader import SurveyReader
from drivers.errors import EquipmentError
from fitting.errors import FitError
from fitting.wording import counted

_CANCEL = getattr(signal, "SIGUSR1", None)
_GLANCE_S = 0.25


@dataclass(frozen=True)
class _Job:
    work: Callable[[Visits], object] | None  # None is a check, which opens the equipment itself
    added: str | None = None  # a location that is dropped again if nothing comes of it


class Operator:
    """One job at a time. The bench stays open between jobs, until one is cancelled or the last tab closes."""

    def __init__(self, desk: Desk) -> None:
        self._desk, self._board = desk, desk.board
        self.live = Live(desk)
        self._jobs: Queue[_Job] = Queue()
        self._job: _Job | None = None
        self._turns: Queue[Turn | None] | None = None
        self._turning = threading.Lock()  # so that no turn is added to a walk that has ended
        self._interruptible = False

    def measure(self, target: Target) -> None:
        with self._desk.changing():
            sitting = self._desk.ready()
            name = sitting.unused_name("P") if target.place else target.location
            if target.place:
                sitting.add(Location(location=name, **target.place.model_dump()))
            elif name not in sitting.places():
                raise InputError(f"There is no point {name!r} any more.")
            elif name in sitting.progress.agenda.excluded:
                raise InputError(f"Point {name} is excluded. Include it first.")
            self._desk.warnings.pop(name, None)
            self._desk.post_points(remap=False, last=name)
            self.live.begin("measuring", f"Measuring {name}", name)
            added = name if target.place else None
            self._submit(_Job(lambda visits: self._visit(visits, name, target.redo), added))

    def turn(self, place: Place) -> None:
        turn = Turn(time.monotonic(), **place.model_dump())
        with self._turning:
            turns = self._turns or self._start_walk()
            self._board.post(turns=[*self._board["turns"], place.model_dump()])
            turns.put(turn)

    def _start_walk(self) -> Queue[Turn | None]:
        with self._desk.changing():
            sitting = self._desk.ready()
            turns = self._turns = Queue()
            self.live.begin("walking", "Walking")
            self._submit(_Job(lambda visits: self._board.notify(_walked(follow(sitting, visits, turns)))))
            return turns

    def end_walk(self) -> None:
        if turns := self._turns:
            turns.put(None)

    def check(self) -> None:
        with self._desk.changing():
            self._desk.ready()
            self._board.post(checks=[])
            self.live.begin("checking", "Checking the bench")
            self._submit(_Job(None))

    def cancel(self) -> None:
        if self._turns:  # what was walked is kept
            self.end_walk()
        elif self._desk.busy:
            self.live.cancelled = True
            if _CANCEL and (main := threading.main_thread().ident):
                signal.pthread_kill(main, _CANCEL)

    def tend(self) -> None:
        """Called now and then from another thread: a walk has no end of its own."""
        if not self._board.watched:
            self.end_walk()
            self.live.forget_secrets()

    def run(self, stopper: Stopper) -> None:
        """Until a signal raises `Stopped`, by when the AP and the laptop are back as they were."""
        if _CANCEL:
            signal.signal(_CANCEL, self._interrupt)
        while True:
            self._job = self._job or self._next_job()
            if self._job is None:
                continue
            self.live.logging_in()
            try:
                if self._job.work:
                    self._use_bench(stopper)
                else:
                    self._check(stopper)
            except Cancelled:
                self._board.notify("Cancelled. Every finished run is kept.")
                sitting = self._desk.ready()  # it may have been cut off between the disk and its memory
                sitting.progress = Progress.read(SurveyReader(sitting.store.folder))
                self._finish()
            except (EquipmentError, InputError, SystemFailure, FitError) as error:
                self._fail(error, stopper)
            stopper.unshield()

    def _fail(self, error: Exception, stopper: Stopper) -> None:
        try:
            stopper.check()
        except Stopped:
            raise error from None  # the last restore failed, which the exit code must say
        terminal.warn(str(error))  # there may be no tab left to show it
        self._board.notify(str(error), warning=True)
        self._finish()

    def _use_bench(self, stopper: Stopper) -> None:
        desk = self._desk
        sitting, revision = desk.ready(), desk.equipment_revision
        equipped = sitting.equipped(self.live, stopper, ask=self.live.ask, tell=self.live.tell)
        with equipped as visits, stopper.then_shielded():
            while revision == desk.equipment_revision and (self._job or self._board.watched):
                if self._job is None:
                    self._job = self._next_job()
                elif self._job.work is None:
                    break
                else:
                    with self._cancellable():
                        self._job.work(visits)
                    self._finish()

    def _visit(self, visits: Visits, name: str, redo: bool) -> None:
        sitting = self._desk.ready()
        agenda, place = sitting.progress.agenda, sitting.places()[name]
        keys = list(agenda.runs_at(name)) if redo else sitting.progress.missing(name)
        for number, batch in enumerate(by_spot(keys, sitting.campaign.sweep.seed)):
            if agenda.spots != [""]:
                self.live.ask(f"Put the laptop on spot {batch[0].spot or CENTRE}.", False)
            visits.visit(place, batch, redo=redo and not number)

    def _check(self, stopper: Stopper) -> None:
        def show(name: str, finding: Finding) -> None:
            self._board.post(checks=[*self._board["checks"], {"name": name, **asdict(finding)}])
            self.live.check()

        campaign, checklist = self._desk.ready().campaign, Checklist(show)
        check_bench(campaign, self._desk.files.folder, checklist, ask=self.live.ask, stopper=stopper)
        if failed := checklist.having("failed"):
            self._board.notify(f"{counted(len(failed), 'check')} failed: {', '.join(failed)}.", warning=True)
        else:
            self._board.notify(f"The {'simulated ' * campaign.simulated}bench is ready.")
        self._finish()

    @contextmanager
    def _cancellable(self) -> Iterator[None]:
        """Only within a job's work: putting the equipment back must never be cut short."""
        try:
            self._interruptible = True
            self.live.check()
            yield
        except Cancelled:
            self.live.begin("restoring", "Putting the equipment back")
            raise
        finally:
            self._interruptible = False

    def _interrupt(self, _number: int, _frame: object) -> None:
        if self._interruptible and self.live.cancelled:
            self._interruptible = False
            raise Cancelled

    def _submit(self, job: _Job) -> None:
        self._desk.busy = True
        self._jobs.put(job)

    def _next_job(self) -> _Job | None:
        try:
            return self._jobs.get(timeout=_GLANCE_S)
        except Empty:
            return None

    def _finish(self) -> None:
        with self._turning:
            job, self._job, self._turns = self._job, None, None
        if job is None:
            return
        sitting = self._desk.ready()
        try:
            if job.added and all(key.location != job.added for key in sitting.progress.failed()):
                sitting.drop(job.added)
        except SystemFailure as error:
            self._board.notify(str(error), warning=True)
        self._desk.finish(remap=job.work is not None)


def _walked(names: list[str]) -> str:
    if names:
        return f"The walk added {counted(len(names), 'point')}."
    return "The walk added no point. A scan takes a few seconds, and counts only between two clicks."
