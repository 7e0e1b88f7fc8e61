"""The tables of a campaign file. A key's description is its cure: an error says "Give <description>"."""

import os
import unicodedata
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    Strict,
    StringConstraints,
    ValidationInfo,
    model_validator,
)

from collector.files.owner import home
from drivers.equipment.setting import BANDS, USUAL_CHANNEL, widths_mhz

FORMAT = 1
CENTRE = "centre"
NEAREST_M, FARTHEST_M = 0.001, 100_000
WALL_TYPE_PREFIX = "walls_"
_CREDENTIALS = "$CREDENTIALS_DIRECTORY/"

T = TypeVar("T")


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _several(value: Any) -> Any:
    return tuple(value) if isinstance(value, list | tuple) else (value,)


def _distinct(values: tuple[T, ...]) -> tuple[T, ...]:
    for index, value in enumerate(values):
        if value in values[:index]:
            raise ValueError(f"lists {value!r} twice. Keep one")
    return values


def _label(value: Any) -> Any:
    # Accents are composed, as the reader of tables does, so that a name is the same name in both.
    return unicodedata.normalize("NFC", str(value)) if type(value) in (int, str) else value


def _band(value: Any) -> Any:
    """As people write it: 5, 2.4, "2.4" or "6 GHz"."""
    written = str(value).lower().removesuffix("ghz").strip().removesuffix(".0")
    return next((band for band in BANDS if str(band) == written), value)


def _path(value: Any, info: ValidationInfo) -> Any:
    if not isinstance(value, str) or not value or not value.isprintable():
        return None if value is None else False  # refused by its type, so a pasted key is never echoed
    if value.startswith(_CREDENTIALS):
        value = os.path.expandvars(value)
    if value.startswith("~/"):
        return home() / value[2:]
    # A campaign written on Windows is run on Linux.
    return Path((info.context or {}).get("folder", "")) / value.replace("\\", "/")


_AnyCase = BeforeValidator(lambda value: value.lower() if isinstance(value, str) else value)
Whole = Annotated[int, BeforeValidator(_whole)]
Several = Annotated[tuple[T, ...], BeforeValidator(_several), Field(min_length=1), AfterValidator(_distinct)]
File = Annotated[Path, Strict(), BeforeValidator(_path)]
Label = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1, max_length=100, pattern=r"^[^\x00-\x1f\x7f]+$"),
    BeforeValidator(_label),
]
Host = Annotated[str, Field(pattern=r"^[A-Za-z0-9_:][A-Za-z0-9_.:%-]*$", max_length=253)]
Interface = Annotated[str, Field(pattern=r"^[^\s/:]{1,15}$")]
Metres = Annotated[float, Field(ge=-1e7, le=1e7)]
Port = Annotated[Whole, Field(ge=1, le=65535, description="a port from 1 to 65535")]
Switch = Annotated[bool, Field(description="true or false, without quotes")]
Gain = Annotated[float, Field(ge=-30, le=40, description="the antenna's gain in dBi, from -30 to 40")]
Loss = Annotated[float, Field(ge=0, le=100, description="the loss in dB as a positive number, up to 100")]
_BEAMWIDTH = "the antenna's vertical 3 dB beamwidth in degrees, above 0 and up to 180"
_HOST = "a host name or an IP address alone, in quotes"


class Section(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", strict=True, allow_inf_nan=False, hide_input_in_errors=True
    )


class Login(Section):
    host: Host | None = Field(default=None, description=_HOST)
    port: Port = 22
    user: str = Field(default="root", pattern=r"^[^\s:]+$", description='a user name, such as "root"')
    key_file: File | None = Field(default=None, description="the path of a private key, in quotes")
    agent: Switch = False
    password_env: str | None = Field(
        default=None,
        pattern=r"^[A-Za-z_][A-Za-z0-9_]*$",
        description='the name of an environment variable, such as "AP_PASSWORD", and not the password',
    )
    password_credential: str | None = Field(
        default=None,
        pattern=r"^[A-Za-z0-9_][A-Za-z0-9_.-]*$",
        description='the name of a systemd credential, such as "ssh-password", and not the password',
    )
    known_hosts: File | None = Field(default=None, description="the path of a known_hosts file, in quotes")
    host_key: str | None = Field(
        default=None,
        pattern=r"^(SHA256:[A-Za-z0-9+/]{43}=?|(ssh|ecdsa)-\S+ [A-Za-z0-9+/]+=*( .*)?)$",
        description='a fingerprint ("SHA256:...") or a public key ("ssh-ed25519 AAAA...")',
    )
    allow_sha1: Switch = False


