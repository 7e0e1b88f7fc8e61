"""`run.json`: what is known of one run. Keys that a later release adds are ignored."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, PositiveInt, model_validator

from drivers.equipment.protocols import Load, ReadBack
from drivers.equipment.setting import Setting

Outcome = Literal["heard", "silent", "failed"]
_ROUND = re.compile(r"round(\d+)_.*_ch\d+_")


@dataclass(frozen=True)
class RunKey:
    """What tells one run from every other. Round 0 is a walk; the daemon counts from 1."""

    location: str
    spot: str
    setting: Setting
    repeat: int = 1
    round: int = 0

    @property
    def stem(self) -> str:
        """The start of its folder's name: for people, and safe on any file system. It need not be unique."""
        setting = self.setting
        place = "_".join(_slug(name) for name in (self.location, self.spot) if name)
        when = f"round{self.round:06d}" if self.round else "at"
        return (
            f"{when}_{place}_ch{setting.channel}_{setting.bandwidth_mhz}MHz_{setting.tx_power_dbm}dBm"
            f"_r{self.repeat}"
        )

    @property
    def sweep(self) -> tuple[object, ...]:
        """The same for runs that differ only in power and repeat."""
        return self.location, self.spot, self.round, self.setting.channel, self.setting.bandwidth_mhz

    def to_json(self) -> dict[str, Any]:
        return {
            "location": self.location,
            "spot": self.spot,
            **vars(self.setting),
            "repeat": self.repeat,
            "round": self.round,
        }

    @classmethod
    def from_json(cls, row: Mapping[str, Any]) -> Self:
        setting = Setting(row["channel"], row["bandwidth_mhz"], row["tx_power_dbm"])
        return cls(row["location"], row["spot"], setting, row["repeat"], row["round"])

    def __str__(self) -> str:
        repeat = f", repeat {self.repeat}" if self.repeat > 1 else ""
        place = f"location {self.location}" + (f", spot {self.spot}" if self.spot else "")
        return f"{f'round {self.round}, ' if self.round else ''}{place}, {self.setting}{repeat}"


def round_of(name: str) -> int:
    """From a run folder's name, so that the daemon need not open every run."""
    return int(found[1]) if (found := _ROUND.match(name)) else 0


def _slug(name: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:32] or "x"


class Stored(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    def to_text(self) -> str:
        """One key a line: readable, without a line for each number of a list."""
        items = self.model_dump(mode="json").items()
        return "{\n" + ",\n".join(f' "{key}": {json.dumps(value)}' for key, value in items) + "\n}\n"


class FrameTally(Stored):
    expected: int
    sent: int | None
    received: int | None
    captured: int  # different datagrams
    stored: int  # frames: a retry is one more, and an A-MSDU is one for several datagrams
    dropped: int | None


class Counts(Stored):
    """Frames that have a signal, counted by what a fit tells apart. Each field is a column."""

    rssi_dbm: list[int] = []
    phy: list[str | None] = []
    mcs: list[int | None] = []
    nss: list[int | None] = []
    bandwidth_mhz: list[int | None] = []
    packets: list[PositiveInt] = []

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        if len({len(column) for column in vars(self).values()}) > 1:
            raise ValueError("the columns differ in length")
        return self

    @property
    def mean_rssi_dbm(self) -> float | None:
        total = sum(rssi * packets for rssi, packets in zip(self.rssi_dbm, self.packets, strict=True))
        return total / sum(self.packets) if self.packets else None


class RunRecord(Stored):
    format: Literal[1] = 1
    run: str = ""  # its folder's name
    location: str
    spot: str
    repeat: int
    round: int
    outcome: Outcome
    reason: str | None
    simulated: bool
    started: str
    time_s: float
    asked: Setting
    reported: ReadBack | None
    load: Load
    gain_db: float
    geometry: dict[str, float]  # as known at the time; campaign.json has the corrected figures
    bssid: str | None
    station: str | None
    frames: FrameTally
    versions: dict[str, str]
    warnings: list[str]
    frames_crc32: int = 0
    counts: Counts

    @property
    def key(self) -> RunKey:
        return RunKey(self.location, self.spot, self.asked, self.repeat, self.round)
