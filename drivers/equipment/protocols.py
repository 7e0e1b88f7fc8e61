"""All that the measuring loop knows of the equipment. Real and simulated drivers implement these.

Any method may raise `EquipmentError`, and every one returns in bounded time.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

from drivers.equipment.setting import Setting
from drivers.errors import EquipmentError

# Puts a question to the user; the flag says that the answer is a secret, not to be shown.
Ask = Callable[[str, bool], str]
# Gives the user a line of news that is not an error.
Tell = Callable[[str], None]
# How a run with traffic is measured: every frame from a monitor interface, or the connected link, polled.
Method = Literal["monitor", "station"]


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


@dataclass(frozen=True)
class Occupancy:
    """The channel during one run, as one radio found it. What its driver does not say is None, never 0."""

    busy_share: float | None = None  # of the time, from 0 to 1, the test's own traffic included
    noise_dbm: float | None = None


@dataclass(frozen=True)
class ChannelSurvey:
    """One channel's entry in a radio's survey dump, as the driver gives it. The times only ever add up."""

    frequency_mhz: int
    active_ms: int | None = None
    busy_ms: int | None = None
    noise_dbm: float | None = None

    def since(self, before: "ChannelSurvey | None") -> Occupancy:
        # mt792x gives a noise of 0, and other drivers the least value of a byte, when they have none.
        noise_dbm = self.noise_dbm if self.noise_dbm is not None and -127 < self.noise_dbm < 0 else None
        if before is None or before.frequency_mhz != self.frequency_mhz:
            return Occupancy(None, noise_dbm)
        if (
            self.active_ms is None
            or self.busy_ms is None
            or before.active_ms is None
            or before.busy_ms is None
        ):
            return Occupancy(None, noise_dbm)
        active_ms, busy_ms = self.active_ms - before.active_ms, self.busy_ms - before.busy_ms
        # A counter that stood still, or began again with the radio, says nothing about the run.
        counted = active_ms > 0 and self.busy_ms > 0 and 0 <= busy_ms <= 1.05 * active_ms
        return Occupancy(min(busy_ms / active_ms, 1.0) if counted else None, noise_dbm)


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
        """The link once it can carry traffic and is as described, or None when the time is up.

        Meanwhile the laptop is urged to rejoin. That is quickest when `frequency_mhz` says where the AP is.
        """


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

    def occupancy(self) -> Occupancy:
        """The channel at the AP during the lease. Asked after `read_back`; it neither waits nor raises."""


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


class LinkSample(NamedTuple):
    """One poll of the connected link: the signal and rate of the last frame that came from the AP."""

    time_ns: int
    bssid: str
    rx_bytes: int  # of data received so far; this tells a new frame from a stale reading
    rssi_dbm: float | None
    phy: str | None = None  # legacy, ht, vht, he or eht
    mcs: int | None = None  # per stream
    nss: int | None = None
    bandwidth_mhz: int | None = None
    guard_interval_us: float | None = None
    rate_mbps: float | None = None


class Poller(Protocol):
    def read(self, wait_s: float) -> list[LinkSample]:
        """Every poll up to `wait_s` from now, stale ones too. Without a link there are none."""

    def fault(self) -> str | None:
        """Why the adapter cannot be trusted to have heard the setting, or None if it is in order."""


class FrameSource(Protocol):
    @property
    def station(self) -> str:
        """The MAC address that the traffic is sent to."""

    def associated_bssid(self) -> str | None: ...

    def listening(self, setting: Setting) -> AbstractContextManager[Listener]: ...

    def polling(self, setting: Setting) -> AbstractContextManager[Poller]: ...

    def channel_survey(self, setting: Setting) -> ChannelSurvey | None:
        """The laptop's survey of the setting's channel, or None where its driver keeps none."""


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
    floor: int | None = None


@dataclass(frozen=True)
class Bench:
    access_point: AccessPoint
    traffic: TrafficSource
    frames: FrameSource
    clock: Clock
    versions: Mapping[str, str]  # firmware, kernel, wifi_driver, iperf3
    # Called before each run. On a real bench a person carries the laptop, so this does nothing.
    move_to: Callable[[Position], None] = lambda place: None
    # With "auto" there is a monitor, but it has yet to show that it hears the traffic.
    method: Method | Literal["auto"] = "monitor"
