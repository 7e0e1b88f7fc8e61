"""How a fault in a table is told: by file and row."""

import warnings
from collections.abc import Callable, Sequence

from collector.errors import InputError

Warn = Callable[[str], None]


def python_warning(message: str) -> None:
    """For callers that give no `warn` of their own."""
    warnings.warn(message, stacklevel=2)


def unheard(message: str) -> None:
    """For a second reading of a file, whose warnings were given the first time."""


def row_error(name: object, rows: Sequence[int], problem: str) -> InputError:
    """The problem is that of the first row. The others are listed, so that one edit mends them all."""
    rows = list(dict.fromkeys(rows))  # a wide table's row holds several readings
    others = f" See also {rows_named(rows[1:])}." if len(rows) > 1 else ""
    return InputError(f"{name}, row {rows[0]}: {problem}{others}")


def rows_named(rows: Sequence[int]) -> str:
    rows = list(dict.fromkeys(rows))
    return f"row{'s' * (len(rows) > 1)} {listed(rows)}"


def listed(items: Sequence[object], most: int = 5) -> str:
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(str(item) for item in items[:most]) + rest


def storable(name: object) -> str:
    """A file's name may hold bytes that are no UTF-8, which no table can store. They are spelt out."""
    return str(name).encode(errors="surrogateescape").decode(errors="backslashreplace")


def quoted(cell: str) -> str:
    return repr(cell if len(cell) <= 60 else f"{cell[:57]}...")
