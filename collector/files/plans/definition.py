"""What a format of floor plans consists of: how it is recognised, and how it is read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from collector.errors import InputError
from collector.files.packed import MEGABYTE, ZIP_MAGIC, Archive
from collector.files.text import decode
from fitting.floorplan.plan import FloorPlan

MAX_PLAN_BYTES = 256 * MEGABYTE  # of the file, and of all that is unpacked from it


@dataclass(frozen=True)
class PlanFile:
    """A file's content, and what the user said of it."""

    content: bytes
    name: str
    layers: Mapping[str, str] | None = None  # the material of each layer that holds walls
    page: int = 1
    m_per_unit: float | None = None

    @cached_property
    def archive(self) -> Archive | None:
        return Archive(self.content, self.name, MAX_PLAN_BYTES) if self.content[:4] == ZIP_MAGIC else None

    @cached_property
    def head(self) -> str:
        """How it begins, if it is text."""
        try:
            return decode(self.content[:16_384], self.name, whole=False).text
        except InputError:
            return ""


@dataclass(frozen=True)
class ImportedPlan:
    """In metres, with y up."""

    plan: FloorPlan
    scaled: bool = True  # if not, the file gave no scale and the plan's is provisional
    warnings: tuple[str, ...] = ()
    layers: Mapping[str, int] = field(default_factory=dict)  # of a drawing, with the lines on each


@dataclass(frozen=True)
class PlanFormat:
    name: str
    recognises: Callable[[PlanFile], object]
    read: Callable[[PlanFile], ImportedPlan]
    takes: tuple[str, ...] = ()  # which of `layers`, `page` and `m_per_unit` mean something to it