class Ap(Login):
    kind: Annotated[Literal["openwrt", "manual", "simulated"], _AnyCase] = Field(
        default="openwrt", description='"openwrt", "manual" or "simulated"'
    )
    name: Label | None = Field(default=None, description="its name among the APs of the floor plan")
    radio: str | None = Field(
        default=None, pattern=r"^[A-Za-z0-9_]+$", description='a radio such as "radio0"'
    )
    country: Annotated[str, StringConstraints(to_upper=True, pattern=r"^([A-Za-z]{2}|00)$")] | None = Field(
        default=None, description='two letters, such as "DE"'
    )
    lease_s: Whole | None = Field(default=None, ge=10, le=3600, description="whole seconds, from 10 to 3600")
    height_m: Metres | None = Field(default=None, description="a number of metres")
    antenna_gain_dbi: Gain = 0.0
    cable_loss_db: Loss = 0.0
    beamwidth_deg: float | None = Field(default=None, gt=0, le=180, description=_BEAMWIDTH)


class Traffic(Section):
    server: Host | None = Field(default=None, description=_HOST)
    port: Port = 5201
    start: Annotated[Literal["running", "ssh", "ap"], _AnyCase] = Field(
        default="running", description='"running", "ssh" or "ap"'
    )
    ssh: Login | None = Field(default=None, description="a table [traffic.ssh]")
    duration_s: Whole = Field(default=10, ge=1, le=3600, description="whole seconds, from 1 to 3600")
    rate_mbps: float = Field(default=1.0, ge=0.01, le=1000, description="Mbit/s, from 0.01 to 1000")
    datagram_bytes: Whole = Field(
        default=1470, ge=200, le=1472, description="from 200 to 1472 bytes, so that a datagram is one frame"
    )


class Capture(Section):
    method: Annotated[Literal["auto", "monitor", "station", "scan"], _AnyCase] = Field(
        default="auto", description='"auto", "monitor", "station" or "scan"'
    )
    ssids: Several[Annotated[str, Field(min_length=1, max_length=128)]] | None = Field(
        default=None, description='a list of networks\' names, such as ["office", "guests"], or "*" for all'
    )
    scans: Whole = Field(default=3, ge=1, le=100, description="a whole number from 1 to 100")
    interface: Interface | None = Field(
        default=None, description='an interface that `iw dev` lists, such as "wlan0"'
    )
    second_adapter: Interface | None = Field(default=None, description="an interface that `iw dev` lists")
    antenna_gain_dbi: Gain = 0.0
    cable_loss_db: Loss = 0.0
    beamwidth_deg: float | None = Field(default=None, gt=0, le=180, description=_BEAMWIDTH)


class Sweep(Section):
    band: Annotated[float, BeforeValidator(_band), Field(gt=0)] | None = Field(
        default=None, description="2.4, 5 or 6"
    )
    phy: Annotated[Literal["ht", "vht", "he", "eht"], _AnyCase] | None = Field(
        default=None, description='"ht", "vht", "he" or "eht"'
    )
    channels: Several[Whole] = Field(default=(36,), description="a list of channel numbers, such as [36, 44]")
    bandwidths_mhz: Several[Whole] = Field(default=(20, 40, 80), description="a list from 20, 40, 80 and 160")
    tx_power_dbm: Several[Annotated[Whole, Field(ge=0, le=36)]] = Field(
        default=(4, 10, 23), description="a list of whole dBm up to 36, such as [4, 10, 23]"
    )
    repeats: Whole = Field(default=1, ge=1, le=1000, description="a whole number from 1 to 1000")
    spots: Several[Label] = Field(
        default=(CENTRE,), description=f'a list of names, such as ["{CENTRE}", "left"]'
    )
    seed: Whole | None = Field(default=None, description="a whole number")
    retries: Whole = Field(default=2, ge=0, le=10, description="a whole number from 0 to 10")


