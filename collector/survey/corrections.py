"""`corrections.json`: what `edit` has changed, in order. Runs are read through it, and never rewritten."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from pydantic import Field

from collector.campaign.schema import Location
from collector.errors import InputError
from collector.survey import layout
from collector.survey.record import Stored

Values = dict[str, float | None]


@dataclass(frozen=True)
class Edit:
    """What to change of one location. None leaves a thing as it is."""

    distance_m: float | None = None
    walls: int | None = None
    floors: int | None = None
    x_m: float | None = None
    y_m: float | None = None
    floor: int | None = None
    height_m: float | None = None
    rename: str | None = None
    excluded: bool | None = None
    confirmed: bool = False  # its runs were made where it now stands, whatever they say

    @property
    def figures(self) -> Values:
        others = ("rename", "excluded", "confirmed")
        return {key: value for key, value in vars(self).items() if key not in others and value is not None}


class Correction(Stored):
    location: str  # as it was called until then
    rename: str | None = None
    merged: bool = False  # the new name was another location's, with no runs: only the runs move
    excluded: bool | None = None
    values: Values = Field(default_factory=dict)  # None takes a figure away
    listed: bool = False  # in the campaign, which goes on giving what `overrules` holds
    overrules: Values = Field(default_factory=dict)
    geometry: dict[str, float] | None = None  # where its runs were made, from then on

    @property
    def name(self) -> str:
        return self.rename or self.location

    def applied_to(self, place: Location) -> Location:
        if place.location != (self.name if self.merged else self.location):
            return place
        return with_values(place, self.name, self.values)


class _File(Stored):
    format: Literal[2] = 2
    corrections: list[Correction]


def with_values(place: Location, name: str, values: Values) -> Location:
    row = place.to_row() | values | {"location": name}
    return Location.model_validate({key: value for key, value in row.items() if value is not None})


def corrections_text(corrections: Sequence[Correction]) -> str:
    lines = ",\n".join(f"  {each.model_dump_json(exclude_defaults=True)}" for each in corrections)
    return f'{{"format": 2, "corrections": [\n{lines}\n]}}\n'


def read_corrections(folder: Path, at_least: int = 0) -> list[Correction]:
    """Damage is refused: without them the survey would go back, unsaid, to what was wrong."""
    path = folder / layout.CORRECTIONS
    try:
        content = json.loads(path.read_bytes()) if path.exists() else {"corrections": []}
        layout.refuse_newer(path, content)
        if len(corrections := _File.model_validate(content).corrections) >= at_least:
            return corrections
    except InputError:
        raise
    except (ValueError, RecursionError):
        pass
    raise InputError(
        f"{path} is damaged or missing, and it says which location each run belongs to. Put it back from a "
        f"copy. Or delete it and {layout.AGENDA}, run `collect`, and make the corrections again."
    )


def excluded_names(corrections: Sequence[Correction]) -> set[str]:
    names: set[str] = set()
    for each in corrections:
        excluded = each.location in names if each.excluded is None else each.excluded
        names -= {each.location, each.name}
        if excluded:
            names.add(each.name)
    return names


@dataclass
class Standing:
    """All that has been corrected of one location."""

    names: list[str]  # oldest first
    listed: bool = False
    values: Values = field(default_factory=dict)
    overrules: Values = field(default_factory=dict)


def standings(corrections: Sequence[Correction]) -> dict[str, Standing]:
    """By each location's present name."""
    found: dict[str, Standing] = {}
    for each in corrections:
        before = each.name if each.merged else each.location
        standing = found.pop(before, Standing([before]))
        found[each.name] = standing
        standing.names.append(each.name)
        standing.listed |= each.listed
        standing.values |= each.values
        standing.overrules |= each.overrules
    return found


def as_corrected(listed: Sequence[Location], corrections: Sequence[Correction]) -> dict[str, Location]:
    """A campaign's locations, by the names that it gives them, as the survey has them."""
    rows = {each.location: each for each in listed}
    corrected = {
        name: with_values(rows[name], standing.names[-1], standing.values)
        for name, standing in _matched(set(rows), corrections)
    }
    taken = {each.location for each in corrected.values()}
    return {
        name: corrected.get(name, row) for name, row in rows.items() if name in corrected or name not in taken
    }


def overruled(listed: Sequence[Location], corrections: Sequence[Correction]) -> Iterator[str]:
    """Figures that were changed in the campaign after they had been corrected, and so have no effect."""
    rows = {each.location: each.to_row() for each in listed}
    for name, standing in _matched(set(rows), corrections):
        for key, value in standing.values.items():
            if (given := rows[name].get(key)) not in (None, value, standing.overrules.get(key)):
                corrected = "taken away" if value is None else f"corrected to {value:g}"
                yield f"{key} of {standing.names[-1]} is {given:g}, but was {corrected}"


def _matched(names: set[str], corrections: Sequence[Correction]) -> Iterator[tuple[str, Standing]]:
    """The campaign may go on using a location's old name, or have followed the renaming."""
    listed = [each for each in standings(corrections).values() if each.listed]
    given_up = {each.names[0] for each in listed if each.names[0] != each.names[-1]}
    # A name that another location gave up is more likely still that one's, in the campaign.
    for standing in sorted(listed, key=lambda each: each.names[-1] in given_up):
        likely = standing.names if standing.names[-1] in given_up else reversed(standing.names)
        if name := next((each for each in likely if each in names), None):
            names.remove(name)
            yield name, standing
