"""The options that say what counts as covered and which APs to add, which `coverage` and `report` share."""

from pathlib import Path
from typing import Annotated

from collector import terminal
from collector.commands.model_options import option
from collector.errors import InputError
from collector.tables import read_aps
from fitting.floorplan.drawing import Ap, Xy

MinRssi = Annotated[float | None, option("--min-rssi", "DBM", "The signal that counts as covered; else -67.")]
MinRate = Annotated[float | None, option("--min-rate", "MBPS", "The PHY rate that counts as covered.")]
SecondAp = Annotated[
    float | None, option("--second-ap", "DBM", "Also require another AP at this level, to roam to.")
]
Area = Annotated[
    str | None,
    option("--area", "X,Y,X,Y...", "The floor in metres: two opposite corners, or a polygon's corners."),
]
Add = Annotated[int | None, option("--add", "N", "Place this many more APs.")]
Target = Annotated[float | None, option("--target", "SHARE", "Place the fewest APs that cover this: 0.95.")]
Candidates = Annotated[
    Path | None, option("--candidates", "FILE", "A table of the places where an AP can hang; else anywhere.")
]


def corners(text: str | None) -> list[Xy] | None:
    if text is None:
        return None
    try:
        numbers = [float(part) for part in text.replace(",", " ").replace(";", " ").split()]
    except ValueError:
        numbers = []
    if len(numbers) < 4 or len(numbers) % 2:
        raise InputError(
            f"--area {text}: write x and y of two opposite corners, such as 0,0,50,14, or of each corner of "
            "a polygon."
        )
    return list(zip(numbers[::2], numbers[1::2], strict=True))


def aps_in(path: Path | None) -> tuple[Ap, ...] | None:
    return None if path is None else read_aps(path, warn=terminal.warn)
