"""What is measured, silent, failed and still to do."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from collector.campaign.schema import Location
from collector.survey.agenda import Agenda
from collector.survey.corrections import Correction
from collector.survey.reader import SurveyReader
from collector.survey.record import RunKey, RunRecord
from drivers.equipment.protocols import Load, Method
from fitting.wording import listed


@dataclass(frozen=True, slots=True)
class Result:
    key: RunKey
    rssi_dbm: float | None  # of a scan, the strongest AP's; None if it was silent
    load: Load | None
    gain_db: float
    geometry: dict[str, float]  # as it was given at the time, or corrected since


@dataclass(frozen=True, slots=True)
class Failure:
    attempts: int
    time_s: float
    reason: str  # of the last attempt


class Progress:
    def __init__(self, agenda: Agenda) -> None:
        self.agenda = agenda
        self.method: Method | None = None  # of a sweep's heard runs
        self._results: dict[str, list[Result]] = defaultdict(list)
        self._failures: dict[RunKey, Failure] = {}

    @classmethod
    def read(cls, reader: SurveyReader) -> Progress:
        progress = cls(reader.agenda)
        for record in chain(reader.runs(), reader.failures()):
            progress.add(record)
        progress.agenda = reader.agenda  # it has learnt of locations that only their runs knew
        return progress

    def add(self, record: RunRecord) -> None:
        key = record.key
        if record.outcome != "failed":
            result = Result(key, record.rssi_dbm, record.load, record.gain_db, record.geometry)
            if record.outcome == "heard" and record.method != "scan":
                self.method = self.method or record.method
            self._results[key.location].append(result)
            return
        before = self._failures.get(key, Failure(0, -1, ""))
        last = before if before.time_s > record.time_s else Failure(0, record.time_s, record.reason or "")
        self._failures[key] = Failure(before.attempts + 1, last.time_s, last.reason)

    def follow(self, agenda: Agenda, corrections: Sequence[Correction]) -> None:
        """As if the survey were read again after these."""
        self.agenda = agenda
        for each in corrections:
            self._results[each.name] = [
                replace(
                    result,
                    key=replace(result.key, location=each.name),
                    geometry=result.geometry if each.geometry is None else each.geometry,
                )
                for result in self._results.pop(each.location, [])
            ]
            for key in [key for key in self._failures if key.location == each.location]:
                self._failures[replace(key, location=each.name)] = self._failures.pop(key)

    def forget_walk(self, location: str) -> None:
        self._results[location] = [each for each in self._results[location] if each.key.round]
        self._failures = {k: f for k, f in self._failures.items() if k.round or k.location != location}

    def results(self, location: str | None = None) -> Iterable[Result]:
        return chain(*self._results.values()) if location is None else self._results.get(location, ())

    def has_data(self, location: str) -> bool:
        return bool(self._results.get(location))

    def locations(self) -> list[Location]:
        """Those that are listed or added, excluded or not, and the others that have runs."""
        agenda = self.agenda
        return [
            *agenda.locations,
            *agenda.added,
            *(each for each in agenda.retired if self.has_data(each.location)),
        ]

    def missing(self, location: str) -> list[RunKey]:
        """The runs of the walk that the location lacks, whether they have failed or were never tried."""
        made = {each.key for each in self.results(location)}
        return [key for key in self.agenda.runs_at(location) if key not in made]

    def moves(self) -> dict[str, str]:
        """The locations that are no longer where their runs say, each with the change in words."""
        agenda, excluded = self.agenda, self.agenda.excluded
        measured = [
            each for each in agenda.known if self.has_data(each.location) and each.location not in excluded
        ]
        change = _position_change if agenda.scanning else _distance_change
        return {
            name: said
            for name, place in agenda.placed(measured).items()
            for each in self.results(name)
            if (said := change(each.geometry, place.figures))
        }

    def moved(self) -> list[str]:
        """A warning if the campaign moved a location after its runs were made: a correction, or not."""
        changes = [f"{name} {change}" for name, change in self.moves().items()]
        warning = (
            f"A location's {'position' if self.agenda.scanning else 'distance'} has changed since it was "
            f"measured: {listed(changes)}. All its runs count at the new one. If that is right, say so with "
            "`edit SURVEY --confirm`. If it is another place, give it another name."
        )
        return [warning] if changes else []

    def failed(self) -> dict[RunKey, Failure]:
        """Runs that have only ever failed. One that an edited campaign no longer asks for is let go."""
        if not self._failures:
            return {}
        made = {each.key for each in self.results()}
        wanted = {key for each in self.agenda.planned for key in self.agenda.runs_at(each.location)}
        excluded = self.agenda.excluded
        return {
            key: failure
            for key, failure in self._failures.items()
            if key not in made and key.location not in excluded and (key.round or key in wanted or not wanted)
        }


def _distance_change(then: dict[str, float], now: dict[str, float]) -> str | None:
    then_m, now_m = then.get("distance_m"), now.get("distance_m")
    return f"from {then_m:.2f} to {now_m:.2f} m" if then_m and now_m and abs(now_m - then_m) > 0.01 else None


def _position_change(then: dict[str, float], now: dict[str, float]) -> str | None:
    if not {"x_m", "y_m"} <= then.keys() & now.keys():
        return _distance_change(then, now)
    if then.get("floor", 0) != now.get("floor", 0):
        return f"from floor {then.get('floor', 0):g} to {now.get('floor', 0):g}"
    apart_m = math.hypot(now["x_m"] - then["x_m"], now["y_m"] - then["y_m"])
    return f"by {apart_m:.2f} m" if apart_m > 0.01 else None
