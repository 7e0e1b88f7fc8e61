"""What a check finds, and the list that lets one failure hide no other."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal

from collector.checks.recording.specimens import Specimens
from collector.errors import InputError, SystemFailure
from drivers.errors import EquipmentError

Status = Literal["ok", "warning", "failed", "skipped"]


@dataclass(frozen=True)
class Finding:
    status: Status
    detail: str
    cure: str | None = None


def ok(detail: str) -> Finding:
    return Finding("ok", detail)


def warning(detail: str, cure: str) -> Finding:
    return Finding("warning", detail, cure)


def failed(detail: str, cure: str) -> Finding:
    return Finding("failed", detail, cure)


def skipped(why: str) -> Finding:
    return Finding("skipped", why)


def from_message(message: str, cure: str, status: Status = "failed") -> Finding:
    """A driver's message gives the cause in its first sentence, and then its own cure if it knows one."""
    cause, *rest = re.split(r"(?<=\.)\s+(?=[A-Z`])", message.strip(), maxsplit=1)
    return Finding(status, cause, rest[0] if rest else cure)


def together(problems: Sequence[Finding], otherwise: Finding) -> Finding:
    """All that is wrong with one part, so that it can be mended in one go."""
    if not problems:
        return otherwise
    return Finding(
        "failed" if any(each.status == "failed" for each in problems) else "warning",
        " ".join(dict.fromkeys(each.detail for each in problems)),
        " ".join(dict.fromkeys(each.cure for each in problems if each.cure)),
    )


class Checklist:
    def __init__(self, show: Callable[[str, Finding], None], specimens: Specimens | None = None) -> None:
        self.specimens = specimens  # what `check --record` keeps
        self.findings: dict[str, Finding] = {}
        self._show = show

    def add(self, name: str, finding: Finding) -> None:
        self.findings[name] = finding
        self._show(name, finding)

    def skip(self, why: str, *names: str) -> None:
        """Those of `names` that have no finding yet."""
        for name in names:
            if name not in self.findings:
                self.add(name, skipped(why))

    def passed(self, name: str) -> bool:
        return self.findings[name].status in ("ok", "warning")

    def having(self, status: Status) -> list[str]:
        return [name for name, finding in self.findings.items() if finding.status == status]

    @contextmanager
    def trying(self, name: str, cure: str) -> Iterator[None]:
        """An expected error in the block is this check's failure. `cure` serves if the error brings none."""
        try:
            yield
        except BrokenPipeError:
            raise
        except (EquipmentError, InputError, SystemFailure, OSError) as error:
            self.add(name, from_message(str(error), cure))
