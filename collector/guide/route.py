"""The locations that a sitting is to visit, in walking order."""

from collections.abc import Sequence
from difflib import get_close_matches

from collector.campaign import Campaign
from collector.errors import InputError
from collector.measuring.order import shuffled
from collector.survey.agenda import Agenda
from fitting.wording import listed


def route(campaign: Campaign, agenda: Agenda, only: Sequence[str]) -> list[str]:
    names = [each.location for each in agenda.planned]
    for name in only:
        if name in agenda.excluded:
            raise InputError(
                f"--location {name!r} is excluded from the survey. `edit --include` takes it back."
            )
        if name not in names:
            choices = listed(get_close_matches(name, names) or names, 12)
            cure = f"Choose from {choices}, or add it" if names else "Add it"
            raise InputError(f"{campaign.path}: --location {name!r} is not among the locations. {cure}.")
    return list(dict.fromkeys(only)) or shuffled(names, campaign.sweep.seed)
