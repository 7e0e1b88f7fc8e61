"""The options that every command which reads a SOURCE has."""

from pathlib import Path
from typing import Annotated

import typer

from collector.errors import InputError

Sources = Annotated[
    list[Path],
    typer.Argument(
        metavar="SOURCE",
        help="A survey or its campaign; a capture, an export or a log; a folder of those, with names like "
        "20Mhz10dBmpos7 or 3m; a table of runs or of measurements.",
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
        "--floor-plan",
        metavar="FILE",
        help="TOML, Ekahau .esx, OpenIntent or DXF: it gives distances and walls.",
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
    str | None,
    typer.Option("--bssid", metavar="MAC", help="Keep one BSSID: of a table, or of a capture's link."),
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
Aps = Annotated[
    Path | None, typer.Option("--aps", metavar="FILE", help="A table of APs: their positions and BSSIDs.")
]
Ap = Annotated[
    str | None, typer.Option("--ap", metavar="NAME", help="Keep one AP: by name, BSSID or column's header.")
]
Ssid = Annotated[str | None, typer.Option("--ssid", metavar="NAME", help="Keep the APs of one network.")]
ApAt = Annotated[
    str | None,
    typer.Option(
        "--ap-at", metavar="X,Y", help="The one AP's position, in the source's units; or X,Y,FLOOR."
    ),
]
Locate = Annotated[bool, typer.Option("--locate", help="Estimate the one AP's position from the readings.")]
MPerUnit = Annotated[
    float | None,
    typer.Option("--m-per-unit", metavar="F", help="The scale of coordinates in pixels or grid steps."),
]
Exclude = Annotated[
    list[str] | None, typer.Option("--exclude", metavar="LOCATION", help="Leave a location out. Repeatable.")
]
Sheet = Annotated[str | None, typer.Option("--sheet", metavar="NAME", help="The sheet of a workbook.")]
Encoding = Annotated[
    str | None,
    typer.Option("--encoding", metavar="NAME", help="Of tables that are not UTF-8, such as cp1250."),
]
NotHeard = Annotated[
    str | None,
    typer.Option(
        "--not-heard",
        metavar="VALUE",
        help="The number that stands for silence, or none; else it is guessed.",
    ),
]
UnsignedRssi = Annotated[bool, typer.Option("--unsigned-rssi", help="A table's RSSI lacks its minus.")]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]


def point(text: str | None) -> tuple[float, ...] | None:
    """`--ap-at` as x, y and perhaps a floor. With semicolons between them, commas are decimal."""
    if text is None:
        return None
    bare = text.strip("()[] ").replace("\u2212", "-")
    parts = bare.replace(",", ".").split(";") if ";" in bare else bare.replace(",", " ").split()
    try:
        numbers = tuple(map(float, parts))
    except ValueError:
        numbers = ()
    if len(numbers) not in (2, 3) or not all(abs(number) <= 1e7 for number in numbers):
        raise InputError(f"--ap-at {text}: write X,Y, such as 22,9.5.")
    return numbers


def column_map(pairs: list[str] | None) -> dict[str, str]:
    """`--column` as {our name: their header}."""
    mapping: dict[str, str] = {}
    for pair in pairs or ():
        name, _, header = (part.strip() for part in pair.partition("="))
        name = name.lower()
        if not (name and header):
            raise InputError(f"--column {pair}: write NAME=HEADER, such as --column 'rssi_dbm=Level'.")
        if mapping.get(name, header) != header or header in (mapping[key] for key in mapping if key != name):
            raise InputError(f"--column {pair}: that name or header is mapped already. Map each once.")
        mapping[name] = header
    return mapping