class Daemon(Section):
    location: Label | None = Field(default=None, description="the name of one of the locations")
    interval_s: float = Field(default=900.0, ge=0, le=31 * 86400, description="seconds, up to a month")
    raw_limit_mb: float = Field(default=1000.0, ge=0, description="megabytes, 0 or more")
    min_free_mb: float = Field(default=200.0, ge=0, description="megabytes, 0 or more")


class SimulatedWall(Section):
    points_m: list[Annotated[list[Metres], Field(min_length=2, max_length=2)]] = Field(
        min_length=2, max_length=100, description="two or more points, such as [[12, 0], [12, 20]]"
    )
    floor: Whole = Field(default=0, description="a whole number")
    loss_db: Loss = 10.0


class Simulation(Section):
    seed: Whole = Field(default=1, ge=0, description="a whole number, 0 or more")
    site: Annotated[Literal["office", "building"], _AnyCase] | None = Field(
        default=None, description='"office" or "building"'
    )
    walls: list[SimulatedWall] = Field(default_factory=list, description="a [[simulation.walls]] for each")
    switched_off: Several[Label] = Field(default=(), description='a list of APs, such as ["lobby"]')


Count = Annotated[Whole, Field(ge=0, le=1000)]
_COUNT = "a whole number, 0 or more"


class Location(Section):
    location: Label = Field(description='a name of up to 100 characters, such as "kitchen"')
    distance_m: float | None = Field(
        default=None,
        ge=NEAREST_M,
        le=FARTHEST_M,
        description="the metres from the AP, above zero and within 100 km",
    )
    walls: Count | None = Field(default=None, description=_COUNT)
    floors: Count | None = Field(default=None, description=_COUNT)
    floor: Whole | None = Field(default=None, ge=-1000, le=1000, description="a floor of the floor plan")
    height_m: Metres | None = Field(default=None, description="a number of metres")
    x_m: Metres | None = Field(default=None, description="a number of metres")
    y_m: Metres | None = Field(default=None, description="a number of metres")
    note: str | None = Field(default=None, description="text in quotes")
    wall_types: dict[str, Count] = Field(default_factory=dict, description=_COUNT)

    @model_validator(mode="before")
    @classmethod
    def _gather_wall_types(cls, row: Any) -> Any:
        if not isinstance(row, dict):
            return row
        types = {key: count for key, count in row.items() if key.startswith(WALL_TYPE_PREFIX)}
        return {key: value for key, value in row.items() if key not in types} | {"wall_types": types}

    def to_row(self) -> dict[str, Any]:
        """What is known of it, under the column names of a table of locations."""
        return self.model_dump(exclude_none=True, exclude={"wall_types"}) | self.wall_types

    @property
    def figures(self) -> dict[str, float]:
        """Where it is: the row without its name and note."""
        return {name: value for name, value in self.to_row().items() if not isinstance(value, str)}


class CampaignFile(Section):
    format: Literal[1] = Field(default=1, description="1, or leave it out")
    survey: File | None = Field(default=None, description="the path of a folder, in quotes")
    floor_plan: File | None = Field(default=None, description="the path of a floor plan, in quotes")
    ap: Ap = Field(default_factory=Ap, description="a table [ap]")
    traffic: Traffic = Field(default_factory=Traffic, description="a table [traffic]")
    capture: Capture = Field(default_factory=Capture, description="a table [capture]")
    sweep: Sweep = Field(default_factory=Sweep, description="a table [sweep]")
    daemon: Daemon = Field(default_factory=Daemon, description="a table [daemon]")
    simulation: Simulation = Field(default_factory=Simulation, description="a table [simulation]")
    locations: list[Location] = Field(
        default_factory=list, description="the path of a table in quotes, or a [[locations]] for each"
    )

    @property
    def site(self) -> str:
        """What the simulated bench simulates."""
        return self.simulation.site or ("building" if self.capture.method == "scan" else "office")

    @property
    def swept(self) -> Sweep:
        """The sweep, with a channel and widths that suit its band and PHY wherever it gives none."""
        sweep, band = self.sweep, self.sweep.band or 5
        if band not in BANDS:
            return sweep
        usual = {
            "channels": (USUAL_CHANNEL[band],),
            "bandwidths_mhz": (20,) if band == 2.4 else tuple(widths_mhz(36, 5, sweep.phy)[:3]),
        }
        return sweep.model_copy(update={key: usual[key] for key in usual.keys() - sweep.model_fields_set})
