import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from collector import terminal
from collector.campaign import load_campaign
from collector.checks.findings import Checklist, Finding
from collector.checks.recording.file import refuse_to_overwrite, write_recording
from collector.checks.recording.specimens import Specimens
from collector.checks.sequence import check_bench
from collector.commands.campaign_options import CampaignPath, Survey
from collector.commands.options import Json
from collector.guide.display import displaying
from collector.measuring.stopping import Stopped, stopping
from drivers.errors import EquipmentError
from fitting.wording import counted

_STYLES = {"ok": None, "warning": "yellow", "failed": "bold red", "skipped": "dim"}


def command(
    campaign_file: CampaignPath,
    survey: Survey = None,
    record: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Save what the equipment answers, with no secret or address, for a bug report.",
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Test every part of the bench, and say how to mend what fails. The AP's settings are not touched."""
    campaign = load_campaign(campaign_file)
    if record:
        refuse_to_overwrite(record)
    specimens = Specimens() if record else None
    checklist = Checklist((lambda name, finding: None) if as_json else _show, specimens)
    try:
        with stopping() as stopper, displaying(1, each_run=False) as display:
            ask = display.ask if sys.stdin and sys.stdin.isatty() else None
            check_bench(campaign, survey or campaign.survey, checklist, ask=ask, stopper=stopper)
    except Stopped as stop:
        terminal.note("\nStopped.")
        raise typer.Exit(stop.exit_code) from None
    if record and specimens:
        # Not the details, which name hosts and networks.
        statuses = {name: finding.status for name, finding in checklist.findings.items()}
        write_recording(record, campaign, statuses, specimens, terminal.note)
    failures, warnings = checklist.having("failed"), checklist.having("warning")
    if as_json:
        checks = [{"name": name} | asdict(finding) for name, finding in checklist.findings.items()]
        terminal.print_json({"format": 1, "ok": not failures, "checks": checks})
    if failures:
        raise EquipmentError(f"{counted(len(failures), 'check')} failed: {', '.join(failures)}.")
    if not as_json:
        but = f", with {counted(len(warnings), 'warning')}" if warnings else ""
        terminal.say(f"\nThe {'simulated ' * campaign.simulated}bench is ready{but}.")


def _show(name: str, finding: Finding) -> None:
    terminal.say(f"{finding.status:<8} {name:<16} {finding.detail}", style=_STYLES[finding.status])
    if finding.cure:
        terminal.say(f"{'':<8} {'-> cure':<16} {finding.cure}")
    sys.stdout.flush()
