"""The visible sheets of an `.xlsx` workbook, as text."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.utils import range_boundaries

from collector.errors import InputError
from collector.files.packed import MEGABYTE
from collector.tables.problems import listed, quoted

MAX_UNPACKED_BYTES = 128 * MEGABYTE
MAX_CELLS = 2_000_000
_EXCEL_ROWS = 1_048_576
_UNCALCULATED = "a formula that was never calculated"

_MERGED = re.compile(
    rb"""<(?:\w+:)?mergeCell\s[^<>]*?ref=["']([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})["']"""
)


@dataclass
class Sheet:
    cells: dict[int, list[str]] = field(default_factory=dict)  # by row number
    merged: bool = False

    @property
    def rows(self) -> list[tuple[int, list[str]]]:
        return sorted(self.cells.items())


def read_sheets(content: bytes, path: Path, wanted: str | None = None) -> dict[str, Sheet]:
    """The one that is `wanted`, or else all that are visible. Merged cells each hold the text."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            _check_archive(content, path)
            return _with_results(content, path, wanted)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise
        raise InputError(
            f"{path} is not a readable .xlsx workbook ({error}). Save it again as .xlsx, or as CSV."
        ) from None


def _check_archive(content: bytes, path: Path) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        _check_members(archive.infolist(), path)
        # Counting tags takes a moment, where parsing them takes a minute.
        sheets = (member for member in archive.infolist() if member.filename.startswith("xl/worksheets/"))
        if sum(archive.read(sheet).count(b"</c>") for sheet in sheets) > MAX_CELLS:
            raise _too_many_cells(path)


def _check_members(members: list[zipfile.ZipInfo], path: Path) -> None:
    # zipfile unpacks no more than a member declares, and for these two methods it does so bit by bit.
    plain = all(member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members)
    if not plain or not any(member.filename.startswith("xl/") for member in members):
        raise InputError(
            f"{path} is a zip archive but no .xlsx workbook. Unpack it, or save the table as .xlsx or CSV."
        )
    if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{path} unpacks to more than the limit of {MAX_UNPACKED_BYTES // MEGABYTE} MB. "
            "Save the table's sheet alone, or as CSV."
        )


def _with_results(content: bytes, path: Path, wanted: str | None) -> dict[str, Sheet]:
    chosen = _chosen(content, path, wanted, results=False)
    sheets = {sheet.title: Sheet() for sheet in chosen}
    formulas = {}
    for title, number, cells in _rows(chosen, path):
        texts = sheets[title].cells[number] = [_text(cell.value) for cell in cells]
        if positions := [index for index, cell in enumerate(cells) if cell.data_type == "f"]:
            formulas[title, number] = texts, positions
    if formulas:
        for title, number, cells in _rows(_chosen(content, path, wanted, results=True), path):
            texts, positions = formulas.get((title, number), ([], []))
            for index in positions:
                # A script saves formulas without results. Left empty, they would read as "not heard".
                missing = cells[index].value is None and cells[index].data_type == "n"
                texts[index] = _UNCALCULATED if missing else _text(cells[index].value)
    for sheet in chosen:
        with sheet._get_source() as source:  # in its read-only mode, openpyxl does not tell of merged cells
            _unmerge(sheets[sheet.title], _MERGED.findall(source.read()), path)
    return sheets


def _chosen(content: bytes, path: Path, wanted: str | None, *, results: bool) -> list[Any]:
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=results, keep_links=False)
    if wanted is None:
        return [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    named = [each for each in book.worksheets if each.title.strip().casefold() == wanted.strip().casefold()]
    if not named:
        raise InputError(
            f"{path} has no sheet {quoted(wanted)}. Give --sheet one of "
            f"{listed([quoted(sheet.title) for sheet in book.worksheets], 20)}."
        )
    return named[:1]


def _rows(sheets: list[Any], path: Path) -> Iterator[tuple[str, int, Any]]:
    seen = 0
    for sheet in sheets:
        sheet.reset_dimensions()  # some writers declare a size that cuts the table short
        for number, cells in enumerate(sheet.iter_rows(), 1):
            seen += len(cells) or 1
            if seen > MAX_CELLS or number > _EXCEL_ROWS:
                raise _too_many_cells(path)
            if cells:
                yield sheet.title, number, cells


def _unmerge(sheet: Sheet, ranges: list[bytes], path: Path) -> None:
    """Rows that hold nothing of their own stay empty: a cell may be merged just to look taller."""
    filled = {number for number, cells in sheet.cells.items() if any(cells)}
    width, height = max(map(len, sheet.cells.values()), default=0), max(filled, default=0)
    seen = 0
    for reference in ranges:
        left, top, right, bottom = (edge or 1 for edge in range_boundaries(reference.decode()))
        right, bottom = min(right, width), min(bottom, height)
        if (seen := seen + right * max(bottom - top + 1, 0)) > 20 * MAX_CELLS:
            raise _too_many_cells(path)
        text = "".join(sheet.cells.get(top, [])[left - 1 : left])
        for cells in (sheet.cells[number] for number in range(top, bottom + 1) if text and number in filled):
            cells += [""] * (right - len(cells))
            cells[left - 1 : right] = [text] * (right - left + 1)
            sheet.merged = True


def _too_many_cells(path: Path) -> InputError:
    return InputError(
        f"{path} has more than the limit of {MAX_CELLS:,} cells or {_EXCEL_ROWS:,} rows. "
        "Save the table's sheet alone, or as CSV."
    )


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"  # as the spreadsheet shows it: location 7, not 7.0
    return "" if value is None else str(value)
