"""The laptop as a `FrameSource`: its associated interface, and a monitor beside it or on a second adapter."""

import errno
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager

from drivers.equipment.setting import Setting, centre_frequency_mhz
from drivers.errors import EquipmentError
from drivers.monitor import adapters, changes, system
from drivers.monitor.capture import CaptureSocket
from drivers.monitor.interfaces import Association, Interface, NoWifi, Refused, named
from drivers.monitor.listener import MonitorListener
from drivers.monitor.netlink import Netlink

_POLL_S = 0.1


@contextmanager
def monitoring(interface: str, adapter: str | None = None) -> Iterator["Laptop"]:
    """A monitor interface, and power save off, until the block ends. First undoes what a crash left."""
    with closing(Netlink()) as netlink, ExitStack() as undoing:
        yield Laptop(netlink, undoing, interface, adapter)


def repair(interface: str, adapter: str | None = None) -> list[str]:
    """Undoes what a dead collector left, and says what. An unplugged adapter took our changes with it."""
    try:
        netlink = Netlink()
    except NoWifi:
        return []
    with closing(netlink):
        return adapters.repair(netlink, interface, adapter)


class Laptop:
    _station: Interface
    _monitor: Interface

    def __init__(self, netlink: Netlink, undoing: ExitStack, interface: str, adapter: str | None) -> None:
        self._netlink = netlink
        self._undoing = undoing
        self._interface = interface
        self._adapter = adapter
        self._prepare()
        self.versions = system.versions(self.monitor_name)

    @property
    def monitor_name(self) -> str:
        return self._monitor.name

    @property
    def station(self) -> str:
        # NetworkManager scans under a random address, and may choose another for each connection.
        return self._present_station().mac

    def associated_bssid(self) -> str | None:
        peer = self._netlink.peer(self._present_station())
        return peer.bssid if peer else None

    def link(self) -> Association | None:
        return self._netlink.link(self._present_station())

    def wait_for_link(
        self,
        timeout_s: float,
        bssid: str | None = None,
        frequency_mhz: int | None = None,
        bandwidth_mhz: int | None = None,
    ) -> Association | None:
        """The link once it can carry traffic and is as described, or None when the time is up."""
        deadline = time.monotonic() + timeout_s
        while True:
            link = self.link()
            if (
                link
                and link.address
                and (bssid is None or bssid.lower() == link.bssid)
                and frequency_mhz in (None, link.frequency_mhz)
                and bandwidth_mhz in (None, link.bandwidth_mhz)
            ):
                return link
            if time.monotonic() >= deadline:
                return None
            time.sleep(_POLL_S)

    @contextmanager
    def listening(self, setting: Setting) -> Iterator[MonitorListener]:
        # An adapter that was plugged in again, or whose driver was reloaded, is a new one to the kernel.
        present = {interface.index: interface for interface in self._netlink.interfaces()}
        if self._station.index in present and self._monitor.index in present:
            self._monitor = present[self._monitor.index]
        else:
            self._undoing.close()
            self._prepare()
        # NetworkManager turns power save on at each association, and flight mode leaves a monitor down.
        changes.turn_power_save_off(self._netlink, self._station)
        self._netlink.set_up(self._monitor, True)
        if self._adapter:
            self._tune(setting)
        with closing(CaptureSocket(self._monitor.name)) as capture:
            if not capture.is_radiotap:
                raise EquipmentError(
                    f"{self._monitor.name} delivers no radiotap headers, so no signal strength. "
                    "Use an adapter with a mac80211 driver as capture.second_adapter."
                )
            yield MonitorListener(self._netlink, self._station, self._monitor, setting, capture)

    def _prepare(self) -> None:
        ready = adapters.prepared(self._netlink, self._interface, self._adapter)
        self._station, self._monitor = self._undoing.enter_context(ready)

    def _tune(self, setting: Setting) -> None:
        adapters.clear_the_way(self._netlink, self._monitor)
        centre_mhz = centre_frequency_mhz(setting.channel, setting.bandwidth_mhz) or setting.frequency_mhz
        try:
            self._netlink.tune(self._monitor, setting.frequency_mhz, setting.bandwidth_mhz, centre_mhz)
        except Refused as error:
            cures = {
                errno.EBUSY: "Something else uses the second adapter: make it unmanaged in NetworkManager.",
                errno.EINVAL: "The second adapter or its country does not allow that channel: see `iw list`.",
            }
            raise EquipmentError(f"{error} {cures.get(error.code, '')}".strip()) from error

    def _present_station(self) -> Interface:
        return named(self._netlink.interfaces(), self._interface, "capture.interface")
