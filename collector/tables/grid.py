"""From a file to rows of cells under a header, whatever separates them and whatever stands above."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from collector.errors import InputError
from collector.files.text import decode, read_bytes
from collector.tables.headers import recognise
from collector.tables.problems import quoted, row_error

MAX_ROWS = 2_000_000
MAX_COLUMNS = 1000
HEADER_WITHIN_ROWS = 100

_DELIMITERS = (",", "\t", ";", "|")
_ZIP_MAGIC = b"PK\x03\x04"
_OLD_OFFICE_MAGIC = b"\xd0\xcf\x11\xe0"
_INVISIBLE = " \t\n\xa0\u200b\u200e\u200f\u202f\u2060\u3000"

Row = tuple[int, list[str]]  # its number in the file, from 1, and its cells


@dataclass(frozen=True)
class Grid:
    header: Row
    body: Iterator[Row]
    delimiter: str = ""
    guessed_encoding: bool = False


def read_grid(path: Path, mapping: Mapping[str, str]) -> Grid:
    content = read_bytes(path)
    if content.startswith(_OLD_OFFICE_MAGIC):
        raise InputError(
            f"{path} is an old .xls workbook, or one with a password. Save it as .xlsx with none, or as CSV."
        )
    if content.startswith(_ZIP_MAGIC):
        return _workbook_grid(content, path, mapping)
    decoded = decode(content, str(path))
    text = decoded.text
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"{path} has more than the limit of {MAX_ROWS:,} rows. Split it.")
    # Spaces come last, and only if nothing else gives a header: a title has spaces too.
    for delimiters in (_DELIMITERS, (" ",)):
        score, number, delimiter = max(
            ((*_find_header(_head(text, mark), mapping, all_known=mark == " "), mark) for mark in delimiters),
            key=lambda found: found[0],
        )
        if score[0]:
            rows = _tidied(_text_rows(text, delimiter, number, path), path)
            return Grid(next(rows), rows, delimiter, decoded.guessed)
    raise _no_header(path, text.lstrip()[:100].partition("\n")[0])


def _workbook_grid(content: bytes, path: Path, mapping: Mapping[str, str]) -> Grid:
    from collector.tables.workbook import read_sheets

    sheets = {title: list(_tidied(rows, path)) for title, rows in read_sheets(content, path).items()}
    found = {title: _find_header(rows[:HEADER_WITHIN_ROWS], mapping) for title, rows in sheets.items()}
    # A sheet of notes may well name one of our columns; a rival table names two.
    enough = min(2, max((score[0] for score, _ in found.values()), default=0))
    if not enough:
        raise _no_header(path, next((", ".join(rows[0][1]) for rows in sheets.values() if rows), ""))
    title, *rivals = (title for title, (score, _) in found.items() if score[0] >= enough)
    if rivals:
        raise InputError(
            f"{path}: the sheets {quoted(title)} and {quoted(rivals[0])} both hold a table. "
            "Save the one that you mean as a file of its own, or hide the others."
        )
    rows = (row for row in sheets[title] if row[0] >= found[title][1])
    return Grid(next(rows), rows)


def _find_header(
    rows: Iterable[Row], mapping: Mapping[str, str], *, all_known: bool = False
) -> tuple[tuple[int, int], int]:
    """The score and number of the row that names the most columns; of two such, the wider."""
    best, best_number = (0, 0), 0
    for number, cells in rows:
        filled = [cell for cell in cells[:MAX_COLUMNS] if cell.strip()]
        headers = [recognise(cell, mapping) for cell in filled]
        score = (len({header.name for header in headers if header}), len(filled))
        if score[0] and score > best and (all(headers) or not all_known):
            best, best_number = score, number
    return best, best_number


def _head(text: str, delimiter: str) -> Iterator[Row]:
    """Each of the first lines as a header would be read: a stray quote in a title hides nothing below."""
    lines = text[:200_000].split("\n")
    for index, line in enumerate(lines[:HEADER_WITHIN_ROWS]):
        try:
            if line and not re.match(r'"?sep=', line):
                yield index + 1, next(_reader(lines[index : index + 10], delimiter, "\n"))
        except csv.Error:
            continue


def _reader(lines: Iterable[str], delimiter: str, end: str = "") -> Iterator[list[str]]:
    if delimiter == " ":
        lines = (line.strip() for line in lines)
    return csv.reader((line + end for line in lines), delimiter=delimiter, skipinitialspace=True)


def _text_rows(text: str, delimiter: str, first: int, path: Path) -> Iterator[Row]:
    """Rows are numbered as a spreadsheet shows them."""
    # An open quote would swallow every later row in silence. Then it swallows this one too, and shows.
    lines = islice(io.StringIO(text + "\n\0"), first - 1, None)
    number = first - 1
    try:
        for number, cells in enumerate(_reader(lines, delimiter), first):
            if cells == ["\0"]:
                return
            if cells and cells[-1].endswith("\0"):
                raise row_error(path, [number], "a quotation mark is never closed. Close it or remove it.")
            yield number, cells
    except csv.Error:
        raise row_error(
            path,
            [number + 1],
            f"a cell is longer than the limit of {csv.field_size_limit():,} characters. "
            "Look for a quotation mark that is never closed.",
        ) from None


def _tidied(rows: Iterable[Row], path: Path) -> Iterator[Row]:
    """Without blank rows and the space around cells."""
    for number, cells in rows:
        if len(cells) > MAX_COLUMNS and any(cells[MAX_COLUMNS:]):
            raise row_error(path, [number], f"more than the limit of {MAX_COLUMNS:,} columns. Remove some.")
        cells = [cell.strip(_INVISIBLE) for cell in cells[:MAX_COLUMNS]]
        if any(cells):
            yield number, cells


def _no_header(path: Path, first_line: str) -> InputError:
    if not first_line:
        return InputError(f"{path} is empty. A table needs a header row, such as distance_m,rssi_dbm.")
    return InputError(
        f"{path}: none of the first {HEADER_WITHIN_ROWS} rows is a header with a known column; the file "
        f"begins {quoted(first_line)}. Head the columns with names such as location, distance_m and "
        "rssi_dbm, or say which is which with --column NAME=HEADER."
    )
