"""Which column of a table is which: by its header where that is sure, and else with a look at its cells."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from collector.errors import InputError
from collector.tables import wide
from collector.tables.bssids import as_bssid
from collector.tables.cells import CellReader
from collector.tables.columns import WALL_TYPE_PREFIX, column, lists_frames
from collector.tables.dialect import Dialect
from collector.tables.headers import Header, best
from collector.tables.problems import Warn, quoted

_NOT_OF_AN_AP = re.compile("receiver|dest|station|client|device|phone|laptop|scanner|own", re.IGNORECASE)
_SAMPLE = 50


@dataclass(frozen=True)
class TableLayout:
    """By position. In a table of readings the RSSI is among the `levels`, and not the `headers`."""

    headers: dict[int, Header]
    levels: dict[int, wide.LevelColumn]
    signal: Header | None = None  # that heads the levels, unless each has a header of its own


def find_layout(
    reader: CellReader,
    mapping: Mapping[str, str],
    dialect: Dialect,
    where: str,
    warn: Warn,
    *,
    readings: bool,
    merged: bool,
) -> TableLayout:
    found = {i: _scaled(header, dialect) for i, header in reader.headers.items()}
    named_levels = [i for i, header in found.items() if wide.names_a_level(header)]
    if readings and len(named_levels) > 1:
        found = {i: header for i, header in found.items() if i not in named_levels}
    titles = reader.body.titles
    if readings and lists_frames(titles):
        own = {"run": "run", "method": "method"}
        if "run_bandwidth_mhz" in titles:
            own |= {"run_bandwidth_mhz": "bandwidth_mhz", "bandwidth_mhz": "frame_bandwidth_mhz"}
        found |= {i: Header(title, own[title]) for i, title in enumerate(titles) if title in own}
    sure = {
        i: h for i, h in found.items() if not h.guessed and not (merged and i and titles[i - 1] == h.text)
    }
    headers = _sure(sure, titles, mapping, where, warn)
    guesses = sorted((item for item in found.items() if item[1].guessed), key=lambda item: _rank(item[1]))
    for position, header in guesses:
        # In a wide table, `AP_X` is an AP.
        of_an_ap = header.name.startswith("ap_") and not _names(headers) & {"rssi_dbm", "path_loss_db"}
        # Beside coordinates, a `range` may be one that was estimated.
        spare = header.name == "distance_m" and "x_m" in _names(found)
        if header.name not in ("location", "rssi_dbm", *_names(headers)) and not (of_an_ap or spare):
            headers |= _borne_out(reader, position, header, warn)
    levels: dict[int, wide.LevelColumn] = {}
    if readings:
        if not _names(headers) & {"rssi_dbm", "path_loss_db", "file"}:
            headers, levels = _signals(reader, headers, guesses, dialect)
        if not _names(headers) & {"ap", "bssid"} and not levels:
            headers |= _addresses(reader, headers)
    for position, header in guesses:
        free = header.name == "location" and not _names(headers) & {"location", "file"}
        if free and position not in levels and (not readings or _names_places(reader, position, headers)):
            headers[position] = header

    headers = dict(sorted(headers.items()))
    position = next((i for i, header in headers.items() if readings and header.name == "rssi_dbm"), -1)
    if position < 0:
        return TableLayout(headers, levels)
    trials = [position, *wide.further_trials(reader.body, position, reader.notation, merged=merged)]
    signal = headers.pop(position)
    return TableLayout(headers, dict.fromkeys(trials, wide.LevelColumn(signal.text)), signal)


def _names(headers: Mapping[int, Header]) -> set[str]:
    return {header.name for header in headers.values()}


def _scaled(header: Header, dialect: Dialect) -> Header:
    """With a scale, coordinates may be in pixels or in anything else."""
    scaled = dialect.m_per_unit and header.name in ("x_m", "y_m") and not header.convertible
    return replace(header, unit="") if scaled else header


def _rank(header: Header) -> int:
    spelling, guesses = re.sub("[^a-z]", "", header.text.lower()), column(header.name).guesses
    return guesses.index(spelling) if spelling in guesses else -1


def _sure(
    found: Mapping[int, Header], titles: list[str], mapping: Mapping[str, str], where: str, warn: Warn
) -> dict[int, Header]:
    rivals: dict[str, dict[int, Header]] = {}
    beside = []
    for position, header in found.items():
        same = rivals.setdefault(header.name, {})
        # Past an empty column, the same header again begins a table of sums.
        if any(each.text == header.text and "" in titles[i:position] for i, each in same.items()):
            beside.append(header.text)
        else:
            same[position] = header
    if beside:
        warn(f"{where}: a second table, with {quoted(beside[0])}, stands beside the first and is not read.")
    return dict(best(headers, mapping, where) for headers in rivals.values())


def _borne_out(reader: CellReader, position: int, header: Header, warn: Warn) -> dict[int, Header]:
    if column(header.name).is_text:
        addresses = any(map(as_bssid, reader.names(position, header)[:_SAMPLE]))
        if header.name == "bssid":
            return {position: header} if addresses or "bssid" in header.text.lower() else {}
        # Addresses are no AP's names, and are found as BSSIDs.
        return (
            {}
            if header.name == "ap" and (addresses or not reader.body.filled(position))
            else {position: header}
        )
    if not header.convertible:
        if header.name in ("x_m", "y_m"):
            best({position: header}, {}, str(reader.path))  # asks for the scale
        return {}
    try:
        reader.numbers(position, header)
    except InputError as error:
        if header.text.lower() == "band" or header.name.startswith(WALL_TYPE_PREFIX):
            warn(f"{error} Until then the column is not read.")
        return {}
    return {position: header}


def _signals(
    reader: CellReader, headers: dict[int, Header], guesses: list[tuple[int, Header]], dialect: Dialect
) -> tuple[dict[int, Header], dict[int, wide.LevelColumn]]:
    """Where no header is surely the signal's: a column for each AP, or else one that is likely to be it."""
    likely = {i: header for i, header in guesses if header.name == "rssi_dbm" and header.convertible}
    by_distance = "distance_m" in _names(headers) and "x_m" not in _names(headers)
    if not _names(headers) & {"bssid"}:
        levels = wide.level_columns(
            reader.body,
            {*headers, *likely},
            reader.notation,
            by_distance=by_distance,
            unsigned=dialect.unsigned_rssi,
        )
        if levels:
            return headers, levels
    for position, header in likely.items():
        try:
            values = reader.numbers(position, header, wide.WRITTEN_LEVEL)
        except InputError:
            values = np.zeros(1)
        if (values < -10).any() or dialect.unsigned_rssi or "rss" in header.text.lower():
            return headers | {position: header}, {}
    return headers, {}


