"""What is measured, silent, failed and still to do."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import chain

from collector.survey.agenda import Agenda
from collector.survey.reader import SurveyReader
from collector.survey.record import RunKey, RunRecord
from drivers.equipment.protocols import Load
from fitting.wording import listed


@dataclass(frozen=True, slots=True)
class Result:
    key: RunKey
    rssi_dbm: float | None  # None if it was silent
    load: Load
    gain_db: float
    distance_m: float | None  # as it was given at the time


@dataclass(frozen=True, slots=True)
class Failure:
    attempts: int
    time_s: float
    reason: str  # of the last attempt


class Progress:
    def __init__(self, agenda: Agenda) -> None:
        self.agenda = agenda
        self._results: dict[str, list[Result]] = defaultdict(list)
        self._failures: dict[RunKey, Failure] = {}

    @classmethod
    def read(cls, reader: SurveyReader) -> Progress:
        progress = cls(reader.agenda)
        for record in chain(reader.runs(), reader.failures()):
            progress.add(record)
        return progress

    def add(self, record: RunRecord) -> None:
        key = record.key
        if record.outcome != "failed":
            result = Result(
                key,
                record.counts.mean_rssi_dbm,
                record.load,
                record.gain_db,
                record.geometry.get("distance_m"),
            )
            self._results[key.location].append(result)
            return
        before = self._failures.get(key, Failure(0, -1, ""))
        last = before if before.time_s > record.time_s else Failure(0, record.time_s, record.reason or "")
        self._failures[key] = Failure(before.attempts + 1, last.time_s, last.reason)

    def forget_walk(self, location: str) -> None:
        self._results[location] = [each for each in self._results[location] if each.key.round]
        self._failures = {k: f for k, f in self._failures.items() if k.round or k.location != location}

    def results(self, location: str | None = None) -> Iterable[Result]:
        return chain(*self._results.values()) if location is None else self._results.get(location, ())

    def has_data(self, location: str) -> bool:
        return bool(self._results.get(location))

    def missing(self, location: str) -> list[RunKey]:
        """The runs of the walk that the location lacks, whether they have failed or were never tried."""
        made = {each.key for each in self.results(location)}
        return [key for key in self.agenda.runs_at(location) if key not in made]

    def moved(self, distances_m: Mapping[str, float | None]) -> list[str]:
        """A warning if a distance was edited after its runs were made: it may be a correction, or not."""
        changes = {
            name: f"{name} from {each.distance_m:.2f} to {now_m:.2f} m"
            for name, now_m in distances_m.items()
            for each in self.results(name)
            if now_m and each.distance_m and abs(now_m - each.distance_m) > 0.01
        }
        warning = (
            f"A location's distance has changed since it was measured: {listed(list(changes.values()))}. "
            "All its runs count at the new one. If it is another place, give it another name."
        )
        return [warning] if changes else []

    def failed(self) -> dict[RunKey, Failure]:
        """Runs that have only ever failed. One that an edited campaign no longer asks for is let go."""
        if not self._failures:
            return {}
        made = {each.key for each in self.results()}
        wanted = {key for each in self.agenda.planned for key in self.agenda.runs_at(each.location)}
        return {
            key: failure
            for key, failure in self._failures.items()
            if key not in made and (key.round or key in wanted or not wanted)
        }
