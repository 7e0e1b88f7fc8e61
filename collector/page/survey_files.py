"""The campaign and the floor plan behind the page: ordinary files, and the only ones that it writes."""

import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import tomlkit

from collector.campaign import Campaign, load_campaign
from collector.campaign.schema import CampaignFile
from collector.errors import InputError
from collector.files.atomic import replacing, write_text
from collector.files.floor_plans import floor_plan_toml, read_floor_plan, write_floor_plan
from collector.files.owner import give_back
from collector.files.plans.pictures import file_name
from collector.files.text import read_text
from collector.survey.store import check_folder, writing_to
from fitting.floorplan.plan import FloorPlan

CAMPAIGN, PLAN = "campaign.toml", "plan.toml"
_OUR_PICTURE = re.compile(r"floor-+\d+(-\d+)?\.(png|jpg)")
_HEADING = "Written by `tmb-survey serve`. `tmb-survey collect THIS-FILE` goes on with the same survey."


@dataclass(frozen=True)
class SurveyFiles:
    campaign_path: Path
    folder: Path
    simulated: bool

    @classmethod
    def of_campaign(cls, path: Path, folder: Path | None) -> Self:
        campaign = load_campaign(path)
        check_folder(folder or campaign.survey, simulated=campaign.simulated)
        return cls(path, folder or campaign.survey, campaign.simulated)

    @classmethod
    def in_folder(cls, folder: Path, *, simulated: bool) -> Self:
        """A survey that holds its own campaign, or will."""
        if (folder / CAMPAIGN).is_file():
            return cls.of_campaign(folder / CAMPAIGN, folder)
        if check_folder(folder, simulated=simulated):
            raise InputError(
                f"{folder} was made with a campaign file. To go on with it: tmb-survey serve CAMPAIGN "
                f"--survey {folder}. To look at it: tmb-survey serve {folder}"
            )
        return cls(folder / CAMPAIGN, folder, simulated)

    def campaign(self) -> Campaign | None:
        return load_campaign(self.campaign_path) if self.campaign_path.is_file() else None

    def document(self) -> tomlkit.TOMLDocument:
        """The campaign as it is written, or as it would begin."""
        if self.campaign_path.is_file():
            return tomlkit.parse(read_text(self.campaign_path))
        return tomlkit.parse(f'# {_HEADING}\nformat = 1\nsurvey = "."\nfloor_plan = "{PLAN}"\n')

    def plan(self) -> FloorPlan | None:
        """With every AP, where a sweep's campaign keeps only its own."""
        path = self._plan_path(self.document())
        return _read(path) if path and path.is_file() else None

    def _plan_path(self, document: tomlkit.TOMLDocument) -> Path | None:
        named = {"floor_plan": str(document["floor_plan"])} if "floor_plan" in document else {}
        return CampaignFile.model_validate(named, context={"folder": self.campaign_path.parent}).floor_plan

    @contextmanager
    def saving(self, plan: FloorPlan | None, document: tomlkit.TOMLDocument | None) -> Iterator[None]:
        """Writes those that are given. If the block finds fault with them, both files are put back."""
        written = self.document() if document is None else document
        path = self._plan_path(written)
        if plan is not None and (path is None or path.suffix.lower() != ".toml"):
            path, document = self._unused_plan_path(), written  # another tool's file is never written over
            written["floor_plan"] = path.name
        before = {each: _content(each) for each in (self.campaign_path, path) if each}
        with writing_to(self.campaign_path.parent):
            _make_folder(self.campaign_path.parent)
            try:
                if plan is not None and path:
                    self._keep_original(path)
                    write_floor_plan(plan, path)
                if document is not None:
                    write_text(self.campaign_path, tomlkit.dumps(document))
                    give_back(self.campaign_path)
                yield
            except Exception:
                for each, content in before.items():
                    _put_back(each, content)
                raise
            finally:
                self._remove_unused_pictures()

    def _unused_plan_path(self) -> Path:
        stem = f"{self.campaign_path.stem}-plan"
        names = (f"{stem}{f'-{number}' * (number > 1)}.toml" for number in range(1, 10_000))
        return next(path for name in names if not (path := self.campaign_path.with_name(name)).exists())

    def _keep_original(self, path: Path) -> None:
        """A plan that somebody typed has comments and an order that ours would lose."""
        original = path.with_name(f"{path.name}.orig")
        if path.is_file() and not original.exists() and read_text(path) != floor_plan_toml(_read(path)):
            shutil.copyfile(path, original)
            give_back(original)

    def _remove_unused_pictures(self) -> None:
        """Each turn of a picture is a new file."""
        if (self.folder / PLAN).is_file() and self.campaign_path.parent == self.folder:
            text = "".join(read_text(each) for each in self.folder.glob(f"{PLAN}*"))
            for each in self.folder.iterdir():
                if _OUR_PICTURE.fullmatch(each.name) and each.name not in text:
                    each.unlink()


def with_our_picture_names(plan: FloorPlan) -> FloorPlan:
    """An upload's own name never becomes a path."""
    named = (replace(each, file=file_name(f"floor-{each.floor}", each.data or b"")) for each in plan.pictures)
    return replace(plan, pictures=tuple(named))


def _read(path: Path) -> FloorPlan:
    return read_floor_plan(path, warn=lambda told: None)  # the campaign's warnings hold these


def _content(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() else None


def _put_back(path: Path, content: bytes | None) -> None:
    if content is None:
        path.unlink(missing_ok=True)
    elif content != _content(path):
        with replacing(path) as scratch:
            scratch.write_bytes(content)
        give_back(path)


def _make_folder(folder: Path) -> None:
    for each in reversed([each for each in (folder, *folder.parents) if not each.exists()]):
        each.mkdir()
        give_back(each)