def _addresses(reader: CellReader, headers: Mapping[int, Header]) -> dict[int, Header]:
    """Whatever its header, a column of several addresses must not be passed over: it would pool APs."""
    for position, title in enumerate(reader.body.titles):
        if position not in headers and not _NOT_OF_AN_AP.search(title):
            texts = [text for text in reader.body.cells(position)[1][:_SAMPLE] if text]
            if len(texts) > 1 and all(as_bssid(text) and not text.isdecimal() for text in texts):
                return {position: Header(title, "bssid", guessed=True)}
    return {}


def _names_places(reader: CellReader, position: int, headers: Mapping[int, Header]) -> bool:
    """A room may hold several places, and a point may be just the row's number. Then the geometry counts."""
    names = _names(headers)
    if "x_m" in names:
        wanted = {"x_m", "y_m", "floor", "height_m"}
    elif names & {"ap", "bssid"}:
        wanted = {"floor"}  # distances and walls may differ by AP
    else:
        wanted = {name for name in names if name.startswith("walls")} | {
            "distance_m",
            "floors",
            "floor",
            "height_m",
        }
    geometry = [i for i, header in headers.items() if header.name in wanted]
    body = reader.body.with_any_of([position, *headers])
    if not body.codes[:, position].all():
        return False
    if not geometry:
        return True
    pairs = pd.DataFrame(body.codes[:, [position, *geometry]]).drop_duplicates()
    shared = pairs.duplicated(list(pairs.columns[1:])).any()
    numbered = all(text.isdecimal() for text in body.cells(position)[1])
    return not pairs.duplicated(0).any() and not (shared and ("x_m" in names or numbered))
