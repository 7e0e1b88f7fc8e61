"""`run.json`: what is known of one run. Keys that a later release adds are ignored."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, PositiveInt, field_serializer, model_validator

from drivers.equipment.protocols import Load, Method, Occupancy, ReadBack
from drivers.equipment.setting import Setting

Outcome = Literal["heard", "silent", "failed"]
_ROUND = re.compile(r"round(\d+)_.*_(ch\d+|scan)_")


@dataclass(frozen=True)
class RunKey:
    """What tells one run from every other. Round 0 is a walk; the daemon counts from 1."""

    location: str
    spot: str
    setting: Setting | None  # a scan has none
    repeat: int = 1
    round: int = 0

    @property
    def stem(self) -> str:
        """The start of its folder's name: for people, and safe on any file system. It need not be unique."""
        setting = self.setting
        place = "_".join(_slug(name) for name in (self.location, self.spot) if name)
        when = f"round{self.round:06d}" if self.round else "at"
        if setting is None:
            return f"{when}_{place}_scan_r{self.repeat}"
        band, phy = "_6GHz" * (setting.band == 6), f"_{setting.phy}" if setting.phy else ""
        return (
            f"{when}_{place}{band}_ch{setting.channel}_{setting.bandwidth_mhz}MHz{phy}_{setting.tx_power_dbm}dBm"
            f"_r{self.repeat}"
        )

    @property
    def sweep(self) -> tuple[object, ...]:
        """The same for runs that differ only in power and repeat."""
        asked = self.setting.to_json() if self.setting else {}
        return self.location, self.spot, self.round, *(asked[key] for key in asked if key != "tx_power_dbm")

    @property
    def what(self) -> str:
        return str(self.setting or "scan")

    def to_json(self) -> dict[str, Any]:
        return {
            "location": self.location,
            "spot": self.spot,
            **(self.setting.to_json() if self.setting else {"method": "scan"}),
            "repeat": self.repeat,
            "round": self.round,
        }

    @classmethod
    def from_json(cls, row: Mapping[str, Any]) -> Self:
        asked = {each.name: row[each.name] for each in fields(Setting) if each.name in row}
        setting = Setting(**asked) if asked else None
        return cls(row["location"], row["spot"], setting, row["repeat"], row["round"])

    def __str__(self) -> str:
        repeat = f", repeat {self.repeat}" if self.repeat > 1 else ""
        place = f"location {self.location}" + (f", spot {self.spot}" if self.spot else "")
        return f"{f'round {self.round}, ' if self.round else ''}{place}, {self.what}{repeat}"


def round_of(name: str) -> int:
    """From a run folder's name, so that the daemon need not open every run."""
    return int(found[1]) if (found := _ROUND.match(name)) else 0


def fits_format_1(setting: Setting) -> bool:
    """That format knows no PHY, and takes every channel for one of 2.4 or 5 GHz."""
    return setting == Setting(setting.channel, setting.bandwidth_mhz, setting.tx_power_dbm)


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


class HeardBss(Stored):
    bssid: str
    ssid: str
    frequency_mhz: int
    rssi_dbm: list[int] = Field(min_length=1)  # one for each scan that heard it


class OtherNetworks(Stored):
    """All that is kept of the networks on one channel that the campaign does not list."""

    frequency_mhz: int
    count: int
    strongest_dbm: int


class ScanResult(Stored):
    scans: int
    ssids: list[str]  # the networks that were listened for
    frequencies_mhz: list[int] | None = None  # and the channels; None is all
    heard: list[HeardBss]
    others: list[OtherNetworks]
    stale: int  # entries of the adapter's cache that were left out


class RunRecord(Stored):
    format: Literal[1, 2] = 1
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
    method: Method | Literal["scan"] = "monitor"
    asked: Setting | None = None
    reported: ReadBack | None = None
    load: Load | None = None
    gain_db: float
    geometry: dict[str, float]  # as known at the time; campaign.json has the corrected figures
    corrections: int = Field(default=0, ge=0)  # how many the survey had by then: only later ones apply
    bssid: str | None = None
    station: str | None = None
    frames: FrameTally | None = None
    busy_share: float | None = None
    noise_dbm: float | None = None
    occupancy: dict[str, Occupancy] = Field(default_factory=dict)  # as the `ap` and the `laptop` found it
    versions: dict[str, str]
    warnings: list[str]
    frames_crc32: int = 0
    counts: Counts = Counts()
    scan: ScanResult | None = None

    @model_validator(mode="after")
    def _suits_its_method(self) -> Self:
        of_a_sweep = {each is not None for each in (self.asked, self.load, self.frames)}
        if of_a_sweep != {self.method != "scan"} or (self.scan is None) == (self.method == "scan"):
            raise ValueError("its keys are not those of its method")
        return self

    @field_serializer("asked")
    def _setting(self, asked: Setting | None) -> dict[str, Any] | None:
        return asked.to_json() if asked else None

    @property
    def rssi_dbm(self) -> float | None:
        """The mean; of a scan, the strongest AP's. None if nothing was heard."""
        if self.scan is None:
            return self.counts.mean_rssi_dbm
        return max((sum(each.rssi_dbm) / len(each.rssi_dbm) for each in self.scan.heard), default=None)

    @property
    def key(self) -> RunKey:
        return RunKey(self.location, self.spot, self.asked, self.repeat, self.round)
