"""CSV that a spreadsheet shows and does not run."""

from __future__ import annotations

import csv
import re
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TextIO

from collector.files.atomic import replacing

if TYPE_CHECKING:
    import pandas as pd

# Apostrophes in front count too, so that text which already has one comes back as it was.
_FORMULA = re.compile(r"'*(\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r\n])")


def inert(text: str) -> str:
    """An apostrophe in front tells a spreadsheet that the cell is text."""
    return f"'{text}" if _FORMULA.match(text) else text


def revived(cell: str) -> str:
    """The text that `inert` was given."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def write_csv(table: pd.DataFrame, target: Path | TextIO, *, header: bool = True) -> None:
    """Numbers stay numbers, and unknown is empty. A path is written whole or not at all."""
    if isinstance(target, Path):
        with replacing(target) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
            write_csv(table, file, header=header)
        return
    safe = table.rename(columns=lambda name: inert(str(name)))
    splits = False
    for name in safe.select_dtypes(exclude=["number", "bool"]):
        safe[name] = (
            safe[name].astype(object).map(lambda cell: inert(cell) if isinstance(cell, str) else cell)
        )
        splits |= any(re.search("[;\t\r]", str(cell)) for cell in safe[name].unique())
    # A spreadsheet that splits at semicolons would find a formula in `a;=1+1` unless it is quoted.
    quoting: Literal[0, 2] = csv.QUOTE_NONNUMERIC if splits else csv.QUOTE_MINIMAL
    safe.to_csv(target, index=False, header=header, lineterminator="\n", quoting=quoting)
