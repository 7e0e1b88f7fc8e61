"""From a file to rows of cells under a header, whatever separates them and whatever stands above."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from collector.errors import InputError
from collector.files.packed import ZIP_MAGIC
from collector.files.signatures import not_text, signature_of
from collector.files.text import decode, read_bytes
from collector.tables.bssids import as_bssid
from collector.tables.dialect import Dialect
from collector.tables.headers import LENGTH_IN_TEXT, recognise
from collector.tables.problems import listed, quoted, row_error
from fitting.data.limits import MAX_APS

MAX_ROWS = 2_000_000
MAX_COLUMNS = MAX_APS + 100
HEADER_WITHIN_ROWS = 100

_DELIMITERS = (",", "\t", ";", "|")
_NUMBER = re.compile(r"[-+0-9.,]*")
_INVISIBLE = " \t\n\xa0\u200b\u200e\u200f\u202f\u2060\u3000"

Row = tuple[int, list[str]]  # its number in the file, from 1, and its cells


@dataclass(frozen=True)
class Grid:
    header: Row
    body: Iterator[Row]
    delimiter: str = ""
    guessed_encoding: bool = False
    sheet: str = ""
    merged: bool = False  # whether equal neighbours may be one merged cell


def read_grid(path: Path, mapping: Mapping[str, str], dialect: Dialect) -> Grid:
    content = read_bytes(path)
    if content.startswith(ZIP_MAGIC):
        return _workbook_grid(content, path, mapping, dialect.sheet)
    if signature_of(content):
        raise not_text(content, path)
    if re.search(rb"(?i)ssid", content[:4096]) and content.count(0) < len(content) / 4:
        content = content.replace(b"\0", b"\\x00")  # a hidden network's name may be made of them
    decoded = decode(content, str(path), encoding=dialect.encoding)
    text = decoded.text
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"{path} has more than the limit of {MAX_ROWS:,} rows. Split it.")
    # Spaces come last, and only if nothing else gives a header: a title has spaces too.
    for delimiters in (_DELIMITERS, (" ",)):
        score, number, delimiter = max(
            ((*_find_header(_head(text, mark), mapping, all_known=mark == " "), mark) for mark in delimiters),
            key=lambda found: found[0],
        )
        if any(score[:2]):
            rows = _tidied(_text_rows(text, delimiter, number, path), path)
            return Grid(next(rows), rows, delimiter, decoded.guessed)
    raise _no_header(path, text.lstrip()[:1000].partition("\n")[0])


def _workbook_grid(content: bytes, path: Path, mapping: Mapping[str, str], wanted: str | None) -> Grid:
    from collector.tables.workbook import read_sheets

    read = read_sheets(content, path, wanted)
    sheets = {title: list(_tidied(sheet.rows, path)) for title, sheet in read.items()}
    found = {title: _find_header(rows[:HEADER_WITHIN_ROWS], mapping) for title, rows in sheets.items()}
    named = {title: sure + guessed for title, ((sure, guessed, _), _) in found.items()}
    # A sheet of notes may well name one of our columns; a rival table names two.
    enough = min(2, max(named.values(), default=0))
    if not enough:
        raise _no_header(path, next((", ".join(rows[0][1]) for rows in sheets.values() if rows), ""))
    title, *rivals = (title for title, names in named.items() if names >= enough)
    if rivals:
        names = f"{listed([quoted(name) for name in (title, *rivals[:-1])], 20)} and {quoted(rivals[-1])}"
        raise InputError(
            f"{path}: the sheets {names} {'all' if rivals[1:] else 'both'} hold a table. Choose one with "
            "--sheet NAME, or hide the others."
        )
    (number, titles), *rows = (row for row in sheets[title] if row[0] >= found[title][1])
    titles += [""] * (max((len(cells) for _, cells in rows), default=0) - len(titles))
    return Grid((number, titles), iter(rows), sheet=title, merged=read[title].merged)


def _find_header(
    rows: Iterable[Row], mapping: Mapping[str, str], *, all_known: bool = False
) -> tuple[tuple[int, int, int], int]:
    """The score and number of the row that names the most columns; of two such, the wider."""
    best, best_number = (0, 0, 0), 0
    for number, cells in rows:
        filled = [cell.strip() for cell in cells[:MAX_COLUMNS] if cell.strip()]
        distinct = set(filled)
        headers = [recognise(cell, mapping) for cell in distinct if not _NUMBER.fullmatch(cell) or mapping]
        sure = {header.name for header in headers if header and not header.guessed}
        guessed = {header.name for header in headers if header} - sure
        # A column for each distance, or for each BSSID, needs no other beside it.
        if sum(bool(LENGTH_IN_TEXT.search(cell) or as_bssid(cell)) for cell in distinct) > max(
            1, len(filled) / 2
        ):
            guessed |= {"location", "rssi_dbm"} - sure
        score = (len(sure), len(guessed), len(filled))
        known = len(headers) == len(distinct) and all(headers)
        if (sure or guessed) and score > best and (known or not all_known):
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
            raise row_error(
                path,
                [number],
                f"more than the limit of {MAX_COLUMNS:,} columns, which is {MAX_APS:,} APs and a few more. "
                "Remove some.",
            )
        cells = [cell.strip(_INVISIBLE) for cell in cells[:MAX_COLUMNS]]
        if any(cells):
            yield number, cells


def _no_header(path: Path, first_line: str) -> InputError:
    if not first_line:
        return InputError(f"{path} is empty. A table needs a header row, such as distance_m,rssi_dbm.")
    numbers = [
        float(cell)
        for cell in re.split(r"[\s,;|\"]+", first_line)
        if re.fullmatch(r"[0-9]+(\.[0-9]+)?", cell)
    ]
    if len(numbers) > 2 and numbers == sorted(set(numbers)) and not re.search("-[0-9]", first_line):
        return InputError(
            f"{path}: its columns are headed by bare numbers, {listed([f'{n:g}' for n in numbers], 3)}. If "
            f"they are distances, write the unit in each header, as in '{numbers[0]:g} m'."
        )
    return InputError(
        f"{path}: none of the first {HEADER_WITHIN_ROWS} rows is a header with a known column; the file "
        f"begins {quoted(first_line)}. Head the columns with names such as location, distance_m and "
        "rssi_dbm, or say which is which with --column NAME=HEADER."
    )
