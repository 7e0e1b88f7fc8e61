"""The access point, the traffic source and the frame source of the simulated bench."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from drivers.equipment.protocols import (
    Bench,
    ChannelSurvey,
    Flow,
    Lease,
    Listener,
    Load,
    Occupancy,
    Poller,
    ReadBack,
    SettingRefused,
)
from drivers.equipment.setting import Setting, impossible
from drivers.simulated.air import ORIGINAL_SETTING, Air
from drivers.simulated.building import Building, Radio
from drivers.simulated.wire import STATION

_RESTART_S, _POWER_CHANGE_S = 6, 1

T = TypeVar("T")


def simulated_bench(
    seed: int = 1, *, gain_db: float = 0.0, swept: tuple[Building, Radio] | None = None
) -> Bench:
    """A run's frames depend only on the seed, the place and the setting, and never on the runs before it.

    So the date jumps with each place and setting; the monotonic clock only goes forward. `gain_db` is what
    the antennas add, less the cables' loss. Without `swept`, an AP of the building, it is the office.
    """
    air = Air(seed, gain_db, swept)
    versions = dict.fromkeys(("firmware", "kernel", "wifi_driver", "iperf3"), "simulated")
    return Bench(_AccessPoint(air), _TrafficSource(air), _FrameSource(air), air.clock, versions, air.move_to)


@dataclass(frozen=True)
class _Lease:
    air: Air
    setting: Setting
    link_up: bool

    @property
    def bssid(self) -> str:
        return self.air.bssid

    def occupancy(self) -> Occupancy:
        return self.air.occupancy_at_ap()

    def held(self) -> bool:
        return self.air.setting == self.setting

    def read_back(self) -> ReadBack:
        return ReadBack(self.setting.channel, self.setting.bandwidth_mhz, float(self.setting.tx_power_dbm))


@dataclass(frozen=True)
class _AccessPoint:
    air: Air

    def on_air(self) -> Setting | None:
        return self.air.setting

    @contextmanager
    def applied(self, setting: Setting, hold_s: float) -> Iterator[Lease]:
        if why := impossible(setting):
            raise SettingRefused(f"The simulated AP cannot use {setting}. {why}")
        self._change_to(setting)
        yield _Lease(self.air, setting, self.air.link_up)

    def rest(self) -> None:
        self._change_to(replace(self.air.setting, tx_power_dbm=ORIGINAL_SETTING.tx_power_dbm))

    def restore(self) -> None:
        self._change_to(ORIGINAL_SETTING)

    def _change_to(self, setting: Setting) -> None:
        if setting != self.air.setting:
            power_only = replace(self.air.setting, tx_power_dbm=setting.tx_power_dbm) == setting
            self.air.clock.sleep(_POWER_CHANGE_S if power_only else _RESTART_S)
        self.air.radiate(setting)


@dataclass(frozen=True)
class _TrafficSource:
    air: Air

    @contextmanager
    def flowing(self, load: Load) -> Iterator[Flow]:
        traffic = self.air.send(load)
        try:
            yield traffic
        finally:
            traffic.stop()


class _Receiver(Generic[T]):
    """A listener of frames, or a poller of the link."""

    def __init__(self, air: Air, between: Callable[[float, float], list[T]]) -> None:
        self._air, self._between = air, between
        self._read_to_s = air.clock.monotonic()

    def read(self, wait_s: float) -> list[T]:
        self._air.clock.sleep(wait_s)
        from_s, self._read_to_s = self._read_to_s, self._air.clock.monotonic()
        return self._between(from_s, self._read_to_s)

    def dropped(self) -> int:
        return 0

    def fault(self) -> str | None:
        return None


@dataclass(frozen=True)
class _FrameSource:
    air: Air
    station: str = STATION

    def associated_bssid(self) -> str | None:
        return self.air.bssid if self.air.link_up else None

    @contextmanager
    def listening(self, setting: Setting) -> Iterator[Listener]:
        yield _Receiver(self.air, self.air.frames)

    @contextmanager
    def polling(self, setting: Setting) -> Iterator[Poller]:
        yield _Receiver(self.air, self.air.samples)

    def channel_survey(self, setting: Setting) -> ChannelSurvey | None:
        return self.air.channel_survey()
