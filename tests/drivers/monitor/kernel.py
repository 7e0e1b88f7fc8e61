"""The kernel's wireless stack in a few rules, in the place of `Netlink`. The radio lab has the real one."""

import errno
import itertools
import os
from dataclasses import dataclass, replace

from drivers.monitor.interfaces import Abilities, Association, BandAbilities, Interface, Peer, Refused

BSSID, STATION = "02:00:00:00:00:00", "02:00:00:00:01:00"
# An adapter is claimed machine-wide by its number, so these are no real adapter's and no other test run's.
PHY = 10 * os.getpid()


@dataclass
class Device:
    interface: Interface
    up: bool = False
    power_save: bool = False
    alias: str = ""
    peer: Peer | None = None


class Kernel:
    def __init__(self):
        self._indices = itertools.count(1)
        self.devices = {}
        self.refuses = {}
        self.can = Abilities(
            True, {5: BandAbilities(frozenset(range(5180, 5241, 20)), {"ht": 40, "vht": 80})}
        )
        self.surveys = []
        self.address = "192.0.2.10"
        self.plug_in("wlan0", PHY, up=True, power_save=True, alias="mine", peer=Peer(BSSID, -50, 9))
        self.change("wlan0", frequency_mhz=5180, bandwidth_mhz=80)
        self.plug_in("wlan1", PHY + 1, up=True)

    def plug_in(self, name, phy, mode="managed", **state):
        index = next(self._indices)
        self.devices[index] = Device(Interface(name, index, phy, mode, STATION), **state)

    def unplug(self, phy):
        self.devices = {index: each for index, each in self.devices.items() if each.interface.phy != phy}

    def change(self, name, /, **values):
        self[name].interface = replace(self[name].interface, **values)

    def state(self):
        return [replace(device) for device in self.devices.values()]

    def __getitem__(self, name):
        return next(device for device in self.devices.values() if device.interface.name == name)

    def _device(self, interface, request=None):
        code = self.refuses.get(request) if interface.index in self.devices else errno.ENODEV
        if code:
            raise Refused(f"Could not {request}: {os.strerror(code)}.", code)
        return self.devices[interface.index]

    def close(self):
        pass

    def interfaces(self):
        return [device.interface for device in self.devices.values()]

    def abilities(self, interface):
        return self.can

    def peer(self, interface):
        return self._device(interface).peer

    def links(self, station):
        peer = self.peer(station)
        channel = (station.frequency_mhz, station.bandwidth_mhz)
        return [Association(peer.bssid, *channel, -50, self.address, 9, station.mac)] if peer else []

    def add_monitor(self, name, beside):
        self._device(beside, "add_monitor")
        self.plug_in(name, beside.phy, "monitor")

    def delete(self, interface):
        self._device(interface, "delete")
        del self.devices[interface.index]

    def tune(self, interface, frequency_mhz, bandwidth_mhz, centre_mhz):
        self._device(interface, "tune")
        beside = [each for each in self.devices.values() if each.interface.phy == interface.phy]
        if any(each.up and each.interface.mode != "monitor" for each in beside):
            raise Refused("Could not tune: Device or resource busy.", errno.EBUSY)
        self.centre_mhz = centre_mhz
        self.change(interface.name, frequency_mhz=frequency_mhz, bandwidth_mhz=bandwidth_mhz)

    def power_save(self, interface):
        return self._device(interface).power_save

    def set_power_save(self, interface, on):
        self._device(interface, "set_power_save").power_save = on

    def is_up(self, interface):
        return self._device(interface).up

    def set_up(self, interface, up):
        self._device(interface, "set_up").up = up

    def alias(self, interface):
        return self._device(interface).alias

    def edit_alias(self, interface, edit):
        if (edited := edit(self.alias(interface))) != self.alias(interface):
            self._device(interface, "edit_alias").alias = edited

    def channel_surveys(self, interface):
        self._device(interface, "channel_surveys")
        return self.surveys


class QuietCapture:
    is_radiotap = True
    error = None

    def __init__(self, interface):
        self.interface = interface

    def read(self, wait_s):
        return []

    def heard_any(self):
        return False

    def dropped(self):
        return 0

    def close(self):
        pass


def installed(monkeypatch):
    kernel = Kernel()
    monkeypatch.setattr("drivers.monitor.laptop.Netlink", lambda: kernel)
    monkeypatch.setattr("drivers.monitor.laptop.CaptureSocket", QuietCapture)
    monkeypatch.setattr("drivers.monitor.keeper.connector_of", lambda bus, interface: None)
    return kernel
