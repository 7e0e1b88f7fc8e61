from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import typer

from collector import terminal
from collector.commands.options import Json
from collector.sources.meaning import survey_meant
from collector.survey.record import RunKey
from collector.survey.status import STATES, survey_status
from fitting.wording import counted, number

_FAILURES_SHOWN = _APS_SHOWN = 20


def command(
    survey: Annotated[Path, typer.Argument(metavar="SURVEY", help="A survey folder.", show_default=False)],
    as_json: Json = False,
) -> None:
    """Show what is measured, silent, failed and still to do, and where to measure next."""
    survey = survey_meant(survey)
    status = survey_status(survey)
    if as_json:
        terminal.print_json(status)
    else:
        _print_status(survey, status)
    for warning in status["warnings"]:
        terminal.warn(warning)


def _print_status(survey: Path, status: dict[str, Any]) -> None:
    totals = (
        f"{count:,} {state.replace('_', ' ')}"
        for state, count in status["runs"].items()
        if count or state in STATES
    )
    terminal.say(
        f"{'Simulated survey' if status['simulated'] else 'Survey'} {survey}: {', '.join(totals)}",
        style="bold",
    )
    scan = status["method"] == "scan"
    if status["method"] == "station":
        terminal.say("It is measured by polling the link, with no monitor.")
    if status["rounds"]:
        terminal.say(f"{counted(status['rounds'], 'round')} of the daemon.")
    if status["last_run_time_s"] is not None and not status["simulated"]:
        terminal.say(
            f"The last run began on {datetime.fromtimestamp(status['last_run_time_s']):%Y-%m-%d at %H:%M}."
        )
    if status["locations"]:
        terminal.say()
        terminal.table(
            (
                "location",
                "heard",
                "silent",
                "failed",
                "to do",
                "strongest AP, dBm" if scan else "mean RSSI, dBm",
            ),
            [
                (
                    row["location"] + " (excluded)" * row["excluded"],
                    *(f"{row[state]:,}" for state in STATES),
                    number(row["rssi_dbm"], 1),
                )
                for row in status["locations"]
            ],
        )
    if aps := sorted(status["aps"], key=lambda ap: -ap["locations_heard"]):
        terminal.say()
        terminal.table(
            ("AP", "SSID", "MHz", "heard at", "strongest, dBm"),
            [
                (
                    ap["ap"],
                    ap["ssid"],
                    str(ap["frequency_mhz"]),
                    f"{ap['locations_heard']:,}",
                    number(ap["strongest_dbm"], 1),
                )
                for ap in aps[:_APS_SHOWN]
            ],
        )
        if aps[_APS_SHOWN:]:
            terminal.say(f"--json has {counted(len(aps) - _APS_SHOWN, 'more AP')}.")
    if failed := status["failed"]:
        which = f", the last {_FAILURES_SHOWN} (--json has them all)" if len(failed) > _FAILURES_SHOWN else ""
        terminal.say(f"\nFailed{which}", style="bold")
        for run in failed[-_FAILURES_SHOWN:]:
            terminal.say(f"  {RunKey.from_json(run)}, {counted(run['attempts'], 'attempt')}: {run['reason']}")
    if advice := status["advice"]:
        terminal.say(f"\n{advice['summary']}\n{advice['suggestion']}")
