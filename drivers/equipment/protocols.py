"""All that the measuring loop knows of the equipment. Real and simulated drivers implement these.

Any method may raise `EquipmentError`, and every one returns in bounded time.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from drivers.equipment.setting import Setting
from drivers.errors import EquipmentError

# Puts a question to the user; the flag says that the answer is a secret, not to be shown.
Ask = Callable[[str, bool], str]
# Gives the user a line of news that is not an error.
Tell = Callable[[str], None]


class Clock(Protocol):
    def time(self) -> float: ...
    def monotonic(self) -> float: ...
    def sleep(self, seconds: float, /) -> None: ...


class Unreachable(EquipmentError):
    """A host did not answer in time. A command that was sent to it may or may not have run."""


@dataclass(frozen=True)
class Completed:
    code: int
    out: str
    err: str


class Shell(Protocol):
    """Runs commands on one host, from any thread. A lost connection is made again by the next command."""

    @property
    def name(self) -> str: ...

    def run(self, argv: Sequence[str], *, stdin: str = "", timeout_s: float = 15) -> Completed:
        """Each of `argv` stays one word. The timeout covers logging in too, and raises `Unreachable`."""

    def close(self) -> None: ...


@dataclass(frozen=True)
class ReadBack:
    """What the AP says is on air, which need not be what was asked."""

    channel: int
    bandwidth_mhz: int
    tx_power_dbm: float

    def matches(self, setting: Setting) -> bool:
        # Drivers that add up their chains report a fraction of a dB away from the request.
        same_power = abs(self.tx_power_dbm - setting.tx_power_dbm) <= 0.5
        return same_power and (self.channel, self.bandwidth_mhz) == (setting.channel, setting.bandwidth_mhz)

    def __str__(self) -> str:
        return f"channel {self.channel}, {self.bandwidth_mhz} MHz, {self.tx_power_dbm:g} dBm"


class SettingRefused(EquipmentError):
    """The AP will not radiate what was asked, and asking again cannot help."""

    def __init__(self, message: str, read_back: ReadBack | None = None) -> None:
        super().__init__(message)
        self.read_back = read_back


class StationLink(Protocol):
    @property
    def bssid(self) -> str: ...

    @property
    def frequency_mhz(self) -> int | None: ...

    @property
    def bandwidth_mhz(self) -> int | None: ...


class Station(Protocol):
    """The laptop's end of the link, which a real AP's driver watches to know when the radio is back."""

    def associated_bssid(self) -> str | None: ...

    def wait_for_link(
        self,
        timeout_s: float,
        bssid: str | None = None,
        frequency_mhz: int | None = None,
        bandwidth_mhz: int | None = None,
    ) -> StationLink | None:
        """The link once it can carry traffic and is as described, or None when the time is up."""


class Lease(Protocol):
    """One setting, held by the AP for a limited time."""

    @property
    def bssid(self) -> str: ...

    @property
    def link_up(self) -> bool:
        """False if the laptop lost the AP when the setting went on air."""

    def held(self) -> bool:
        """False once the AP may have let the setting go: what is heard from then on is not this run's."""

    def read_back(self) -> ReadBack:
        """Evidence of what was on air from the start of the lease until now. Waits for a lost link."""


class AccessPoint(Protocol):
    def on_air(self) -> Setting | None:
        """The last setting known to be on air, so that a sweep can begin without a radio restart."""

    def applied(self, setting: Setting, hold_s: float) -> AbstractContextManager[Lease]:
        """Enters once the setting is on air or the link is lost, and holds it for `hold_s` or longer."""

    def rest(self) -> None:
        """Between locations: the original power, so that the link survives the walk. No radio restart."""

    def restore(self) -> None:
        """Back to the original settings. The AP may be used again afterwards."""


@dataclass(frozen=True)
class Load:
    duration_s: int = 10
    rate_mbps: float = 1.0
    datagram_bytes: int = 1470

    @property
    def datagrams(self) -> int:
        return round(self.duration_s * self.rate_mbps * 1e6 / (8 * self.datagram_bytes))


@dataclass(frozen=True)
class TrafficReport:
    sent: int | None
    received: int | None
    error: str | None = None


class Flow(Protocol):
    def poll(self) -> TrafficReport | None:
        """None while traffic flows. Never blocks; a flow past its deadline is ended and reported."""


class TrafficSource(Protocol):
    def flowing(self, load: Load) -> AbstractContextManager[Flow]:
        """Starts downlink traffic; leaving the block stops it."""


class RawFrame(NamedTuple):
    time_ns: int
    data: bytes  # from the radiotap header on


class Listener(Protocol):
    def read(self, wait_s: float) -> list[RawFrame]:
        """All that the monitor heard, of any link, up to `wait_s` from now."""

    def dropped(self) -> int:
        """Frames that the kernel has dropped since listening began."""

    def fault(self) -> str | None:
        """Why the monitor cannot be trusted to have heard the setting, or None if it is in order."""


class FrameSource(Protocol):
    @property
    def station(self) -> str:
        """The MAC address that the traffic is sent to."""

    def associated_bssid(self) -> str | None: ...

    def listening(self, setting: Setting) -> AbstractContextManager[Listener]: ...


@dataclass(frozen=True)
class Position:
    """Where and which time: with the setting, this tells one run from every other."""

    location: str
    spot: str = ""
    repeat: int = 1
    round: int = 0
    distance_m: float | None = None
    walls: int | None = None
    floors: int | None = None
    x_m: float | None = None
    y_m: float | None = None


@dataclass(frozen=True)
class Bench:
    access_point: AccessPoint
    traffic: TrafficSource
    frames: FrameSource
    clock: Clock
    versions: Mapping[str, str]  # firmware, kernel, wifi_driver, iperf3
    # Called before each run. On a real bench a person carries the laptop, so this does nothing.
    move_to: Callable[[Position], None] = lambda place: None
