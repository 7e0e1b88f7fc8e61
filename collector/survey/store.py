"""Writing a survey. Whatever is written appears whole or not at all, by a rename after fsync."""

import errno
import json
import os
import re
import shutil
import sys
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

from collector.errors import InputError, SystemFailure
from collector.files.owner import give_back
from collector.survey import layout
from collector.survey.agenda import Agenda
from collector.survey.corrections import corrections_text
from collector.survey.reader import SurveyReader
from collector.survey.record import RunKey

_LOCK = ".lock"
_INCOMING = ".incoming"  # outside `runs`, where no glob can meet half a run
_HARMLESS = {_LOCK, _INCOMING, "lost+found", ".DS_Store"}
# A survey that is set up by clicking keeps its campaign, its plan and the plan's pictures with it.
_SET_UP = re.compile(r"campaign\.toml|plan\.toml(\.orig)?|floor-+\d+(-\d+)?\.\w+|\..*\.part")
_SHELVES = (layout.RUNS, layout.FAILED, layout.SUPERSEDED, layout.DAMAGED)


class SurveyStore:
    """Only `open_survey` makes one. It keeps no list of runs, so a daemon's memory stays flat."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def write_agenda(self, agenda: Agenda) -> None:
        self.require_format(agenda.format)
        self.write(layout.AGENDA, agenda.to_text())

    def write_corrections(self, agenda: Agenda) -> None:
        """`campaign.json` is left behind: it says how many it holds, and a reader applies the rest."""
        self.require_format(2)
        self.write(layout.CORRECTIONS, corrections_text(agenda.corrections))

    def require_format(self, least: int) -> None:
        """Before anything that an earlier release would misread, so that it refuses the survey instead."""
        if layout.read_manifest(self.folder).format < least:
            manifest = json.loads((self.folder / layout.MANIFEST).read_bytes())
            self.write(layout.MANIFEST, json.dumps(manifest | {"format": least}) + "\n")

    def write(self, name: str, text: str) -> None:
        with self._incoming() as scratch:
            _write_file(scratch / name, text.encode())
            (scratch / name).replace(self.folder / name)
            _sync_folder(self.folder)

    def unused_name(self, key: RunKey, shelf: str) -> str:
        # Failures are numbered apart, so that a run's name does not depend on the bad luck before it.
        stem = f"{key.stem}_{'failure' if shelf == layout.FAILED else 'take'}"
        names = (f"{stem}{take}" for take in count(1))
        return next(name for name in names if not any((self.folder / s / name).exists() for s in _SHELVES))

    def add_run(self, shelf: str, name: str, files: Mapping[str, bytes]) -> None:
        with self._incoming() as scratch:
            _make_folder(scratch / name)
            for file, content in files.items():
                _write_file(scratch / name / file, content)
            _sync_folder(scratch / name)
            self._move(scratch / name, shelf)

    def supersede(self, location: str) -> None:
        """Sets aside what the walk has measured there. The daemon's rounds stay."""
        reader = SurveyReader(self.folder)
        for shelf, records in ((layout.FAILED, reader.failures()), (layout.RUNS, reader.runs())):
            for name in [each.run for each in records if each.location == location and not each.round]:
                self.set_aside(self.folder / shelf / name, layout.SUPERSEDED)

    def set_aside(self, run: Path, shelf: str) -> None:
        """Takes a run out of the data without destroying it."""
        with writing_to(self.folder):
            self._move(run, shelf)
            _sync_folder(run.parent)

    def _move(self, run: Path, shelf: str) -> None:
        _make_folder(self.folder / shelf)
        targets = (self.folder / shelf / f"{run.name}{f'.{number}' if number else ''}" for number in count())
        run.rename(next(target for target in targets if not target.exists()))
        _sync_folder(self.folder / shelf)

    @contextmanager
    def _incoming(self) -> Iterator[Path]:
        scratch = self.folder / _INCOMING
        with writing_to(self.folder):
            shutil.rmtree(scratch, ignore_errors=True)
            try:
                scratch.mkdir()
                give_back(scratch)
                yield scratch
            finally:
                shutil.rmtree(scratch, ignore_errors=True)


