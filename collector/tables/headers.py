"""Which of our columns a header such as `Distance (ft)` stands for, and in what unit."""

import difflib
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from collector.errors import InputError
from collector.tables.columns import COLUMNS, LENGTH, UNITS, WALL_TYPE_PREFIX, column, is_column
from collector.tables.problems import Warn, listed, quoted

_LONGEST_HEADER = 200
_LONGEST_UNIT = max(map(len, UNITS))
_BY_SPELLING = {spelling: name for name, known in COLUMNS.items() for spelling in known.spellings}
_BY_GUESS = {spelling: name for name, known in COLUMNS.items() for spelling in known.guesses}
_COUNTING = frozenset(("num", "number", "no", "nr", "nb", "n", "of", "count", "crossed", "traversed"))
_NOT_MATERIALS = frozenset(
    (
        "loss",
        "attenuation",
        "factor",
        "thickness",
        "type",
        "material",
        "distance",
        "height",
        "clock",
        "time",
        "id",
    )
)
_UNITS_OF_LENGTH = "|".join(sorted(LENGTH.keys() - {"in"}, key=len, reverse=True))
LENGTH_IN_TEXT = re.compile(
    rf"(?<![^\W_])(?<![0-9][.,])([0-9]{{1,5}}(?:[.,][0-9]{{1,4}})?) ?({_UNITS_OF_LENGTH})(?![^\W_])",
    re.IGNORECASE,
)
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")
_WORD = re.compile(r"[^\W_]+|%")


@dataclass(frozen=True)
class Header:
    text: str
    name: str
    unit: str = ""  # as written; empty is ours
    guessed: bool = False  # it counts only if its cells bear it out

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
    if (name := "_".join([*words, *bracket.split()])) in COLUMNS and name not in _BY_GUESS:
        return Header(text, name)
    if name := _BY_SPELLING.get("".join(words), ""):
        if name == "walls" and bracket and bracket not in {*UNITS, *column(name).units}:
            return Header(text, WALL_TYPE_PREFIX + bracket.replace(" ", "_"))
        return Header(text, name, "" if column(name).is_text else bracket)
    sure = _with_trailing_unit(text, words, _BY_SPELLING) or _wall_type(text, words, bracket)
    return sure or ((guess := _guess(text, words, bracket)) and replace(guess, guessed=True))


def _guess(text: str, words: list[str], bracket: str) -> Header | None:
    if "bssid" in (*words, bracket):  # `Beacon (BSSID)`
        return Header(text, "bssid")
    if name := _BY_GUESS.get("".join(words), ""):
        return Header(text, name, "" if column(name).is_text else bracket)
    return _with_trailing_unit(text, words, _BY_GUESS) or _wall_count(text, [*words, *bracket.split()])


def length_m(found: re.Match[str]) -> float:
    """Of a match of `LENGTH_IN_TEXT`."""
    return LENGTH[found[2].lower()](float(found[1].replace(",", ".")))


def is_mapped(header: Header, mapping: Mapping[str, str]) -> bool:
    return header.name in mapping and _folded(mapping[header.name]) == _folded(header.text)


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def _with_trailing_unit(text: str, words: list[str], spellings: Mapping[str, str]) -> Header | None:
    """`distance_ft`, `Distance in m`, `DistanceM`."""
    joined = "".join(words[:-2] + words[-1:] if words[-2:-1] == ["in"] else words)
    for cut in range(len(joined) - 1, max(len(joined) - _LONGEST_UNIT - 1, 0), -1):
        spelling, unit = joined[:cut], joined[cut:]
        if (name := spellings.get(spelling)) is None:
            continue
        apart = words[-1:] == [unit]
        fits = unit in column(name).units and (apart or len(spelling) > 3)
        if fits or (apart and unit in UNITS and not column(name).is_text):
            return Header(text, name, unit)
    return None


def _wall_type(text: str, words: list[str], bracket: str) -> Header | None:
    if len(words) < 2 or UNITS & {words[-1], bracket}:  # `walls_per_m` and `Walls loss (dB)` count nothing
        return None
    if words[0] == "walls":
        return Header(text, "_".join(words))
    return None


def _wall_count(text: str, words: list[str]) -> Header | None:
    """`Num_brick_wall`, `Concrete walls`, `No. of drywalls`."""
    if len(words) == 1:
        words = _WORD.findall(_folded(re.sub("(?<=[a-z])(?=[A-Z])", " ", text)))
    material = [re.sub("walls$", "wall", word) for word in words if word not in _COUNTING]
    if not any(word.endswith("wall") for word in material) or (UNITS | _NOT_MATERIALS) & set(material):
        return None
    material = [word for word in material if word != "wall"]
    return Header(text, WALL_TYPE_PREFIX + "_".join(material) if material else "walls")


def best(rivals: Mapping[int, Header], mapping: Mapping[str, str], where: str) -> tuple[int, Header]:
    """Of the headers that stand for one column, by position. `where` names the file and row."""

    def rank(header: Header) -> tuple[bool, bool, bool]:
        return is_mapped(header, mapping), _folded(header.text) == header.name, header.convertible

    top = max(map(rank, rivals.values()))
    (position, header), *tied = (item for item in rivals.items() if rank(item[1]) == top)
    if not header.convertible:
        cure = (
            f"Convert the values and head them {header.name}; or, if the column is something else, rename it."
        )
        if header.name in ("x_m", "y_m"):
            cure = f"Give its scale with --m-per-unit F. Or c{cure[1:]}"
        raise InputError(
            f"{where}: the column {quoted(header.text)} cannot be read as {header.name}, because "
            f"{quoted(header.unit)} is no unit that converts to it. {cure}"
        )
    if tied:
        raise InputError(
            f"{where}: both {quoted(header.text)} and {quoted(tied[0][1].text)} could be {header.name}. "
            f"Rename one, or choose with --column {header.name}=HEADER."
        )
    return position, header


def warn_of_slips(unread: Sequence[str], present: set[str], where: str, warn: Warn) -> None:
    slips: dict[str, list[str]] = {}
    for title in unread:
        if name := _resembled(title, present):
            slips.setdefault(name, []).append(title)
    for name, (title, *others) in slips.items():
        nor = f", nor {listed([quoted(other) for other in others], 3)}" if others else ""
        warn(
            f"{where}: the column {quoted(title)} is not read{nor}. If it is {name}, rename it "
            f"or add --column '{name}={title}'."
        )


def _resembled(cell: str, present: set[str]) -> str | None:
    """The absent column that a header may be a slip for."""
    words = _WORD.findall(_BRACKETS.sub(" ", _folded(cell[:_LONGEST_HEADER])))
    absent = {
        spelling: name
        for name, known in COLUMNS.items()
        if name not in present
        for spelling in (*known.spellings[:1], name.replace("_", ""))
        if len(spelling) > 3 and (known.spellings or known.guesses)
    }
    close = difflib.get_close_matches("".join(words), absent, 1, 0.8) or [w for w in words if w in absent]
    return absent[close[0]] if close and len(cell) <= _LONGEST_HEADER else None
