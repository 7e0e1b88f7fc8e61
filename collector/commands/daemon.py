import logging
from typing import Annotated

import typer

from collector.campaign import load_campaign
from collector.commands.campaign_options import CampaignPath, Survey
from collector.daemon.journal import logging_to_stderr
from collector.daemon.serving import serve
from collector.errors import InputError, SystemFailure
from collector.measuring.stopping import Stopped
from drivers.errors import EquipmentError

log = logging.getLogger(__name__)


def command(
    campaign_file: CampaignPath,
    survey: Survey = None,
    once: Annotated[bool, typer.Option("--once", help="Measure one round, as a timer wants.")] = False,
    rounds: Annotated[int | None, typer.Option(min=1, metavar="N", help="Stop after N rounds.")] = None,
) -> None:
    """Measure unattended rounds at a fixed place, and refit after each."""
    if once and rounds:
        raise InputError("--once means --rounds 1. Give only one of them.")
    with logging_to_stderr():
        try:
            campaign = load_campaign(campaign_file)
            serve(campaign, survey or campaign.survey, rounds=1 if once else rounds)
        except Stopped as stop:
            log.info("Stopped by %s", stop)
        except (InputError, EquipmentError, SystemFailure) as error:
            # Logged here so that the journal shows it as an error.
            log.error("%s", error)
            raise typer.Exit(2 if isinstance(error, InputError) else 1) from None
