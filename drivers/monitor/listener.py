"""One run's capture, and whether the monitor can be trusted to have heard it."""

import time

from drivers.equipment.protocols import RawFrame
from drivers.equipment.setting import Setting
from drivers.monitor import adapters, system
from drivers.monitor.capture import CaptureSocket
from drivers.monitor.interfaces import Interface
from drivers.monitor.netlink import Netlink

# A few packets may slip in between opening the socket and reading the counter.
_ENOUGH_TO_HEAR = 10
# NetworkManager takes the station down for a moment whenever it changes its address.
_NEW_ADDRESS_S = 0.3


def out_of_order(netlink: Netlink, interface: Interface) -> str | None:
    if interface.index not in {each.index for each in netlink.interfaces()}:
        return f"{interface.name} has gone: its adapter was unplugged or its driver restarted"
    if not netlink.is_up(interface):
        time.sleep(_NEW_ADDRESS_S)
        if not netlink.is_up(interface):
            return f"{interface.name} is down: check flight mode and `rfkill`"
    return None


def elsewhere(netlink: Netlink, station: Interface, wanted: Setting) -> str | None:
    tuned_mhz = [link.frequency_mhz for link in station.tuned_links] or [station.frequency_mhz]
    if not {None, wanted.frequency_mhz} & set(tuned_mhz) and netlink.peer(station):
        return (
            f"{station.name} is connected on {tuned_mhz[0]} MHz, not {wanted.frequency_mhz} MHz: "
            "lock its profile to the AP's BSSID, and turn autoconnect off in the others"
        )
    return None


class MonitorListener:
    def __init__(
        self,
        netlink: Netlink,
        station: Interface,
        monitor: Interface,
        setting: Setting,
        capture: CaptureSocket,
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
        if broken := out_of_order(self._netlink, self._monitor) or out_of_order(self._netlink, self._station):
            return broken
        if self._capture.error:
            return f"the capture on {self._monitor.name} was broken off: {self._capture.error}"
        present = {interface.index: interface for interface in self._netlink.interfaces()}
        station, monitor = (present.get(each.index, each) for each in (self._station, self._monitor))
        return self._off_channel(station, monitor) or self._deaf()

    def _off_channel(self, station: Interface, monitor: Interface) -> str | None:
        wanted = self._setting
        if monitor.phy != station.phy:
            # The adapter then leaves the channel, and the monitor goes deaf without a word.
            if others := adapters.in_the_way(self._netlink, monitor):
                name = others[0].name
                return f"{name} came up on the second adapter: run `nmcli device set {name} managed no`"
            tuned = (monitor.frequency_mhz, monitor.bandwidth_mhz)
            if monitor.frequency_mhz and tuned != (wanted.frequency_mhz, wanted.bandwidth_mhz):
                return (
                    f"something retuned {monitor.name} to {monitor.frequency_mhz} MHz, "
                    f"{monitor.bandwidth_mhz} MHz wide"
                )
        return elsewhere(self._netlink, station, wanted)

    def _deaf(self) -> str | None:
        delivered = system.packets_received(self._station.name) - self._packets_before
        if delivered >= _ENOUGH_TO_HEAR and not self._capture.heard_any():
            return (
                f"{self._station.name} received {delivered} packets "
                f"while {self._monitor.name} heard nothing: "
                "this adapter cannot monitor here, so name another as capture.second_adapter, "
                'or begin a new survey with capture.method = "station"'
            )
        return None
