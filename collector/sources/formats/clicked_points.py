"""What the heat-map tools share: points that were clicked on a picture, with no scale and no AP."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from collector.errors import InputError
from collector.tables.problems import Warn, listed
from drivers.frames import format_address, parse_address

HEADER = ["location", "x (px)", "y (px)", "bssid", "ssid", "frequency_mhz", "bandwidth_mhz", "rssi_dbm"]


def bssid_of(written: str) -> str:
    """Empty where the operating system withheld it."""
    try:
        return format_address(parse_address(written))
    except ValueError:
        return ""


def report_left_out(path: Path, kept: int, left_out: Mapping[str, Sequence[str]], warn: Warn) -> None:
    for reason, names in left_out.items():
        if names:
            warn(f"{path}: points that {reason} are left out: {listed(names)}.")
    if not kept:
        raise InputError(f"{path} has no point with a signal. Measure some, and save the survey again.")
