"""Which of our columns a header such as `Distance (ft)` stands for, and in what unit."""

import difflib
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from collector.errors import InputError
from collector.tables.columns import COLUMNS, UNITS, WALL_TYPE_PREFIX, column, is_column
from collector.tables.problems import Warn, quoted

_LONGEST_HEADER = 200
_BY_SPELLING = {spelling: name for name, known in COLUMNS.items() for spelling in known.spellings}
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")
_WORD = re.compile(r"[^\W_]+|%")


@dataclass(frozen=True)
class Header:
    text: str
    name: str
    unit: str = ""  # as written; empty is ours

    @property
    def convertible(self) -> bool:
        return not self.unit or self.unit in column(self.name).units


def check_mapping(mapping: Mapping[str, str]) -> None:
    for name in mapping:
        if not is_column(name):
            raise InputError(
                f"--column: there is no column {quoted(name)}. Write NAME=HEADER, where NAME is one of "
                f"{', '.join(COLUMNS)} or walls_<material>, and HEADER is as in your file."
            )


def recognise(text: str, mapping: Mapping[str, str]) -> Header | None:
    if len(text) > _LONGEST_HEADER:
        return None
    folded = _folded(text)
    bracket = " ".join(_WORD.findall(" ".join(_BRACKETS.findall(folded)))).removeprefix("in ")
    words = _WORD.findall(_BRACKETS.sub(" ", folded))
    for name, theirs in mapping.items():
        if folded == _folded(theirs):
            # The user vouches for the column, but a unit that it names still holds.
            last = words[-1] if len(words) > 1 and not column(name).is_text else ""
            return Header(text, name, next((unit for unit in (bracket, last) if unit in UNITS), ""))
    if "_".join([*words, *bracket.split()]) in COLUMNS:
        return Header(text, "_".join([*words, *bracket.split()]))
    if name := _BY_SPELLING.get("".join(words), ""):
        if name == "walls" and bracket and bracket not in {*UNITS, *column(name).units}:
            return Header(text, WALL_TYPE_PREFIX + bracket.replace(" ", "_"))
        return Header(text, name, "" if column(name).is_text else bracket)
    return _with_trailing_unit(text, words) or _wall_type(text, words, bracket)


def is_mapped(header: Header, mapping: Mapping[str, str]) -> bool:
    return header.name in mapping and _folded(mapping[header.name]) == _folded(header.text)


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def _with_trailing_unit(text: str, words: list[str]) -> Header | None:
    """`distance_ft`, `Distance in m`, `DistanceM`."""
    joined = "".join(words[:-2] + words[-1:] if words[-2:-1] == ["in"] else words)
    for spelling, name in _BY_SPELLING.items():
        unit = joined.removeprefix(spelling)
        apart = words[-1:] == [unit]
        fits = unit in column(name).units and (apart or len(spelling) > 3)
        if unit != joined and (fits or (apart and unit in UNITS and not column(name).is_text)):
            return Header(text, name, unit)
    return None


def _wall_type(text: str, words: list[str], bracket: str) -> Header | None:
    if len(words) < 2 or UNITS & {words[-1], bracket}:  # `walls_per_m` and `Walls loss (dB)` count nothing
        return None
    if words[0] == "walls":
        return Header(text, "_".join(words))
    return None


def match_headers(
    cells: Sequence[str], mapping: Mapping[str, str], where: str, warn: Warn
) -> dict[int, Header]:
    """The recognised headers by position. `where` names the file and row."""
    rivals: dict[str, dict[int, Header]] = {}
    unknown = []
    for position, cell in enumerate(cells):
        if header := recognise(cell, mapping):
            rivals.setdefault(header.name, {})[position] = header
        elif cell:
            unknown.append(cell)
    for cell in unknown:
        if name := _resembled(cell, set(rivals)):
            warn(
                f"{where}: the column {quoted(cell)} is not read. If it is {name}, rename it "
                f"or add --column '{name}={cell}'."
            )
    return dict(sorted(_best(headers, mapping, where) for headers in rivals.values()))


def _best(rivals: dict[int, Header], mapping: Mapping[str, str], where: str) -> tuple[int, Header]:
    def rank(header: Header) -> tuple[bool, bool, bool]:
        return is_mapped(header, mapping), _folded(header.text) == header.name, header.convertible

    top = max(map(rank, rivals.values()))
    (position, header), *tied = (item for item in rivals.items() if rank(item[1]) == top)
    if not header.convertible:
        raise InputError(
            f"{where}: the column {quoted(header.text)} cannot be read as {header.name}, because "
            f"{quoted(header.unit)} is no unit that converts to it. Convert the values and head them "
            f"{header.name}; or, if the column is something else, rename it."
        )
    if tied:
        raise InputError(
            f"{where}: both {quoted(header.text)} and {quoted(tied[0][1].text)} could be {header.name}. "
            f"Rename one, or choose with --column {header.name}=HEADER."
        )
    return position, header


def _resembled(cell: str, present: set[str]) -> str | None:
    """The absent column that a header may be a slip for."""
    words = _WORD.findall(_BRACKETS.sub(" ", _folded(cell[:_LONGEST_HEADER])))
    absent = {
        spelling: name
        for name, known in COLUMNS.items()
        if name not in present
        for spelling in (*known.spellings[:1], name.replace("_", ""))
        if len(spelling) > 3 and known.spellings
    }
    close = difflib.get_close_matches("".join(words), absent, 1, 0.8) or [w for w in words if w in absent]
    return absent[close[0]] if close and len(cell) <= _LONGEST_HEADER else None
