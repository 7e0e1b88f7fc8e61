"""The arguments of the commands that run a campaign."""

from pathlib import Path
from typing import Annotated

import typer

CampaignPath = Annotated[
    Path, typer.Argument(metavar="CAMPAIGN", help="A campaign file; `init` writes one.", show_default=False)
]
Survey = Annotated[
    Path | None,
    typer.Option(
        "--survey", metavar="DIR", help="The survey folder. By default surveys/NAME, after the campaign."
    ),
]
