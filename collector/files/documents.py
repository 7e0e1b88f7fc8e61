"""Other programs' JSON, in which any value may be missing or of the wrong type."""

import json
import math
from dataclasses import dataclass
from typing import Any

from collector.errors import InputError


@dataclass(frozen=True)
class Node:
    """A value, and where it lies. What is missing is a node too, whose value is None."""

    value: Any
    file: str
    path: str = ""

    @classmethod
    def parse(cls, text: str | bytes, file: object) -> "Node":
        try:
            return cls(json.loads(text), str(file))
        except (ValueError, RecursionError) as error:
            raise InputError(f"{file} is not valid JSON: {error}. Save or export it again.") from None

    def __bool__(self) -> bool:
        return self.value is not None

    def __getitem__(self, key: str) -> "Node":
        if self and not isinstance(self.value, dict):
            raise self.error("an object")
        return Node((self.value or {}).get(key), self.file, f"{self.path}.{key}".lstrip("."))

    def each(self) -> list["Node"]:
        if self and not isinstance(self.value, list):
            raise self.error("a list")
        return [Node(item, self.file, f"{self.path}[{n}]") for n, item in enumerate(self.value or [])]

    def by_key(self) -> dict[str, "Node"]:
        if self and not isinstance(self.value, dict):
            raise self.error("an object")
        return {key: self[key] for key in self.value or {}}

    def number(self) -> float:
        try:
            number = math.nan if isinstance(self.value, bool) else float(self.value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if not abs(number) < 1e15:
            raise self.error("a number")
        return number

    def number_or_none(self) -> float | None:
        return None if self.value in (None, "") else self.number()

    def text(self) -> str:
        if isinstance(self.value, dict | list):
            raise self.error("text")
        # JSON can spell half a character, which no file can store.
        return str(self.value).encode(errors="replace").decode() if self else ""

    def error(self, wanted: str) -> InputError:
        found = f"is {self.value!a:.40}, where {wanted} should be" if self else "is missing"
        return InputError(f"{self.file}: {self.path or 'its content'} {found}. Save or export it again.")
