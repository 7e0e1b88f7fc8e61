"""Text for the terminal."""

from collector.terminal.printing import (
    err,
    error,
    note,
    out,
    print_json,
    printable,
    say,
    table,
    warn,
    warn_of,
)
from collector.terminal.waiting import progress

__all__ = [
    "err",
    "error",
    "note",
    "out",
    "print_json",
    "printable",
    "progress",
    "say",
    "table",
    "warn",
    "warn_of",
]
