"""What commands print: results on standard output, everything else on standard error.

Users' text stays text here: rich's markup is off, and control characters are shown, not obeyed.
"""

import json
import re
import sys
from collections.abc import Iterable, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

out = Console(markup=False, emoji=False, highlight=False)
err = Console(markup=False, emoji=False, highlight=False, stderr=True)

_MOST_DRAWN = 300  # rows
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    return _CONTROL.sub(lambda match: f"\\x{ord(match[0]):02x}", text)


def say(message: str = "", *, style: str | None = None) -> None:
    """A line of the result."""
    out.print(printable(message), style=style, soft_wrap=True)


def note(message: str, *, style: str | None = None) -> None:
    """A line of progress or guidance."""
    err.print(printable(message), style=style, soft_wrap=True)


def warn(message: str) -> None:
    note(f"warning: {message}", style="yellow")


def warn_of(messages: Sequence[str], most: int, where_else: str) -> None:
    """No more than a person will read. `where_else` says how to see the others."""
    shown = messages if len(messages) <= most + 1 else messages[:most]
    for message in shown:
        warn(message)
    if len(shown) < len(messages):
        warn(f"{len(messages) - len(shown)} more; {where_else}.")


def error(message: str) -> None:
    note(f"error: {message}", style="red")


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], *, left: int = 1) -> None:
    """A table of the result. The first `left` columns are text; the others are numbers."""
    rows = list(rows)
    if len(rows) > _MOST_DRAWN:
        _plain_table([headers, *rows], left)
        return
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, header in enumerate(headers):
        grid.add_column(Text(header), justify="left" if index < left else "right", overflow="fold")
    for row in rows:
        grid.add_row(*(Text(printable(cell)) for cell in row))
    if out.is_terminal and Console(width=10_000).measure(grid).maximum > out.width:
        grid.padding = (0, 0, 0, 0)
    # A pipe has no width, so nothing is folded to fit one.
    (out if out.is_terminal else Console(width=10_000)).print(grid)


def _plain_table(rows: Sequence[Sequence[str]], left: int) -> None:
    """rich takes a millisecond for each row."""
    columns = []
    for index, cells in enumerate(zip(*rows, strict=True)):
        texts = [printable(cell).replace("\n", " ") for cell in cells] if index < left else cells
        width = max(map(len, texts))
        columns.append([text.ljust(width) if index < left else text.rjust(width) for text in texts])
    sys.stdout.writelines("  ".join(row) + "\n" for row in zip(*columns, strict=True))


def print_json(value: Any) -> None:
    """Strict JSON: an unknown number must already be None."""
    sys.stdout.write(json.dumps(value, indent=2, allow_nan=False) + "\n")
