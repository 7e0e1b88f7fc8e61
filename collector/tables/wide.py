"""Tables with a column of RSSI for each AP, distance, band or trial."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from collector.tables.body import Body
from collector.tables.bssids import bssid_within
from collector.tables.columns import COLUMNS, UNITS
from collector.tables.headers import LENGTH_IN_TEXT, Header, length_m
from collector.tables.numbers import Notation, Unreadable, parse_number
from collector.tables.silence import MARKS
from fitting.data.accounts import AN_AP

WRITTEN_LEVEL = replace(COLUMNS["rssi_dbm"], allows=lambda level: abs(level) < 10_000)
_EDGE = r"(?<![^\W_])(?:{})(?![^\W\d_])"  # a whole word, or one that a number follows
_SIGNAL = re.compile(_EDGE.format("rssi?|signal(?:[ _](?:strength|level))?|(?:in )?dbm"), re.IGNORECASE)
_TRIAL = re.compile(
    _EDGE.format("trial|try|run|reading|sample|measurement|test|rep|repeat|scan|attempt|take")
    + r"[ _#.-]*[0-9]+",
    re.IGNORECASE,
)
_BAND = re.compile(r"(?<![0-9.,])(2[.,]4|5|6) ?ghz", re.IGNORECASE)
_AP = re.compile(r"(w?ap|mac|bssid|router|access point)[ _-]?([0-9]+|[a-z])", re.IGNORECASE)
# Such a column may well hold numbers like an RSSI's.
_OTHER = re.compile(
    _EDGE.format(
        "noise|snr|sinr|min|minimum|max|maximum|mean|avg|average|median|std|stdev|sd|sum|total|error|diff"
        "|residual|predicted|expected|model|fit|theoretical|calculated|threshold|sensitivity|gain|loss"
        "|[xyz]|lat|latitude|lon|lng|long|longitude|easting|northing|alt|altitude|angle|azimuth|heading"
        "|yaw|pitch|roll|mag|magnetic|temp|temperature|rtt|rsrp|rsrq|evm"
    ),
    re.IGNORECASE,
)
_SAMPLE = 60
_MOSTLY = 0.8
_ALIKE_DB = 6


@dataclass(frozen=True)
class LevelColumn:
    """What its header says of the readings in it."""

    title: str
    ap: str = ""
    bssid: str = ""
    distance_m: float | None = None
    band: float | None = None

    @property
    def meaning(self) -> str:
        if self.ap or self.bssid:
            return AN_AP
        if self.distance_m is not None:
            return "rssi_dbm at that distance"
        return "rssi_dbm in that band" if self.band else "rssi_dbm, a reading each"


def label(title: str) -> str:
    """`RSSI AP1 (dBm)` is of AP1."""
    return " ".join(re.sub(r"[()\[\]]", " ", _SIGNAL.sub(" ", title)).split()).strip(" _-:,.")


def level_columns(
    body: Body, taken: Collection[int], notation: Notation, *, by_distance: bool, unsigned: bool
) -> dict[int, LevelColumn]:
    """Among the columns that are not `taken`. `by_distance` is for a table that is of one AP's distances."""
    found: dict[int, LevelColumn] = {}
    blank: dict[int, LevelColumn] = {}
    for position, title in enumerate(body.titles):
        name = label(title)
        foreign_unit = UNITS & set(re.findall(r"[(\[]([^)\]]*)", title.lower())) - {"dbm", "db"}
        other = _OTHER.search(name) and not _AP.fullmatch(name) and not bssid_within(title)
        if position in taken or not name or foreign_unit or other:
            continue
        column, levels = _described(title), _levels(body, position, notation)
        real = levels[~np.isin(levels, MARKS)]
        telling = not column.ap or _AP.fullmatch(name) or name != title
        numbers = real[~np.isnan(real)]
        sized = -np.abs(numbers) if unsigned else numbers
        like_levels = len(numbers) and np.mean((sized > -128) & (sized <= -10)) >= _MOSTLY
        if not len(real):
            (found if telling else blank)[position] = column
        # A slip in one cell must be refused, and not make the whole column pass for something else.
        elif len(numbers) and (telling or (like_levels and len(numbers) >= len(real) / 2)):
            found[position] = column
    # An AP that was never heard shows only by its header, or by standing among the others.
    stems = {re.sub("[0-9]+", "", column.title) for column in found.values()}
    first, last = min(found, default=0), max(found, default=0)
    for position, column in blank.items():
        if re.sub("[0-9]+", "", column.title) in stems or first < position < last:
            found[position] = column
    if len(found) == 1 and (only := found[first]).ap and not _AP.fullmatch(label(only.title)):
        return {}
    numbered = all(label(column.title).isdecimal() for column in found.values())
    if found and by_distance and numbered and all(_alike(body, first, each, notation) for each in found):
        return {position: LevelColumn(column.title) for position, column in found.items()}
    return dict(sorted(found.items()))


