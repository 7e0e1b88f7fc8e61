"""Reading a survey one run at a time, so that its size costs time and not memory."""

import json
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from pydantic import ValidationError

from collector.campaign.schema import Location
from collector.survey import layout
from collector.survey.agenda import read_agenda
from collector.survey.record import RunRecord


class _Damage(Exception):
    pass


class SurveyReader:
    """Takes no lock: a run is whole or absent, so a survey can be read while it is being collected."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.simulated = layout.read_manifest(folder).simulated
        self.agenda, self._sound = read_agenda(folder)
        self.damaged: dict[Path, str] = {}
        self._known = {each.location: each for each in self.agenda.known}
        self._measured: set[str] = set()

    def runs(self) -> Iterator[RunRecord]:
        """Heard and silent runs, as corrected, excluded ones too. A damaged one goes to `damaged`."""
        for record in self._records(layout.RUNS):
            self._measured.add(record.location)
            yield record

    def failures(self) -> Iterator[RunRecord]:
        return self._records(layout.FAILED)

    def locations(self) -> list[Location]:
        """Those that are planned or excluded, and those where `runs` has found a run."""
        wanted = self._measured | self.agenda.excluded | {each.location for each in self.agenda.planned}
        return [each for name, each in self._known.items() if name in wanted]

    def file(self, record: RunRecord, name: str) -> Path:
        return self.folder / layout.RUNS / record.run / name

    def warnings(self) -> list[str]:
        said = [f"{folder} is damaged and was skipped: {why}." for folder, why in self.damaged.items()]
        if not self._sound and self._known:
            said.append(
                f"{self.folder / layout.AGENDA} is damaged or missing, so each location is where its first "
                "run says. Run `collect` with the campaign to write it again."
            )
        return said

    def _records(self, shelf: str) -> Iterator[RunRecord]:
        for name in layout.run_names(self.folder / shelf):
            folder = self.folder / shelf / name
            try:
                record = self._checked(folder)
            except OSError as error:
                if folder.exists():  # else a collector has just set it aside
                    self.damaged[folder] = f"{Path(error.filename or name).name}: {error.strerror}"
            except _Damage as damage:
                self.damaged[folder] = str(damage)
            else:
                yield record

    def _corrected(self, record: RunRecord) -> RunRecord:
        name, geometry = record.location, record.geometry
        for each in self.agenda.corrections[record.corrections :]:
            if each.location == name:
                name, geometry = each.name, geometry if each.geometry is None else each.geometry
        return record.model_copy(update={"location": name, "geometry": geometry})

    def _checked(self, folder: Path) -> RunRecord:
        text = (folder / layout.RECORD).read_bytes()
        try:
            record = self._corrected(RunRecord.model_validate_json(text))
            if record.location not in self._known:
                row = {"location": record.location, **record.geometry}
                place = self._known[record.location] = Location.model_validate(row)
                self.agenda = self.agenda.with_location(place, planned=False)
        except ValidationError:
            layout.refuse_newer(folder, _json_or_none(text))
            raise _Damage(f"{layout.RECORD} cannot be read") from None
        if record.scan and not self._sound and not self.agenda.scanning:
            self.agenda = self.agenda.model_copy(update={"scans": max(record.scan.scans, 1)})
        if record.run != folder.name:
            raise _Damage(f"it is a copy or a renaming of {record.run}")
        if record.simulated != self.simulated:
            raise _Damage(f"it is {'simulated' if record.simulated else 'real'}, and the survey is not")
        if (record.outcome == "failed") != (folder.parent.name == layout.FAILED):
            raise _Damage(f"a {record.outcome} run does not belong in {folder.parent.name}")
        if record.outcome != "failed" and (record.outcome == "heard") != (record.rssi_dbm is not None):
            raise _Damage(f"its counts are not those of a {record.outcome} run")
        if zlib.crc32((folder / layout.FRAMES).read_bytes()) != record.frames_crc32:
            raise _Damage(f"{layout.FRAMES} has changed since it was written")
        return record


def _json_or_none(text: bytes) -> object:
    with suppress(ValueError, RecursionError):
        return json.loads(text)
    return None
