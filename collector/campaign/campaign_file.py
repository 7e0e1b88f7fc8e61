"""Reading a campaign file, with the locations and the floor plan that it names."""

from __future__ import annotations

import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError

from collector.campaign.conflicts import conflicts, unused_keys
from collector.campaign.locations import location_mistakes, read_location_table
from collector.campaign.mistakes import key_mistakes, syntax_mistake
from collector.campaign.schema import (
    FORMAT,
    Ap,
    CampaignFile,
    Capture,
    Daemon,
    Location,
    Login,
    Simulation,
    Sweep,
    Traffic,
)
from collector.errors import InputError
from collector.files.text import Decoded, decode, read_bytes
from drivers.equipment.protocols import Load
from drivers.equipment.setting import Setting
from drivers.equipment.ssid import EVERY_SSID, ssid_text
from fitting.wording import listed

if TYPE_CHECKING:
    from fitting.floorplan.plan import FloorPlan

_MISTAKES_SHOWN = 10


@dataclass(frozen=True)
class Campaign:
    path: Path
    survey: Path  # the folder to use when none is asked for
    ap: Ap
    traffic: Traffic
    capture: Capture
    sweep: Sweep
    daemon: Daemon
    simulation: Simulation
    locations: tuple[Location, ...]  # as written: the floor plan has not filled anything in
    floor_plan: FloorPlan | None  # a sweep's holds the swept AP alone
    warnings: tuple[str, ...] = ()  # from reading its files

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def simulated(self) -> bool:
        return self.ap.kind == "simulated"

    @property
    def scanning(self) -> bool:
        return self.capture.method == "scan"

    @property
    def ssids(self) -> list[str]:
        """The networks that a scan is to keep, as a scanner writes their names."""
        given = self.capture.ssids if self.scanning else None
        return [each if each == EVERY_SSID else ssid_text(each.encode()) for each in given or ()]

    @property
    def load(self) -> Load:
        return Load(self.traffic.duration_s, self.traffic.rate_mbps, self.traffic.datagram_bytes)

    @property
    def settings(self) -> tuple[Setting, ...]:
        """A scan has none: it takes the APs as they are."""
        sweep = self.sweep
        every = product(sweep.channels, sweep.bandwidths_mhz, sweep.tx_power_dbm)
        return () if self.scanning else tuple(Setting(*each, sweep.band or 0, sweep.phy) for each in every)

    @property
    def gain_db(self) -> float:
        """Antenna gains less cable losses, at both ends. Of a scan's, only the laptop's is known."""
        ends = (self.capture,) if self.scanning else (self.ap, self.capture)
        return sum(end.antenna_gain_dbi - end.cable_loss_db for end in ends)

    @property
    def ap_height_m(self) -> float | None:
        if self.ap.height_m is None and self.floor_plan and len(self.floor_plan.aps) == 1:
            return self.floor_plan.ap_height_m
        return self.ap.height_m

    @property
    def beamwidths_deg(self) -> list[float]:
        return [
            end.beamwidth_deg for end in (self.ap, self.capture) if end.beamwidth_deg and not self.scanning
        ]

    @property
    def server_login(self) -> Login | None:
        """Where the iperf3 server is started, or None if it is running already."""
        if self.traffic.start == "ap":
            return self.ap
        ssh = self.traffic.ssh
        return ssh.model_copy(update={"host": ssh.host or self.traffic.server}) if ssh else None


