"""Which field is in which column of `tshark -T fields` text."""

import csv
import re
from dataclasses import dataclass
from itertools import pairwise

from collector.sources.formats.tshark_fields import WANTED

PAPER_ORDER = (
    *("frame.time_epoch", "wlan_radio.duration", "wlan_radio.preamble", "wlan.duration"),
    *("wlan_radio.11ac.short_gi", "wlan_radio.11ac.nss", "wlan_radio.11ac.stbc", "wlan_radio.11ac.nsts"),
    *("wlan_radio.signal_dbm", "wlan_radio.a_mpdu_aggregate_id", "wlan_radio.11ac.mcs"),
    *("wlan_radio.11ac.bandwidth", "frame.len", "udp.length", "wlan_radio.data_rate"),
)
# What `frames` writes for one capture. With a location, its rows are a table of measurements instead.
_OUR_FRAMES = {"frame", "rssi_dbm", "transmitter", "receiver"}
_PLACED = {"location", "distance_m", "x_m"}

_MARKS = re.compile(r"[\W_]+")
_BY_LETTERS = {_MARKS.sub("", field): field for field in (*WANTED, *PAPER_ORDER) if "." in field}

_DELIMITERS = ("\t", ";", "|", ",", " ")
_WITHIN_LINES = 20
_FIELD = re.compile(r"(frame|wlan|wlan_radio|radiotap|ppi)\.[\w.-]+")
_EPOCH = re.compile(r"[0-9]{1,11}([.,][0-9]+)?(e\+?[0-9]+)?")
_SIGNAL = re.compile(r"([-\u2212]?[0-9]+([.,][-0-9,]+)?)?")
_ANY_FIELD = re.compile(r"([-\u2212]?[0-9.,]+(e[-+]?[0-9]+)?|true|false)?", re.IGNORECASE)
# tshark writes these to standard error, which `2>&1` mixes in.
CHATTER = re.compile(
    r"Running as user |Capturing on |tshark: |[0-9]+ packets? (captured|dropped)| \*\* \(|# |```"
)


@dataclass(frozen=True)
class ExportLayout:
    delimiter: str
    fields: tuple[str, ...]
    lines_above: int  # of the first frame
    has_header: bool


def find_layout(head: str) -> ExportLayout | None:
    """From the beginning of a text; None if that is no export."""
    lines = head.split("\n", _WITHIN_LINES)[:_WITHIN_LINES]
    for number, line in enumerate(lines):
        for delimiter in _DELIMITERS:
            cells = as_fields(split(line, delimiter))
            if _is_header(cells):
                return ExportLayout(delimiter, cells, number + 1, True)
            # A table may have fifteen numbers in a row too, but it has a header above them.
            if _is_paper_row(cells) and not any(_may_be_header(above, delimiter) for above in lines[:number]):
                # A damaged frame above this one is no title, and must not be passed over as one.
                wide = (i for i, each in enumerate(lines) if each.count(delimiter) > 9 and _has_digits(each))
                return ExportLayout(delimiter, PAPER_ORDER, next(wide, number), False)
    if any(map(CHATTER.match, lines)) and all(not line or CHATTER.match(line) for line in head.split("\n")):
        return ExportLayout("\t", PAPER_ORDER, 0, False)
    return None


def split(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=delimiter)) if '"' in line else line.split(delimiter)
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def as_fields(cells: list[str]) -> tuple[str, ...]:
    """A name that was retyped, with other capitals or other marks between its words, is still that field."""
    return tuple(_BY_LETTERS.get(_MARKS.sub("", cell.lower()), cell.lower()) for cell in cells)


def _has_digits(line: str) -> bool:
    return len(re.findall("[0-9]+", line)) > 9


def _is_header(cells: tuple[str, ...]) -> bool:
    if _PLACED & set(cells) or "file" in cells:
        return False
    fields = sum(bool(_FIELD.fullmatch(cell)) for cell in cells)
    # A title may mention a field, but mostly it has words. A spreadsheet may have gained a column of notes.
    words = sum("." not in cell for cell in cells if cell)
    return set(cells) >= _OUR_FRAMES or fields > words


def _is_paper_row(cells: tuple[str, ...]) -> bool:
    return (
        len(cells) >= len(PAPER_ORDER)
        and bool(_EPOCH.fullmatch(cells[0]))
        and bool(_SIGNAL.fullmatch(cells[PAPER_ORDER.index("wlan_radio.signal_dbm")]))
        and all(map(_ANY_FIELD.fullmatch, cells))
        and not _is_rising(cells)
    )


def _is_rising(cells: tuple[str, ...]) -> bool:
    """As the header of a table with a column for each distance is."""
    try:
        return all(a < b for a, b in pairwise(float(cell.replace(",", ".")) for cell in cells if cell))
    except ValueError:
        return False


def _may_be_header(line: str, delimiter: str) -> bool:
    cells = split(line, delimiter)
    return sum(cell[:1].isalpha() for cell in cells) > 2 and not CHATTER.match(line)
