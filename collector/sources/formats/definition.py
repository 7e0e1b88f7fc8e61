"""What a file format consists of: how it is recognised, and how it is read."""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from collector.errors import InputError
from collector.files.packed import unpacked_head
from collector.files.text import decode, read_text
from collector.sources.formats.exported import Batch
from collector.tables.problems import Warn

_HEAD_BYTES = 16_384


class Head:
    """How a file begins, after any compression is undone."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with path.open("rb") as file:
            self.content = unpacked_head(file, _HEAD_BYTES)

    @cached_property
    def _decoded(self) -> str | None:
        try:
            return decode(self.content, str(self.path), whole=False).text
        except InputError:
            return None

    @property
    def text(self) -> str:
        """Empty if the file is not text."""
        return self._decoded or ""

    @cached_property
    def lines(self) -> list[str]:
        """Those that are whole and not blank."""
        lines = self.text.split("\n")[: -1 if len(self.content) == _HEAD_BYTES else None]
        return [line for line in lines if line.strip()]

    @property
    def is_empty(self) -> bool:
        return self._decoded is not None and not self._decoded.strip() and len(self.content) < _HEAD_BYTES

    @cached_property
    def json_keys(self) -> frozenset[str]:
        """Those of a JSON object. Of a damaged one, any that its beginning shows."""
        if not re.match(r'(\s*(//|#|```).*\n){0,3}\s*\{\s*"', self.text):
            return frozenset()
        try:
            return frozenset(json.loads(read_text(self.path)))
        except (ValueError, RecursionError):
            return frozenset(re.findall(r'"(\w+)"\s*:', self.text))


@dataclass(frozen=True)
class Reading:
    """What a reader is told besides the file."""

    warn: Warn
    columns: Mapping[str, str] = field(default_factory=dict)  # from --column
    mapped: set[str] = field(default_factory=set)  # those of `columns` that a file has had


@dataclass(frozen=True)
class Format:
    """It has one of `frames`, `rows` and `way_out`."""

    name: str  # as in "FILE is a capture"
    recognises: Callable[[Head], object]
    # A file that is one run at one place: its frames, a batch at a time.
    frames: Callable[[Path, Reading], Iterable[Batch]] | None = None
    # A file that is a whole survey: a row of our own column names, then a row of cells for each reading.
    rows: Callable[[Path, Reading], Iterable[list[str]]] | None = None
    # A file that we do not read as a source: what to do instead.
    way_out: str = ""


def cell(value: object) -> str:
    """For `Format.rows`."""
    return "" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)
