"""The access point, the traffic source and the frame source of the simulated bench."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from drivers.equipment.protocols import Bench, Flow, Lease, Listener, Load, RawFrame, ReadBack, SettingRefused
from drivers.equipment.setting import Setting, centre_frequency_mhz
from drivers.simulated.air import ORIGINAL_SETTING, Air
from drivers.simulated.wire import BSSID, STATION

_RESTART_S, _POWER_CHANGE_S = 6, 1


def simulated_bench(seed: int = 1, *, gain_db: float = 0.0) -> Bench:
    """A run's frames depend only on the seed, the place and the setting, and never on the runs before it.

    So the date jumps with each place and setting; the monotonic clock only goes forward. `gain_db` is what
    the antennas add, less the cables' loss.
    """
    air = Air(seed, gain_db)
    versions = dict.fromkeys(("firmware", "kernel", "wifi_driver", "iperf3"), "simulated")
    return Bench(_AccessPoint(air), _TrafficSource(air), _FrameSource(air), air.clock, versions, air.move_to)


@dataclass(frozen=True)
class _Lease:
    air: Air
    setting: Setting
    link_up: bool
    bssid: str = BSSID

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
        if centre_frequency_mhz(setting.channel, setting.bandwidth_mhz) is None:
            raise SettingRefused(
                f"The simulated AP cannot use {setting}. Choose a 5 GHz channel that has that bandwidth."
            )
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


class _Listener:
    def __init__(self, air: Air) -> None:
        self._air = air
        self._read_to_s = air.clock.monotonic()

    def read(self, wait_s: float) -> list[RawFrame]:
        self._air.clock.sleep(wait_s)
        from_s, self._read_to_s = self._read_to_s, self._air.clock.monotonic()
        return self._air.frames(from_s, self._read_to_s)

    def dropped(self) -> int:
        return 0

    def fault(self) -> str | None:
        return None


@dataclass(frozen=True)
class _FrameSource:
    air: Air
    station: str = STATION

    def associated_bssid(self) -> str | None:
        return BSSID if self.air.link_up else None

    @contextmanager
    def listening(self, setting: Setting) -> Iterator[Listener]:
        yield _Listener(self.air)
