"""Correcting a survey's locations. It needs no bench, and touches no run."""

from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path

from pydantic import ValidationError

from collector.campaign.locations import location_mistakes
from collector.campaign.mistakes import key_mistakes
from collector.campaign.schema import WALL_TYPE_PREFIX, Location
from collector.errors import InputError
from collector.survey.agenda import Agenda
from collector.survey.campaign_edits import listed_now
from collector.survey.corrections import Correction, Edit, Values, with_values
from collector.survey.progress import Progress
from collector.survey.reader import SurveyReader
from collector.survey.store import SurveyStore, open_survey
from fitting.wording import listed


def edit_survey(
    folder: Path, edits: Mapping[str, Edit], *, confirm_all: bool = False
) -> tuple[Progress, list[str]]:
    """The survey afterwards, and the present names of the locations that were corrected."""
    with open_survey(folder, simulated=SurveyReader(folder).simulated) as store:
        progress = Progress.read(SurveyReader(folder))
        confirmed = dict.fromkeys(progress.moves() if confirm_all else (), Edit(confirmed=True))
        return progress, correct(store, progress, confirmed | dict(edits))


def correct(store: SurveyStore, progress: Progress, edits: Mapping[str, Edit]) -> list[str]:
    """All of them, or none and an InputError. Returns the locations' present names."""
    if not edits:
        return []
    agenda = progress.agenda
    places = {each.location: each for each in progress.locations()}
    rows = listed_now(store.folder, agenda)
    corrections: list[Correction] = []
    edited: list[Location] = []
    for name, edit in edits.items():
        if name not in places:
            choices = listed(get_close_matches(name, places) or list(places), 12)
            cure = f"Choose from {choices}" if places else "It has none yet"
            raise InputError(f"{store.folder} has no location {name!r}. {cure}.")
        try:
            correction = _correction(progress, places, name, edit, rows)
            place = correction.applied_to(places[correction.name if correction.merged else name])
        except ValidationError as error:
            raise InputError(f"Location {name}: {key_mistakes(error, Location)[0]}") from None
        if any(place.location == other.location for other in edited):
            raise InputError(f"Two locations would be called {place.location!r}. Choose another name.")
        corrections.append(correction)
        edited.append(place)
    for mistake in location_mistakes(edited, agenda.plan, scanning=agenda.scanning):
        raise InputError(f"Location {mistake.removeprefix('locations: ')}")

    placed = agenda.placed(edited)
    for index, (correction, edit) in enumerate(zip(corrections, edits.values(), strict=True)):
        if edit.figures or edit.confirmed or correction.merged:
            corrections[index] = correction.model_copy(update={"geometry": placed[correction.name].figures})
    corrected = agenda.corrected(corrections)
    store.write_corrections(corrected)
    progress.follow(corrected, corrections)
    return [each.name for each in corrections]


def _correction(
    progress: Progress, places: Mapping[str, Location], name: str, edit: Edit, rows: Mapping[str, Location]
) -> Correction:
    agenda = progress.agenda
    new = name if edit.rename is None else with_values(places[name], edit.rename, {}).location
    if new != name and progress.has_data(new):
        raise InputError(
            f"There is a location {new!r} already, with runs of its own. Choose another name, "
            "or rename that one first."
        )
    merged = new != name and new in places
    place = places[new if merged else name]
    values = edit.figures | _outdated(place, edit, agenda)
    given = rows.get(place.location, place).to_row()
    return Correction(
        location=name,
        rename=new if new != name else None,
        merged=merged,
        excluded=edit.excluded,
        values=values,
        listed=any(each.location == place.location for each in agenda.locations),
        overrules={key: given[key] for key in values if key in given},
    )


def _outdated(place: Location, edit: Edit, agenda: Agenda) -> Values:
    """Figures that were typed for the old position would otherwise win over the new one."""
    plan, given = agenda.plan, edit.figures
    by_type = [key for key in place.to_row() if key.startswith(WALL_TYPE_PREFIX)]
    outdated = by_type if edit.walls not in (None, sum(place.wall_types.values())) else []
    moved = edit.x_m is not None or edit.y_m is not None
    if moved or (edit.floor is not None and plan and place.x_m is not None):
        outdated += ["distance_m", *(["walls", *by_type] if plan and plan.walls else [])]
    follows: Values = {}
    if edit.floor is not None and (plan or agenda.scanning):
        outdated.append("floors")
    elif edit.floor is not None and edit.floors is None:
        follows["floors"] = abs(edit.floor)  # with no plan, the AP is on floor 0
    return follows | {key: None for key in outdated if key in place.to_row() and key not in given}
