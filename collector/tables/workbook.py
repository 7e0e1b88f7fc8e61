"""The visible sheets of an `.xlsx` workbook, as text."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import openpyxl

from collector.errors import InputError
from collector.files.text import MEGABYTE

MAX_UNPACKED_BYTES = 128 * MEGABYTE
MAX_CELLS = 2_000_000
_EXCEL_ROWS = 1_048_576
_UNCALCULATED = "a formula that was never calculated"

Sheets = dict[str, list[tuple[int, list[str]]]]


def read_sheets(content: bytes, path: Path) -> Sheets:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            _check_archive(content, path)
            return _with_results(content, path)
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


def _with_results(content: bytes, path: Path) -> Sheets:
    sheets: Sheets = {}
    formulas = {}
    for title, number, cells in _rows(content, path, results=False):
        texts = [_text(cell.value) for cell in cells]
        sheets.setdefault(title, []).append((number, texts))
        if positions := [index for index, cell in enumerate(cells) if cell.data_type == "f"]:
            formulas[title, number] = texts, positions
    if formulas:
        for title, number, cells in _rows(content, path, results=True):
            texts, positions = formulas.get((title, number), ([], []))
            for index in positions:
                # A script saves formulas without results. Left empty, they would read as "not heard".
                missing = cells[index].value is None and cells[index].data_type == "n"
                texts[index] = _UNCALCULATED if missing else _text(cells[index].value)
    return sheets


def _rows(content: bytes, path: Path, *, results: bool) -> Iterator[tuple[str, int, Any]]:
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=results, keep_links=False)
    seen = 0
    sheet: Any
    for sheet in book.worksheets:
        if sheet.sheet_state != "visible":
            continue
        sheet.reset_dimensions()  # some writers declare a size that cuts the table short
        for number, cells in enumerate(sheet.iter_rows(), 1):
            seen += len(cells) or 1
            if seen > MAX_CELLS or number > _EXCEL_ROWS:
                raise _too_many_cells(path)
            if cells:
                yield sheet.title, number, cells


def _too_many_cells(path: Path) -> InputError:
    return InputError(
        f"{path} has more than the limit of {MAX_CELLS:,} cells or {_EXCEL_ROWS:,} rows. "
        "Save the table's sheet alone, or as CSV."
    )


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"  # as the spreadsheet shows it: location 7, not 7.0
    return "" if value is None else str(value)
