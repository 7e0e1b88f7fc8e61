import shlex
from pathlib import Path
from typing import Annotated

import typer

from collector import terminal
from collector.campaign import load_campaign
from collector.campaign.examples import example
from collector.commands.options import Json
from collector.guide.collecting import collect
from collector.measuring.stopping import Stopped
from collector.survey import layout
from collector.survey.observations import read_observations
from collector.survey.results import save_fit, save_report
from collector.terminal.fit_summary import print_fit


def command(
    survey: Annotated[Path, typer.Option(metavar="DIR", help="The survey folder.")] = Path("demo-survey"),
    as_json: Json = False,
) -> None:
    """Survey a simulated office, fit it and write its report. It needs no radio and no root."""
    terminal.note("This is a simulation: the office, the AP and every frame are made up.", style="bold")
    try:
        collect(load_campaign(example("simulated.toml")), survey, each_run=False)
    except Stopped as stop:
        raise typer.Exit(stop.exit_code) from None
    terminal.note("")
    observations = read_observations(survey, timeline=True)
    fitted = save_fit(survey, observations)
    if as_json:
        terminal.print_json(fitted.to_json())
    else:
        print_fit(fitted)
    save_report(survey, observations, fitted)
    terminal.note(
        f"\nThe report of this simulated survey is {survey / layout.REPORT}. Next:\n"
        f"  tmb-survey predict --fit {shlex.quote(str(survey / layout.FIT))} --distance 12 --walls 2\n"
        "  tmb-survey serve --simulated    survey a simulated building by clicking on its floor plan\n"
        "  tmb-survey init                 write a campaign for your own equipment"
    )
