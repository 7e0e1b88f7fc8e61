"""The laptop as a `FrameSource`: its associated interface, and a monitor beside it or on a second adapter."""

import errno
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager

from drivers.errors import EquipmentError
from drivers.monitor import changes, system
from drivers.monitor.capture import Capture
from drivers.monitor.interfaces import Interface, Link, Refused, named
from drivers.monitor.netlink import Netlink
from drivers.protocols import RawFrame
from drivers.setting import Setting, centre_frequency_mhz

_POLL_S = 0.1
# A few packets may slip in between opening the socket and reading the counter.
_ENOUGH_TO_HEAR = 10


@contextmanager
def monitoring(interface: str, adapter: str | None = None) -> Iterator["Laptop"]:
    """A monitor interface, and power save off, until the block ends. First undoes what a crash left."""
    with ExitStack() as stack:
        netlink = stack.enter_context(closing(Netlink()))
        interfaces = netlink.interfaces()
        station = named(interfaces, interface, "capture.interface")
        second = named(interfaces, adapter, "capture.second_adapter") if adapter else None
        _refuse_wrong_roles(station, second)
        for used in filter(None, (station, second)):
            stack.enter_context(changes.claimed(used.phy, used.name))
            changes.undo(netlink, used.phy)
            stack.callback(changes.undo, netlink, used.phy)
        monitor = _take_over(netlink, second) if second else _add_monitor(netlink, station)
        changes.turn_power_save_off(netlink, station)
        yield Laptop(netlink, station, monitor)


def repair(interface: str, adapter: str | None = None) -> list[str]:
    """Undoes what a dead collector left on the named interfaces' adapters, and says what."""
    done = []
    with closing(Netlink()) as netlink:
        interfaces = netlink.interfaces()
        # An unplugged second adapter took our changes with it.
        second = [other for other in interfaces if other.name == adapter]
        for used in [named(interfaces, interface, "capture.interface"), *second]:
            with changes.claimed(used.phy, used.name):
                done += changes.undo(netlink, used.phy)
    return done


class Laptop:
    def __init__(self, netlink: Netlink, station: Interface, monitor: Interface) -> None:
        self._netlink = netlink
        self._station = station
        self._monitor = monitor
        self._tunes = monitor.phy != station.phy
        self.monitor_name = monitor.name
        self.versions = system.versions(monitor.name)

    @property
    def station(self) -> str:
        # NetworkManager scans under a random address, and may choose another for each connection.
        return self._present_station().mac

    def associated_bssid(self) -> str | None:
        peer = self._netlink.peer(self._station)
        return peer.bssid if peer else None

    def link(self) -> Link | None:
        peer = self._netlink.peer(self._station)
        if peer is None:
            return None
        station = self._present_station()
        return Link(
            bssid=peer.bssid,
            frequency_mhz=station.frequency_mhz,
            bandwidth_mhz=station.bandwidth_mhz,
            signal_dbm=peer.signal_dbm,
            address=self._netlink.address(station),
            connected_s=peer.connected_s,
        )

    def wait_for_link(
        self,
        timeout_s: float,
        bssid: str | None = None,
        frequency_mhz: int | None = None,
        bandwidth_mhz: int | None = None,
    ) -> Link | None:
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
    def listening(self, setting: Setting) -> Iterator["MonitorListener"]:
        # NetworkManager turns power save on at each association, and flight mode leaves a monitor down.
        changes.turn_power_save_off(self._netlink, self._station)
        self._netlink.set_up(self._monitor, True)
        if self._tunes:
            self._tune(setting)
        with closing(Capture(self._monitor.name)) as capture:
            if not capture.is_radiotap:
                raise EquipmentError(
                    f"{self._monitor.name} delivers no radiotap headers, so no signal strength. "
                    "Use an adapter with a mac80211 driver as capture.second_adapter."
                )
            yield MonitorListener(self._netlink, self._station, self._monitor, setting, capture)

    def _tune(self, setting: Setting) -> None:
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
        return named(self._netlink.interfaces(), self._station.name, "capture.interface")