def load_campaign(path: Path | str) -> Campaign:
    """Raises InputError with every mistake found, each with its key and its cure."""
    path = Path(path)
    if not path.exists():
        raise InputError(f"{path}: there is no such campaign file. `tmb-survey init` writes one to edit.")
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the campaign file, and a survey folder with --survey.")
    saved = decode(read_bytes(path), str(path))
    content = _parse(path, saved)
    table = content.pop("locations") if isinstance(content.get("locations"), str) else None
    try:
        file = CampaignFile.model_validate(content, context={"folder": path.absolute().parent})
    except ValidationError as error:
        raise _refusal(path, key_mistakes(error)) from None

    scanning = file.capture.method == "scan"
    warnings = [f"{path}: {warning}" for warning in unused_keys(file)]
    plan = _floor_plan(path, file.floor_plan, warnings.append) if file.floor_plan else None
    if plan and not scanning:
        plan = _seen_from_swept_ap(path, plan, file.ap.name)
    if saved.guessed and not repr(content).isascii():
        warnings.append(
            f"{path} is not UTF-8, so it was read as Windows-1252. "
            "If a name or a note is misspelt, save it as UTF-8."
        )
    if table is None:
        locations = tuple(file.locations)
    else:
        table_path = _existing(path, "locations", path.parent / table.replace("\\", "/"))
        locations = read_location_table(table_path, warnings.append)
    mistakes = [*conflicts(file), *location_mistakes(locations, plan, scanning=scanning)]
    if file.daemon.location not in (None, *(each.location for each in locations)):
        mistakes.append(f"daemon.location: {file.daemon.location!r} is not among the locations. Add it.")
    if mistakes:
        raise _refusal(path, mistakes)

    traffic = file.traffic
    if traffic.start == "ap" and not traffic.server:
        traffic = traffic.model_copy(update={"server": file.ap.host})
    campaign = Campaign(
        path=path,
        survey=file.survey or Path("surveys", path.stem),
        ap=file.ap,
        traffic=traffic,
        capture=file.capture,
        sweep=file.swept,
        daemon=file.daemon,
        simulation=file.simulation.model_copy(update={"site": file.site}),
        locations=locations,
        floor_plan=plan,
        warnings=tuple(warnings),
    )
    if campaign.beamwidths_deg:
        if campaign.ap_height_m is None:
            raise _refusal(path, ["ap.height_m is missing, and beamwidth_deg needs it. Give it in metres."])
        if flat := [each.location for each in locations if each.height_m is None]:
            raise _refusal(
                path, [f"locations: {flat[0]!r} has no height_m, and beamwidth_deg needs it. Give it."]
            )
    return campaign


def _parse(path: Path, saved: Decoded) -> dict[str, Any]:
    try:
        content = tomllib.loads(saved.text)
    except tomllib.TOMLDecodeError as error:
        raise _refusal(path, [syntax_mistake(error, saved)]) from None
    except (RecursionError, ValueError):
        raise _refusal(path, ["a value is too long or too deeply nested. Shorten it."]) from None
    if "walls" in content:
        raise InputError(f"{path} is a floor plan. Give a campaign, and name the plan in its key floor_plan.")
    if type(content.get("format")) is int and content["format"] > FORMAT:
        newer = f"format is {content['format']}, and this release reads {FORMAT}. Upgrade tmb-survey."
        raise _refusal(path, [newer])
    return content


def _floor_plan(campaign: Path, path: Path, warn: Callable[[str], None]) -> FloorPlan:
    from collector.files.floor_plans import read_floor_plan

    return read_floor_plan(_existing(campaign, "floor_plan", path), warn=warn)


def _seen_from_swept_ap(campaign: Path, plan: FloorPlan, name: str | None) -> FloorPlan:
    named = {each.ap or each.bssid: each for each in plan.aps}
    if name in named:
        return plan.seen_from(named[name])
    if len(named) > 1 or (name and any(named)):
        state = f"{name!r} is not on the floor plan" if name else "is missing, and the plan has several APs"
        raise _refusal(campaign, [f"ap.name {state}. Give the one to sweep: {listed(list(named), 12)}."])
    return plan


def _existing(campaign: Path, key: str, path: Path) -> Path:
    if not path.is_file():
        raise _refusal(
            campaign, [f"{key}: there is no file {path}. Give its path from the campaign's folder."]
        )
    return path


def _refusal(path: Path, mistakes: list[str]) -> InputError:
    lines = [f"{path}: {mistake}" for mistake in mistakes[:_MISTAKES_SHOWN]]
    if len(mistakes) > _MISTAKES_SHOWN:
        lines.append(f"... and {len(mistakes) - _MISTAKES_SHOWN} more.")
    return InputError("\n".join(lines))
