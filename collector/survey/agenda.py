"""`campaign.json`: the places and settings of a survey, so that the folder needs no other file.

It holds nothing of the equipment's addresses or logins.
"""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field, field_serializer

from collector.campaign.examples import is_example
from collector.campaign.locations import as_table, geometry, located
from collector.campaign.schema import CENTRE, Location
from collector.errors import InputError
from collector.survey.corrections import Correction, as_corrected, excluded_names, read_corrections, standings
from collector.survey.layout import AGENDA, refuse_newer
from collector.survey.record import RunKey, Stored, fits_format_1
from drivers.equipment.protocols import Load
from drivers.equipment.scanning import USUAL_SCAN_S
from drivers.equipment.setting import Setting

if TYPE_CHECKING:
    import pandas as pd

    from collector.campaign import Campaign
    from fitting.floorplan.plan import FloorPlan


class Agenda(Stored):
    format: Literal[1, 2] = 1
    name: str = ""
    campaign_file: str | None = None  # its path from the survey folder
    walk: bool = False  # False while only the daemon has written here: rounds leave nothing to do
    locations: list[Location] = Field(default_factory=list)
    added: list[Location] = Field(default_factory=list)  # on the spot, so no campaign file lists them
    # No longer in the campaign, or passed on a walk: their runs count, and they leave nothing to do.
    retired: list[Location] = Field(default_factory=list)
    corrected_by: int = Field(default=0, ge=0)  # how many of the corrections the three lists hold
    corrections: list[Correction] = Field(default_factory=list, exclude=True)  # they have their own file
    settings: list[Setting] = Field(default_factory=list)
    scans: int = 0  # in each run; 0 in a sweep
    ssids: list[str] = Field(default_factory=list)
    joined_ssid: str | None = None  # kept while the campaign lists none, in range or not
    spots: list[str] = Field(default_factory=lambda: [""])
    repeats: int = 1
    load: Load = Load()
    beamwidths_deg: list[float] = Field(default_factory=list)
    ap_height_m: float | None = None
    floor_plan: dict[str, Any] | None = None

    @field_serializer("locations", "added", "retired")
    def _rows(self, locations: list[Location]) -> list[dict[str, Any]]:
        return [each.to_row() for each in locations]

    @field_serializer("settings")
    def _settings(self, settings: list[Setting]) -> list[dict[str, Any]]:
        return [each.to_json() for each in settings]

    @property
    def scanning(self) -> bool:
        return self.scans > 0

    @property
    def kept_ssids(self) -> list[str]:
        return self.ssids or ([self.joined_ssid] if self.joined_ssid else [])

    @property
    def run_s(self) -> float:
        """How long a run is expected to listen."""
        return self.scans * USUAL_SCAN_S or self.load.duration_s

    @property
    def excluded(self) -> set[str]:
        return excluded_names(self.corrections)

    @property
    def planned(self) -> list[Location]:
        return _without([*self.locations, *self.added], self.excluded)

    @property
    def known(self) -> list[Location]:
        return [*self.locations, *self.added, *self.retired]

    @cached_property
    def plan(self) -> FloorPlan | None:
        if self.floor_plan is None:
            return None
        from fitting.floorplan.plan import FloorPlan

        return FloorPlan.from_json(self.floor_plan)

    def table(self, locations: Sequence[Location]) -> pd.DataFrame:
        return geometry(locations, None if self.scanning else self.plan, scanning=self.scanning)

    def placed(self, locations: Sequence[Location]) -> dict[str, Location]:
        """With the distances and walls that follow from the rest."""
        plan = None if self.scanning else self.plan
        return {each.location: each for each in located(locations, plan, scanning=self.scanning)}

    def disagreements(self, locations: Sequence[Location]) -> list[str]:
        """With the floor plan. A figure that has been corrected is meant to differ."""
        if self.scanning or (plan := self.plan) is None:
            return []
        table = as_table(locations)
        for name, standing in standings(self.corrections).items():
            meant = [key for key in ("distance_m", "walls", "floors") if key in standing.values]
            table.loc[table["location"] == name, meant] = float("nan")
        return plan.disagreements(table)

    def runs_at(self, location: str, round: int = 0) -> Iterator[RunKey]:
        settings: Sequence[Setting | None] = [None] if self.scanning else self.settings
        for spot, setting, repeat in product(self.spots, settings, range(1, self.repeats + 1)):
            yield RunKey(location, spot, setting, repeat, round)

    def revised(self, campaign: Campaign, folder: Path, *, walk: bool) -> Agenda:
        """Short of a correction, the campaign has the last word on what it names. Nothing is forgotten."""
        listed = list(as_corrected(campaign.locations, self.corrections).values())
        named = {each.location for each in listed}
        plan = campaign.floor_plan.to_json(pictures=True) if campaign.floor_plan else None
        old = not (campaign.scanning or self.corrections) and all(map(fits_format_1, campaign.settings))
        return Agenda(
            format=1 if old and (plan is None or plan["format"] == 1) else 2,
            name=campaign.name,
            campaign_file=_path_from(folder, campaign.path),
            walk=walk or self.walk,
            locations=listed,
            added=_without(self.added, named),
            retired=_without([*self.retired, *self.locations], named),
            corrected_by=self.corrected_by,
            corrections=self.corrections,
            settings=list(campaign.settings),
            scans=campaign.capture.scans * campaign.scanning,
            ssids=campaign.ssids,
            joined_ssid=self.joined_ssid,
            spots=["" if spot == CENTRE else spot for spot in campaign.sweep.spots],
            repeats=campaign.sweep.repeats,
            load=campaign.load,
            beamwidths_deg=campaign.beamwidths_deg,
            ap_height_m=campaign.ap_height_m,
            floor_plan=plan,
        )

    def corrected(self, corrections: Sequence[Correction]) -> Agenda:
        """With more corrections."""
        lists = {key: dict(enumerate(getattr(self, key))) for key in ("locations", "added", "retired")}
        where = {each.location: (rows, index) for rows in lists.values() for index, each in rows.items()}
        for correction in corrections:
            if found := where.pop(correction.name if correction.merged else correction.location, None):
                if forgotten := where.get(correction.name):  # retired before it was ever measured
                    del forgotten[0][forgotten[1]]
                rows, index = where[correction.name] = found
                rows[index] = correction.applied_to(rows[index])
        every = [*self.corrections, *corrections]
        changes = {"format": 2, "corrections": every, "corrected_by": len(every)}
        changes |= {key: list(rows.values()) for key, rows in lists.items()}
        return self.model_copy(update=changes) if corrections else self

    def with_location(self, location: Location, *, planned: bool = True) -> Agenda:
        retired = _without(self.retired, {location.location})
        if planned:
            return self.model_copy(update={"added": [*self.added, location], "retired": retired})
        return self.model_copy(update={"retired": [*retired, location]})

    def without_added(self, name: str) -> Agenda:
        return self.model_copy(update={"added": _without(self.added, {name})})


def _path_from(folder: Path, campaign: Path) -> str | None:
    """Relative, so that the two can be moved together, and a shared survey names nobody's home."""
    try:
        path = Path(os.path.relpath(campaign.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return None
    return path if path.isprintable() and not is_example(campaign) else None


def _without(locations: Sequence[Location], names: set[str]) -> list[Location]:
    return [each for each in locations if each.location not in names]


def read_agenda(folder: Path) -> tuple[Agenda, bool]:
    """With its corrections, and whether it is sound. If not, each run remembers where it was made."""
    try:
        content = json.loads((folder / AGENDA).read_bytes())
        refuse_newer(folder / AGENDA, content)
        agenda, sound = Agenda.model_validate(content), True
    except InputError:
        raise
    except (FileNotFoundError, ValueError, RecursionError):
        agenda, sound = Agenda(), False
    corrections = read_corrections(folder, at_least=agenda.corrected_by)
    held = agenda.model_copy(update={"corrections": corrections[: agenda.corrected_by]})
    return held.corrected(corrections[agenda.corrected_by :]), sound
