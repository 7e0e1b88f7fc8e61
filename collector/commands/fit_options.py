"""The options that `fit` and `report` share beyond their sources."""

from typing import Annotated

import typer

Band = Annotated[
    str | None, typer.Option("--band", metavar="GHZ", help="2.4, 5 or 6, where the data holds several bands.")
]
Breakpoint = Annotated[
    float | None,
    typer.Option(
        "--breakpoint", metavar="M", help="Where two-slope models change slope; else it is searched."
    ),
]
