"""Numbers as people write them: `-60`, `\u221260 dBm`, `2,5`, `5 180`."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from collector.tables.columns import Column, column
from collector.tables.headers import Header

_DASHES = dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2212"), "-")
_EMPTY = {"", "-", "--", "na", "n/a", "#n/a", "n.a.", "nan", "<na>", "null", "none", "not heard"}
_LONGEST_NUMBER = 64
_NUMBER = re.compile(r"([-+]?) ?([0-9.,](?:[0-9.,' ]*[0-9.])?)(e[-+]?[0-9]{1,3})? ?([a-z%]*)")
_BAND = re.compile(r"([0-9]{1,4}(?:[.,][0-9]{1,3})?) ?(?:g|[gm]hz|e)?")
_PLAIN = re.compile(r"[0-9]+[.,]?[0-9]*|[.,][0-9]+")
_GROUPED = re.compile(r"([1-9][0-9]{0,2}([.,' ])[0-9]{3}(?:\2[0-9]{3})*)(?!\2)([.,][0-9]+)?")


class Unreadable(ValueError):
    """The message follows the cell's header and text."""


@dataclass(frozen=True)
class Notation:
    """The decimal marks that a file is known to use."""

    marks: frozenset[str]

    @classmethod
    def of(cls, cells: Iterable[str], delimiter: str) -> "Notation":
        """From the cells that can be read in only one way. Failing those, semicolons hint at commas."""
        marks = set()
        for cell in cells:
            if (parts := _NUMBER.fullmatch(_tidy(cell))) and not _GROUPED.fullmatch(parts[2]):
                marks |= set(parts[2]) & {".", ","}
        return cls(frozenset(marks or (".," if delimiter == ";" else ".")))


@lru_cache(4096)  # the columns of a wide table share their texts
def _tidy(cell: str) -> str:
    # The apostrophe is how a spreadsheet keeps a number as text.
    text = unicodedata.normalize("NFKC", cell[: _LONGEST_NUMBER + 1]).translate(_DASHES)
    return text.replace("\u2019", "'").lower().strip().removeprefix("'")


def is_number(cell: str) -> bool:
    return bool((parts := _NUMBER.fullmatch(_tidy(cell))) and parts[4] in ("", "dbm"))


def parse_number(cell: str, header: Header, notation: Notation, kind: Column | None = None) -> float:
    """In the column's own unit; NaN for an empty cell. `kind` replaces the column's own rules."""
    text, kind = _tidy(cell), kind or column(header.name)
    if text in _EMPTY:
        return math.nan
    if header.name == "band":
        return _band(text, kind)
    parts = _NUMBER.fullmatch(text) if len(cell) <= _LONGEST_NUMBER else None
    if parts is None or not (readings := _readings(parts[2])):
        raise Unreadable(f"is not a number. {kind.rule}")
    sign, digits, exponent, unit = parts.groups("")
    if unit and unit not in kind.units:
        raise Unreadable(f"is in a unit that does not convert to {header.name}. {kind.rule}")
    convert = kind.units.get(unit or header.unit, float)
    values = [convert(float(sign + reading + exponent)) + 0.0 for reading in readings]
    possible = [value for value in values if kind.allows(value)]
    if not possible:
        raise Unreadable(f"is impossible. {kind.rule}")
    if len(possible) > 1 and digits[-4] not in notation.marks:
        raise Unreadable(
            f"could mean {readings[0]} or {readings[1]}. Write all of the file's numbers with one decimal "
            "mark and no thousands separator."
        )
    return possible[0]


def _band(text: str, kind: Column) -> float:
    """`5`, `2,4 GHz`, `5G`, `6E`, or a frequency in the band."""
    if parts := _BAND.fullmatch(text):
        number = float(parts[1].replace(",", "."))
        ghz = number / 1000 if number > 1000 else number
        if ghz == 2 or 2.3 <= ghz <= 2.6:
            return 2.4
        if 4.9 <= ghz <= 7.125:
            return 5.0 if ghz < 5.925 else 6.0
    raise Unreadable(f"is no band. {kind.rule}")


def _readings(digits: str) -> list[str]:
    """What the digits could mean, the decimal reading first: `1,234` has two."""
    readings = [digits.replace(",", ".")] if _PLAIN.fullmatch(digits) else []
    if grouped := _GROUPED.fullmatch(digits):
        readings.append(grouped[1].replace(grouped[2], "") + (grouped[3] or "").replace(",", "."))
    return readings
