"""The options that every command which reads a SOURCE has."""

from pathlib import Path
from typing import Annotated

import typer

from collector.errors import InputError

Sources = Annotated[
    list[Path],
    typer.Argument(
        metavar="SOURCE",
        help="A survey folder, a capture, a tshark export, a folder of those with names like "
        "20Mhz10dBmpos7, a table of runs or a table of measurements.",
        show_default=False,
    ),
]
Locations = Annotated[
    Path | None,
    typer.Option(
        "--locations", metavar="FILE", help="A table of the locations' distances, walls or x and y."
    ),
]
FloorPlan = Annotated[
    Path | None,
    typer.Option(
        "--floor-plan", metavar="FILE", help="A floor plan: distances and walls follow from x and y."
    ),
]
Bandwidth = Annotated[
    int | None, typer.Option("--bandwidth", metavar="MHZ", help="The bandwidth, where the input gives none.")
]
TxPower = Annotated[
    float | None, typer.Option("--tx-power", metavar="DBM", help="The TX power, where the input gives none.")
]
Frequency = Annotated[
    float | None,
    typer.Option("--frequency", metavar="MHZ", help="The frequency, where the input gives none; else 5180."),
]
Columns = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="NAME=HEADER", help="Read a foreign header as one of ours. Repeatable."),
]
Bssid = Annotated[
    str | None, typer.Option("--bssid", metavar="MAC", help="The AP of the link to keep from captures.")
]
Station = Annotated[
    str | None,
    typer.Option("--station", metavar="MAC", help="The station of the link to keep from captures."),
]
Beamwidth = Annotated[
    list[float] | None,
    typer.Option(
        "--beamwidth",
        metavar="DEG",
        help="An antenna's vertical beamwidth, to allow for its pattern: the AP's, then the laptop's.",
    ),
]
ApHeight = Annotated[
    float | None, typer.Option("--ap-height", metavar="M", help="The AP's height, for --beamwidth.")
]
Redecode = Annotated[
    bool, typer.Option("--redecode", help="Decode a survey's raw captures again, in place of its frames.")
]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]


def column_map(pairs: list[str] | None) -> dict[str, str]:
    """`--column` as {our name: their header}."""
    mapping: dict[str, str] = {}
    for pair in pairs or ():
        name, _, header = (part.strip() for part in pair.partition("="))
        if not (name and header):
            raise InputError(f"--column {pair}: write NAME=HEADER, such as --column 'rssi_dbm=Level'.")
        if mapping.get(name, header) != header or header in (mapping[key] for key in mapping if key != name):
            raise InputError(f"--column {pair}: that name or header is mapped already. Map each once.")
        mapping[name] = header
    return mapping
