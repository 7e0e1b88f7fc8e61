"""Text for the terminal."""

from collector.terminal.printing import err, error, note, out, print_json, printable, say, table, warn

__all__ = ["err", "error", "note", "out", "print_json", "printable", "say", "table", "warn"]