class MonitorListener:
    def __init__(
        self, netlink: Netlink, station: Interface, monitor: Interface, setting: Setting, capture: Capture
    ) -> None:
        self._netlink = netlink
        self._station = station
        self._monitor = monitor
        self._setting = setting
        self._capture = capture
        self._packets_before = system.packets_received(station.name)

    def read(self, wait_s: float) -> list[RawFrame]:
        return self._capture.read(wait_s)

    def dropped(self) -> int:
        return self._capture.dropped()

    def fault(self) -> str | None:
        """A lost link is no fault: the laptop then looks for the AP, and not finding it is the result."""
        present = {interface.index: interface for interface in self._netlink.interfaces()}
        for interface in (self._monitor, self._station):
            if interface.index not in present:
                return f"{interface.name} has gone: its adapter was unplugged or its driver restarted"
            if not self._netlink.is_up(interface):
                return f"{interface.name} is down: check flight mode and `rfkill`"
        if self._capture.error:
            return f"the capture on {self._monitor.name} was broken off: {self._capture.error}"
        return self._off_channel(present[self._station.index], present[self._monitor.index]) or self._deaf()

    def _off_channel(self, station: Interface, monitor: Interface) -> str | None:
        wanted = self._setting
        if monitor.phy != station.phy:
            tuned = (monitor.frequency_mhz, monitor.bandwidth_mhz)
            if monitor.frequency_mhz and tuned != (wanted.frequency_mhz, wanted.bandwidth_mhz):
                return (
                    f"something retuned {monitor.name} to {monitor.frequency_mhz} MHz, "
                    f"{monitor.bandwidth_mhz} MHz wide"
                )
        if station.frequency_mhz not in (None, wanted.frequency_mhz) and self._netlink.peer(station):
            return (
                f"{station.name} is connected on {station.frequency_mhz} MHz, not {wanted.frequency_mhz} MHz: "
                "lock its profile to the AP's BSSID, and turn autoconnect off in the others"
            )
        return None

    def _deaf(self) -> str | None:
        delivered = system.packets_received(self._station.name) - self._packets_before
        if delivered >= _ENOUGH_TO_HEAR and not self._capture.heard_any():
            return (
                f"{self._station.name} received {delivered} packets while {self._monitor.name} heard nothing: "
                "this adapter cannot monitor here, so name another as capture.second_adapter"
            )
        return None


def _refuse_wrong_roles(station: Interface, second: Interface | None) -> None:
    if station.mode != "managed":
        raise EquipmentError(
            f"{station.name} is not in managed mode. Set capture.interface to the interface that connects "
            "to the AP; the monitor interface is made for you."
        )
    if second and second.phy == station.phy:
        raise EquipmentError(
            f"{second.name} and {station.name} are the same adapter. Remove capture.second_adapter, "
            "or name an interface of another adapter."
        )


def _add_monitor(netlink: Netlink, beside: Interface) -> Interface:
    try:
        return changes.add_monitor(netlink, beside)
    except Refused as error:
        if error.code in (errno.EPERM, errno.ERFKILL):
            raise
        raise EquipmentError(
            f"{error} Name an adapter that `iw list` shows with monitor mode as capture.second_adapter. If its "
            "driver allows only one interface, first run `iw dev NAME set type monitor`."
        ) from error


def _take_over(netlink: Netlink, second: Interface) -> Interface:
    """The kernel lets a monitor choose its channel only while nothing else on the adapter is up."""
    interfaces = [interface for interface in netlink.interfaces() if interface.phy == second.phy]
    in_the_way = [interface for interface in interfaces if interface.mode != "monitor"]
    for interface in in_the_way:
        if netlink.peer(interface):
            raise EquipmentError(
                f"{interface.name} is connected to a network, and tuning it would cut that link. "
                f"Free it with `nmcli device set {interface.name} managed no`."
            )
    for interface in in_the_way:
        changes.set_up(netlink, interface, False)
    if second.mode == "monitor":
        changes.set_up(netlink, second, True)
        return second
    return _add_monitor(netlink, second)
