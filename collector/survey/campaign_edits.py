"""Whether the campaign has been edited since the survey last read it."""

from collections.abc import Iterator
from pathlib import Path

from collector.campaign import Campaign, load_campaign
from collector.campaign.schema import Location
from collector.errors import InputError
from collector.survey.agenda import Agenda
from collector.survey.corrections import as_corrected, overruled
from fitting.errors import FitError
from fitting.wording import listed

_PARTS = {
    "the floor plan": ("floor_plan",),
    "the runs to make": ("scanning", "settings", "spots", "repeats", "scans", "load"),
    "the networks to keep": ("ssids",),
    "the antennas": ("beamwidths_deg", "ap_height_m"),
}


def campaign_warnings(folder: Path, agenda: Agenda) -> list[str]:
    """Nothing if the campaign is no longer where it was: a survey does not need it."""
    if (path := _path(folder, agenda)) is None:
        return []
    try:
        campaign = load_campaign(path)
    except (InputError, FitError, OSError):
        changes, said = ["it can no longer be read"], []
    else:
        changes = list(_changes(agenda, agenda.revised(campaign, folder, walk=False)))
        said = overruled_warnings(campaign, agenda)
    warning = (
        f"{path} has been edited since the survey last read it: {listed(changes, 4, '; ')}. The survey goes "
        "by the earlier version until `collect` is run again. `edit` corrects a location without the bench."
    )
    return [warning] * bool(changes) + said


def overruled_warnings(campaign: Campaign, agenda: Agenda) -> list[str]:
    found = list(overruled(campaign.locations, agenda.corrections))
    warning = (
        f"In {campaign.path}, {listed(found, 4, '; ')}. A correction holds: "
        "give `edit` the figure that is right."
    )
    return [warning] * bool(found)


def listed_now(folder: Path, agenda: Agenda) -> dict[str, Location]:
    """What the campaign says today of each location, under the name that it has in the survey."""
    try:
        rows = load_campaign(path).locations if (path := _path(folder, agenda)) else ()
    except (InputError, FitError, OSError):
        return {}
    corrected = as_corrected(rows, agenda.corrections)
    return {corrected[each.location].location: each for each in rows if each.location in corrected}


def _path(folder: Path, agenda: Agenda) -> Path | None:
    if not agenda.campaign_file or not agenda.campaign_file.isprintable():
        return None
    path = (folder.resolve() / agenda.campaign_file).resolve()
    try:
        here = Path.cwd()
        return (path.relative_to(here) if path.is_relative_to(here) else path) if path.is_file() else None
    except OSError:
        return None


def _changes(before: Agenda, after: Agenda) -> Iterator[str]:
    old, new = ({each.location: each.figures for each in agenda.locations} for agenda in (before, after))
    for name in [each for each in old if each in new]:
        for key in old[name] | new[name]:
            if old[name].get(key) != new[name].get(key):
                was, now = (
                    f"{each[name][key]:g}" if key in each[name] else "not given" for each in (old, new)
                )
                yield f"{key} of {name} was {was} and is {now}"
    if gone := [name for name in old if name not in new]:
        yield f"it no longer lists {listed(gone)}"
    if added := [name for name in new if name not in old]:
        yield f"it adds {listed(added)}"
    for part, keys in _PARTS.items():
        if any(getattr(before, key) != getattr(after, key) for key in keys):
            yield f"it changes {part}"
