"""Small pieces of the sentences that results and errors are told in."""

from collections.abc import Sequence


def listed(names: Sequence[str], most: int = 6, between: str = ", ") -> str:
    shown = between.join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def number(value: float | None, digits: int = 2) -> str:
    """A dash stands for a number that is not known."""
    return "-" if value is None or value != value else f"{value:z.{digits}f}"


def setting_name(bandwidth_mhz: float | None, tx_power_dbm: float | None, between: str = ", ") -> str:
    parts = ((bandwidth_mhz, "MHz"), (tx_power_dbm, "dBm"))
    return between.join(f"{value:g} {unit}" for value, unit in parts if number(value) != "-") or "-"


def parameter(name: str, value: float) -> str:
    """To the precision that its unit deserves."""
    return number(value, 4 if name.endswith("_per_m") else 2 if name.endswith(("_db", "_m")) else 3)
