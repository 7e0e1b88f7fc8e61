"""The survey while the page is open: its plan, campaign and points, and every change to them."""

import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from typing import Any

import tomlkit

from collector.campaign import Campaign
from collector.campaign.examples import example
from collector.errors import InputError
from collector.files.floor_plans import read_floor_plan
from collector.measuring.sitting import Sitting, open_sitting
from collector.page import campaign_form, floors, forms, parts
from collector.page.board import Board
from collector.page.survey_files import SurveyFiles, with_our_picture_names
from collector.survey.corrections import Edit
from drivers.errors import EquipmentError
from fitting.floorplan.drawing import Ap
from fitting.floorplan.plan import FloorPlan

_SIMULATED_SCAN = forms.Equipment(method="scan", fields={"ssids": "sim-office, sim-guests, sim-sensors"})


class Desk:
    """Changes come from the server's threads. None is taken while the equipment is at work."""

    def __init__(self, files: SurveyFiles, board: Board, closing: ExitStack) -> None:
        self.files, self.board, self._closing = files, board, closing
        self.sitting: Sitting | None = None  # from the moment that there is a campaign
        self.warnings: dict[str, list[str]] = {}
        self.equipment_revision = 0
        self.busy = False
        self._lock = threading.Lock()
        self._plan = files.plan()
        self._draft: FloorPlan | None = None  # opened, and not saved until it has a scale
        self._plan_revision = 0
        self._interfaces = [] if files.simulated else _interfaces()
        if campaign := files.campaign():
            self._adopt(campaign, {})
            if self._plan is None and campaign.locations:  # whose coordinates are from the AP
                self._plan = FloorPlan(() if campaign.scanning else (Ap(0.0, 0.0),))
        elif files.simulated and self._plan is None:
            self._save(read_floor_plan(example("building-plan.toml")), self._document(_SIMULATED_SCAN))
        self._post_plan()
        self._post_equipment()
        self.post_points()

    @property
    def shown_plan(self) -> FloorPlan | None:
        return floors.overlaid(self._plan or FloorPlan(), self._draft) if self._draft else self._plan

    @contextmanager
    def changing(self, plan_revision: int | None = None, *, draft: bool = False) -> Iterator[None]:
        """`plan_revision` is the one that the tab saw. Only a `draft` change may meet an unscaled picture."""
        with self._lock:
            if self.busy:
                raise InputError("A measurement is under way. Let it end, or cancel it.")
            if plan_revision not in (None, self._plan_revision):
                raise InputError("The plan has just been changed in another tab. Look at it, and try again.")
            if self._draft and not draft:
                raise InputError("The picture has no scale yet. Set it first, or discard the picture.")
            yield

    def ready(self) -> Sitting:
        if self.sitting is None:
            raise InputError("The survey is not set up yet. Choose how to measure first.")
        return self.sitting

    def open_plan(self, opened: FloorPlan, *, scaled: bool) -> None:
        opened = with_our_picture_names(opened)
        with self.changing(draft=True):
            if scaled:
                self._save(floors.overlaid(self._plan or FloorPlan(), opened))
            self._draft = None if scaled else opened
            self._post_plan()

    def discard_draft(self) -> None:
        with self.changing(draft=True):
            self._draft = None
            self._post_plan()

    def draw(self, form: forms.Drawn) -> int:
        """Returns the plan's new revision."""
        with self.changing(form.revision):
            before = self._plan or FloorPlan()
            aps = [{key: value for key, value in ap.items() if value is not None} for ap in form.aps]
            tables = form.model_dump(exclude={"revision"}) | {"format": 2, "aps": aps}
            drawn = FloorPlan.from_json(tables, "The plan")
            plan = replace(
                drawn, pictures=before.pictures, material_kinds=before.material_kinds, name=before.name
            )
            self._save(plan, self._following_swept_ap(before, plan))
            self._post_plan()
            return self._plan_revision

    def move_floor(
        self, form: forms.OfFloor, move: floors.Move, *, gives_scale: bool = False, picture_only: bool = False
    ) -> None:
        """A picture that has just been opened moves alone. Otherwise the whole floor does, points and all."""
        with self.changing(form.revision, draft=True):
            plan, floor = self._plan or FloorPlan(), form.floor
            if self._draft and floor in floors.floors_of(self._draft):
                draft = floors.moved(self._draft, floor, move)
                if gives_scale:
                    scaled, draft = floors.split(draft, floor)
                    self._save(floors.overlaid(plan, scaled))
                self._draft = draft if floors.floors_of(draft) else None
            else:
                edits = {} if picture_only else self._points_moved(floor, move)
                self._save(floors.moved(plan, floor, move, picture_only=picture_only), edits=edits)
            self._post_plan()

    def equip(self, form: forms.Equipment) -> None:
        with self.changing():
            self._save(None, self._document(form))
            self.equipment_revision += 1
            self.board.post(checks=[])

    def correct(self, form: forms.Correction) -> None:
        with self.changing():
            sitting, name = self.ready(), form.location
            if form.rename not in (None, name) and sitting.is_taken(form.rename or ""):
                raise InputError(f"There is a point {form.rename!r} already. Choose another name.")
            place = form.place.model_dump() if form.place else {}
            sitting.correct({name: Edit(**place, rename=form.rename, excluded=form.excluded)})
            if form.rename:
                self.warnings[form.rename] = self.warnings.pop(name, [])
                self.board.post(last=form.rename if self.board["last"] == name else self.board["last"])
            self.post_points()

    def finish(self, *, remap: bool) -> None:
        """The equipment's work is over."""
        with self._lock:
            self.busy = False
            self.post_points(remap=remap, activity=None, turns=[])

    def post_points(self, *, remap: bool = True, **others: Any) -> None:
        points = parts.points_part(self.sitting, self.warnings) if self.sitting else []
        (self.board.post_data if remap else self.board.post)(points=points, **others)

    def _points_moved(self, floor: int, move: floors.Move) -> dict[str, Edit]:
        edits = {}
        for name, place in self.sitting.places().items() if self.sitting else ():
            if place.x_m is not None and place.y_m is not None and (place.floor or 0) == floor:
                x_m, y_m = move((place.x_m, place.y_m))
                edits[name] = Edit(x_m=x_m, y_m=y_m)
        return edits

    def _document(self, form: forms.Equipment) -> tomlkit.TOMLDocument:
        document = self.files.document()
        campaign_form.fill(document, form, simulated=self.files.simulated)
        return document

    def _following_swept_ap(self, before: FloorPlan, plan: FloorPlan) -> tomlkit.TOMLDocument | None:
        """A sweep names its AP, so the campaign must follow when that is renamed or gets company."""
        if self.sitting is None or self.sitting.campaign.scanning or not before.aps:
            return None
        names, now = ([ap.ap or ap.bssid for ap in each.aps] for each in (before, plan))
        name = self.sitting.campaign.ap.name
        index = names.index(name) if name in names else 0
        if len(now) < len(names) and names[index] not in now:
            raise InputError("That is the AP of the sweep. Drag it, or first choose another one or a scan.")
        if name in now or (name is None and len(now) == 1):
            return None
        return self._document(forms.Equipment(method="sweep", fields={"name": now[index]}))

    def _save(
        self,
        plan: FloorPlan | None,
        document: tomlkit.TOMLDocument | None = None,
        edits: Mapping[str, Edit] | None = None,
    ) -> None:
        with self.files.saving(plan, document):
            if campaign := self.files.campaign():
                self._adopt(campaign, edits or {})
        if plan is not None:
            self._plan = self.files.plan()
        if document is not None:
            self._post_equipment()
        self.post_points()

    def _adopt(self, campaign: Campaign, edits: Mapping[str, Edit]) -> None:
        if self.sitting:
            self.sitting.revise(campaign, edits)
            return
        self.sitting = self._closing.enter_context(open_sitting(campaign, self.files.folder))
        for caution in self.sitting.cautions():
            self.board.notify(caution, warning=True)

    def _post_plan(self) -> None:
        self._plan_revision += 1
        unscaled = floors.floors_of(self._draft) if self._draft else []
        self.board.post(plan=parts.plan_part(self.shown_plan, self._plan_revision, unscaled))

    def _post_equipment(self) -> None:
        campaign = self.sitting.campaign if self.sitting else None
        fields = campaign_form.fields_of(self.files.document().unwrap())
        self.board.post(
            equipment={
                "saved": campaign is not None,
                "method": "sweep" if campaign and not campaign.scanning else "scan",
                "fields": fields,
                "interfaces": self._interfaces,
            }
        )


def _interfaces() -> list[str]:
    """Those that have joined a network come first."""
    if sys.platform.startswith("linux"):
        from drivers.scan.interfaces import joined_networks

        with suppress(EquipmentError, OSError):
            joined = joined_networks()
            return sorted(joined, key=lambda name: joined[name] is None)
    return []