@contextmanager
def open_survey(folder: Path, *, simulated: bool) -> Iterator[SurveyStore]:
    """Creates the survey if need be, and keeps every other collector out of it."""
    check_folder(folder, simulated=simulated)
    with writing_to(folder):
        _make_folder(folder)
    with _locked(folder):
        store = SurveyStore(folder)
        if not check_folder(folder, simulated=simulated):
            created = datetime.now(UTC).isoformat(timespec="seconds")
            manifest = {"format": 1, "kind": layout.KIND, "simulated": simulated}
            # A simulated survey holds no real time, so that two of them are equal byte for byte.
            store.write(
                layout.MANIFEST, json.dumps(manifest | ({} if simulated else {"created": created})) + "\n"
            )
        with writing_to(folder):
            _make_folder(folder / layout.RUNS)
            for name in (layout.FIT, layout.REPORT):
                for left_by_a_kill in folder.glob(f".{name}.*.part"):
                    left_by_a_kill.unlink(missing_ok=True)
        yield store


def check_folder(folder: Path, *, simulated: bool) -> bool:
    """Whether the survey exists already. Raises InputError if runs of this kind may not go there."""
    if layout.is_survey(folder):
        if layout.read_manifest(folder).simulated != simulated:
            holds, given = ("real", "simulated") if simulated else ("simulated", "real")
            raise InputError(
                f"{folder} holds a {holds} survey, and {given} runs must not join it. "
                "Choose another folder with --survey."
            )
        return True
    if folder.exists() and not (folder.is_dir() and _is_only_set_up(folder)):
        raise InputError(f"{folder} exists and is not a survey. Choose a new or empty folder with --survey.")
    return False


def _is_only_set_up(folder: Path) -> bool:
    """Empty, but for the files of a campaign that names it as its survey."""
    names = {each.name for each in folder.iterdir()} - _HARMLESS
    try:
        own = (
            "campaign.toml" not in names
            or tomllib.loads((folder / "campaign.toml").read_text("utf-8")).get("survey") == "."
        )
    except (OSError, ValueError):
        own = False
    return own and all(map(_SET_UP.fullmatch, names))


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """The system drops the lock when its holder dies, so there is never a stale one to clear."""
    with writing_to(folder):
        descriptor = os.open(folder / _LOCK, os.O_RDWR | os.O_CREAT | getattr(os, "O_NOFOLLOW", 0), 0o666)
    try:
        give_back(folder / _LOCK)
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise SystemFailure(
                f"Another collector is already writing to {folder}. "
                "Stop it first, or choose another folder with --survey."
            ) from None
        yield
    finally:
        os.close(descriptor)


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            cause, cure = "the disk is full", "Free some space"
        else:
            cause, cure = error.strerror or str(error), "Make the folder writable"
        raise SystemFailure(
            f"Cannot write to {folder}: {cause}. Every run stored so far is safe. "
            f"{cure}, and run the same command again to resume."
        ) from error


def _make_folder(folder: Path) -> None:
    if folder.is_dir():
        return
    _make_folder(folder.parent)
    folder.mkdir(exist_ok=True)
    give_back(folder)
    _sync_folder(folder.parent)


def _write_file(path: Path, content: bytes) -> None:
    with path.open("xb") as file:
        file.write(content)
        file.flush()
        give_back(path)
        os.fsync(file.fileno())


def _sync_folder(folder: Path) -> None:
    """A new name survives a power cut only once its folder is on disk."""
    with suppress(PermissionError):  # Windows cannot open a folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        except OSError as error:
            if error.errno != errno.EINVAL:  # shared folders of virtual machines have no such call
                raise
        finally:
            os.close(descriptor)
