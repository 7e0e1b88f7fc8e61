"""`campaign.json`: the places and settings of a survey, so that the folder needs no other file.

It holds nothing of the equipment's addresses or logins.
"""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field, field_serializer

from collector.campaign.schema import CENTRE, Location
from collector.errors import InputError
from collector.survey.layout import AGENDA, refuse_newer
from collector.survey.record import RunKey, Stored
from drivers.equipment.protocols import Load
from drivers.equipment.setting import Setting

if TYPE_CHECKING:
    from collector.campaign import Campaign
    from fitting.floorplan.plan import FloorPlan


class Agenda(Stored):
    format: Literal[1] = 1
    name: str = ""
    walk: bool = False  # False while only the daemon has written here: rounds leave nothing to do
    locations: list[Location] = Field(default_factory=list)
    added: list[Location] = Field(default_factory=list)  # on the spot, so no campaign file lists them
    retired: list[Location] = Field(default_factory=list)  # no longer in the campaign; their runs still count
    settings: list[Setting] = Field(default_factory=list)
    spots: list[str] = Field(default_factory=lambda: [""])
    repeats: int = 1
    load: Load = Load()
    beamwidths_deg: list[float] = Field(default_factory=list)
    ap_height_m: float | None = None
    floor_plan: dict[str, Any] | None = None

    @field_serializer("locations", "added", "retired")
    def _rows(self, locations: list[Location]) -> list[dict[str, Any]]:
        return [each.to_row() for each in locations]

    @property
    def planned(self) -> list[Location]:
        return [*self.locations, *self.added]

    @property
    def plan(self) -> FloorPlan | None:
        if self.floor_plan is None:
            return None
        from fitting.floorplan.plan import FloorPlan

        return FloorPlan.from_json(self.floor_plan)

    def runs_at(self, location: str, round: int = 0) -> Iterator[RunKey]:
        for spot, setting, repeat in product(self.spots, self.settings, range(1, self.repeats + 1)):
            yield RunKey(location, spot, setting, repeat, round)

    def revised(self, campaign: Campaign, *, walk: bool) -> Agenda:
        """The campaign has the last word on whatever it names, and nothing else is forgotten."""
        named = {each.location for each in campaign.locations}
        return Agenda(
            name=campaign.name,
            walk=walk or self.walk,
            locations=list(campaign.locations),
            added=_without(self.added, named),
            retired=_without([*self.retired, *self.locations], named),
            settings=list(campaign.settings),
            spots=["" if spot == CENTRE else spot for spot in campaign.sweep.spots],
            repeats=campaign.sweep.repeats,
            load=campaign.load,
            beamwidths_deg=campaign.beamwidths_deg,
            ap_height_m=campaign.ap_height_m,
            floor_plan=campaign.floor_plan.to_json(pictures=True) if campaign.floor_plan else None,
        )

    def with_location(self, location: Location) -> Agenda:
        return self.model_copy(update={"added": [*self.added, location]})


def _without(locations: Sequence[Location], names: set[str]) -> list[Location]:
    return [each for each in locations if each.location not in names]


def read_agenda(folder: Path) -> Agenda | None:
    """None if it is damaged or missing: each run remembers where it was made."""
    try:
        content = json.loads((folder / AGENDA).read_bytes())
        refuse_newer(folder / AGENDA, content)
        return Agenda.model_validate(content)
    except InputError:
        raise
    except (FileNotFoundError, ValueError, RecursionError):
        return None
