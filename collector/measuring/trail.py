"""Scanning on the move. The surveyor marks each turn, and a scan is placed by its time between two."""

import math
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from queue import Empty, Queue

from collector.campaign.schema import Location
from collector.errors import InputError
from collector.measuring.scan import ScanMeasurement, measure_scan
from collector.measuring.sitting import Sitting
from collector.measuring.visit import RETRY_PAUSE_S, Attempt, Visits, position
from collector.survey.record import RunKey
from drivers.equipment.scanning import USUAL_SCAN_S, ScanBench
from drivers.errors import EquipmentError

_STROLL_M_PER_S = 0.8
_MOST_ON_A_SIMULATED_LEG = 100


@dataclass(frozen=True)
class Turn:
    at_s: float  # by `time.monotonic`
    x_m: float
    y_m: float
    floor: int = 0


def follow(sitting: Sitting, visits: Visits, turns: Queue[Turn | None]) -> list[str]:
    """Scans from the first turn until None comes, and returns the new locations' names.

    A leg is stored once its closing turn is known. Scans on the stairs, or after the last turn, are dropped.
    """
    if not isinstance(visits.bench, ScanBench):
        raise InputError('Only a scan can be made while walking. Set capture.method = "scan".')
    trail = _Trail(sitting, visits, visits.bench, turns)
    trail.walk()
    return trail.names


class _Trail:
    def __init__(self, sitting: Sitting, visits: Visits, bench: ScanBench, turns: Queue[Turn | None]) -> None:
        self._sitting, self._visits, self._bench, self._turns = sitting, visits, bench, turns
        self._prefix = next(f"walk{n}-" for n in count(1) if not sitting.is_taken(f"walk{n}-1"))
        self._scans: list[tuple[float, ScanMeasurement]] = []  # not placed yet, each after its moment
        self._failures = 0
        self.names: list[str] = []

    def walk(self) -> None:
        last: Turn | None = None
        while True:
            self._visits.stopper.check()
            for turn in self._marked(patient=last is None or self._sitting.campaign.simulated):
                if turn is None:
                    return
                if last is not None:
                    self._store_leg(last, turn)
                last = turn
            if last is not None:
                self._scan_from(last)

    def _marked(self, *, patient: bool) -> Iterator[Turn | None]:
        """A real scan takes its own time. With none to make, or a simulated one, the waiting is done here."""
        with suppress(Empty):
            yield self._turns.get(patient, 0.25)
            while True:
                yield self._turns.get_nowait()

    def _scan_from(self, turn: Turn) -> None:
        place = Location(location=self._prefix, x_m=turn.x_m, y_m=turn.y_m, floor=turn.floor)
        began_s, measured = time.monotonic(), self._scan(place)
        if measured.outcome == "failed":
            self._failures += 1
            if self._failures > self._sitting.campaign.sweep.retries:
                raise EquipmentError(f"{measured.reason} The walk is stored up to its last turn.")
            self._bench.clock.sleep(RETRY_PAUSE_S)
        elif not self._sitting.campaign.simulated:
            self._failures = 0
            heard_s = [began_s + each.time_s - measured.time_s for each in measured.readings]
            self._scans.append(
                (sum(heard_s) / len(heard_s) if heard_s else (began_s + time.monotonic()) / 2, measured)
            )

    def _scan(self, place: Location) -> ScanMeasurement:
        key, watcher = RunKey(place.location, "", None), self._visits.watcher
        watcher.starting(Attempt(key, 1, 1, 0, 0.0))
        self._bench.move_to(position(place, key))
        return measure_scan(self._bench, self._sitting.progress.agenda.kept_ssids, 1, watcher.progressing)

    def _store_leg(self, start: Turn, end: Turn) -> None:
        for share, measured in self._along(start, end) if start.floor == end.floor else ():
            place = Location(
                location=self._sitting.unused_name(self._prefix),
                x_m=round(start.x_m + share * (end.x_m - start.x_m), 2),
                y_m=round(start.y_m + share * (end.y_m - start.y_m), 2),
                floor=start.floor,
            )
            measured = measured or self._scan(place)
            self._sitting.add(place, passed=True)
            self._visits.keep(place, RunKey(place.location, "", None), measured)
            self.names.append(place.location)
        self._scans = [(at_s, measured) for at_s, measured in self._scans if at_s > end.at_s]

    def _along(self, start: Turn, end: Turn) -> list[tuple[float, ScanMeasurement | None]]:
        """The leg's scans, each after its share of the way. A simulated one waits to know its place."""
        if self._sitting.campaign.simulated:
            length_m = math.hypot(end.x_m - start.x_m, end.y_m - start.y_m)
            scans = min(math.ceil(length_m / (_STROLL_M_PER_S * USUAL_SCAN_S)), _MOST_ON_A_SIMULATED_LEG)
            return [((number + 0.5) / scans, None) for number in range(scans)]
        return [
            ((at_s - start.at_s) / (end.at_s - start.at_s), measured)
            for at_s, measured in self._scans
            if start.at_s < at_s <= end.at_s
        ]