def further_trials(body: Body, position: int, notation: Notation, *, merged: bool) -> list[int]:
    """The columns that an RSSI's header spans. Saved as text, a merged header is followed by blanks."""
    more = []
    for after in range(position + 1, len(body.titles)):
        if not (
            (merged and body.titles[after] == body.titles[position])
            or (not body.titles[after] and _alike(body, position, after, notation))
        ):
            break
        more.append(after)
    return more


def names_a_level(header: Header | None) -> bool:
    """`RSSI (AP1)` has a name where a unit would stand."""
    return bool(header and header.name == "rssi_dbm" and header.unit and header.unit not in UNITS)


def stacked(
    table: pd.DataFrame, levels: np.ndarray, written: np.ndarray, columns: list[LevelColumn]
) -> pd.DataFrame:
    """A row for each reading, so the row numbers repeat. `written` tells the cells that are not empty."""
    if any(column.ap or column.bssid for column in columns):
        # Most cells of a large scan are silent. One of them says it for all the scans of a place.
        keys = [table[name] for name in table.columns if name != "time_s"] or [pd.Series(0, table.index)]
        place = table.groupby(keys, sort=False, dropna=False).ngroup()
        ever = pd.DataFrame(~np.isnan(levels)).groupby(place.to_numpy()).transform("any").to_numpy()
        kept = ever | ~place.duplicated().to_numpy()[:, None]
    elif any(column.distance_m is not None for column in columns):
        # The blanks below a short column were never measured. A column with nothing in it is silence.
        kept = written.copy()
        kept[:1] |= ~written.any(axis=0)
    else:
        kept = written | np.array([column.band is not None for column in columns])
        kept[:, 0] |= ~kept.any(axis=1)
    row, which = np.nonzero(kept)
    long = table.iloc[row].assign(rssi_dbm=levels[row, which])
    for name in ("ap", "bssid", "distance_m", "band"):
        said = [getattr(column, name) for column in columns]
        if any(value not in (None, "") for value in said):
            long[name] = pd.Series(said, dtype=str if COLUMNS[name].is_text else float).array.take(which)
    return long


def _described(title: str) -> LevelColumn:
    bssid, name = bssid_within(title) or bssid_within(label(title)), label(title)
    band = float(found[1].replace(",", ".")) if (found := _BAND.search(name)) else None
    if bssid:
        return LevelColumn(title, bssid=bssid, band=band)
    length = LENGTH_IN_TEXT.search(name)
    rest = label(_TRIAL.sub(" ", LENGTH_IN_TEXT.sub(" ", name)))
    if length:
        rest = label(re.sub(r"(?i)^(at|@|d ?=|distance)", "", rest))
    ap = "" if not label(_BAND.sub(" ", rest)) else title if rest == name else rest
    return LevelColumn(title, ap, "", length_m(length) if length else None, band)


def _parsed(texts: list[str], notation: Notation) -> np.ndarray:
    """Infinite where a text is no number."""
    values = np.full(len(texts), np.inf)
    for code, text in enumerate(texts):
        with suppress(Unreadable):
            values[code] = parse_number(text, Header("", "rssi_dbm"), notation, WRITTEN_LEVEL)
    return values


def _levels(body: Body, position: int, notation: Notation) -> np.ndarray:
    """Some of the column's distinct values, with NaN for those that are no number."""
    values = _parsed(list(body.texts[pd.unique(body.codes[:, position])[:_SAMPLE]]), notation)
    return np.asarray(np.where(np.isinf(values), np.nan, values)[~np.isnan(values)])


def _alike(body: Body, one: int, other: int, notation: Notation) -> bool:
    """Whether two columns could be trials of one link."""
    cells = body.texts[body.codes[:_SAMPLE, [one, other]]]
    first, second = (_parsed(list(texts), notation) for texts in cells.T)
    both = np.isfinite(first) & np.isfinite(second)
    enough = both.any() and both.sum() >= np.isfinite(first).sum() / 2
    return bool(enough and np.median(np.abs(first[both] - second[both])) <= _ALIKE_DB)
