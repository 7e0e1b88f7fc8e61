"""Starting the daemon, and stopping it."""

import logging
from pathlib import Path

from collector.campaign import Campaign
from collector.daemon.notifying import notifying
from collector.daemon.refitting import refitting
from collector.daemon.rounds import Rounds, fixed_place, patience_s
from collector.errors import InputError
from collector.measuring.stopping import stopping
from collector.survey.corrections import as_corrected
from collector.survey.reader import SurveyReader
from collector.survey.resuming import held_method, revised_agenda
from collector.survey.store import open_survey

log = logging.getLogger(__name__)


def serve(campaign: Campaign, folder: Path, *, rounds: int | None = None) -> None:
    """Measures that many rounds, or until a signal raises `Stopped`."""
    listed = fixed_place(campaign)
    with stopping() as stopper, open_survey(folder, simulated=campaign.simulated) as store:
        reader = SurveyReader(folder)
        agenda = revised_agenda(reader, campaign, walk=False)
        place = as_corrected(campaign.locations or [listed], agenda.corrections).get(listed.location, listed)
        if place.location in agenda.excluded:
            raise InputError(
                f"{folder}: location {place.location} is excluded. `edit --include` takes it back."
            )
        place = agenda.placed([place])[place.location]
        store.write_agenda(agenda)
        kind = "simulated rounds" if campaign.simulated else "rounds"
        log.info("Measuring %s at location %s into %s", kind, place.location, folder)
        for warning in campaign.warnings:
            log.warning("%s", warning)
        with notifying(patience_s(campaign)) as notifier, refitting(folder) as refitter:
            try:
                Rounds(campaign, place, agenda, store, stopper, notifier, refitter, held_method(reader)).run(
                    rounds
                )
            finally:
                notifier.send("STOPPING=1")
