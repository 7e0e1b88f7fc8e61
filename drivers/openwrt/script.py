"""Running `scripts/` on the AP, and reading its answers."""

import re
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from drivers.equipment.protocols import ChannelSurvey, Shell, Unreachable
from drivers.errors import EquipmentError
from drivers.openwrt.iw import parse_survey

_NOT_FOUND = 127
_QUESTIONS = ("look", "pending", "inspect", "log")


@dataclass(frozen=True)
class Note:
    age_s: float  # how long before the answer the AP wrote it
    reading: str | None  # the lines of `iw dev NAME info`; None where the AP put the power back


@dataclass(frozen=True)
class Answer:
    verdict: str  # ok, busy, lapsed or stale
    details: tuple[str, ...]
    step: int | None  # the serial of the change of power that the notes are about
    notes: tuple[Note, ...]
    surveys: tuple[ChannelSurvey | None, ...] = ()  # the first is from the start of that step

    def holds(self, step: int | None) -> bool:
        """Whether that change of power has been in force ever since it was made."""
        ended = any(note.reading is None for note in self.notes)
        return self.verdict == "ok" and step is not None and step == self.step and not ended


def run_script(shell: Shell, *arguments: object, timeout_s: float) -> str:
    parts = ("inspect",) if arguments[0] in _QUESTIONS else ("power", "reload", "lease")
    script = "".join(map(_part, ("common", *parts)))
    done = shell.run(["sh", "-s", *map(str, arguments)], stdin=script, timeout_s=timeout_s)
    # Never the output: netifd's status holds the Wi-Fi key.
    complaint = done.err.strip().rpartition("\n")[2].rstrip(".") or f"exit code {done.code}"
    if done.code == _NOT_FOUND:
        raise EquipmentError(
            f"{shell.name} does not look like OpenWrt: {complaint}. "
            'Correct ap.host, or set ap.kind = "manual" for another kind of router.'
        )
    if done.code < 0 or (done.code == 0 and not done.out):
        raise Unreachable(f"{shell.name}: the command was cut off.")
    if done.code:
        raise EquipmentError(
            f"{shell.name}: the step '{arguments[0]}' failed ({complaint}). See its `logread`."
        )
    return done.out


def parse_answer(text: str, name: str) -> Answer:
    try:
        head, *lines, uptime = text.splitlines()
        notes = [line for line in lines if not line.startswith("survey")]
        surveys = tuple(parse_survey(line.replace(";", "\n")) for line in lines if line.startswith("survey"))
        (verdict, *details), uptime_s = head.split(), float(uptime)
        step = int(notes.pop(0)) if notes else None
        return Answer(verdict, tuple(details), step, tuple(_note(line, uptime_s) for line in notes), surveys)
    except ValueError:
        raise Unreachable(f"{name}: its answer was cut off.") from None


def parse_sections(text: str) -> dict[str, str]:
    parts = re.split(r"^#([a-z]+)\n", text, flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def _note(line: str, uptime_s: float) -> Note:
    when, what = line.split(" ", 1)
    return Note(uptime_s - float(when), None if what == "ended" else what.replace(";", "\n"))


@cache
def _part(name: str) -> str:
    """Without comments and indentation, since it may have to cross a very weak link."""
    lines = map(
        str.strip, files(__package__).joinpath("scripts", f"{name}.sh").read_text("utf-8").splitlines()
    )
    return "".join(f"{line}\n" for line in lines if line and not line.startswith("#"))
