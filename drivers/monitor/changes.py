"""Changing the laptop's interfaces so that any later process can change them back.

Before each change, a word goes into the interface's alias (`ip link` shows it). Unlike a file, the note
needs no folder that root and a service share, survives a full disk, and vanishes exactly when the change
does: at a reboot, or when the adapter is unplugged. Our monitor interface is known by its name, or by a
note of its own, since udev may rename a new interface on a USB adapter.
"""

import errno
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from drivers.errors import EquipmentError
from drivers.monitor.interfaces import Interface, Refused
from drivers.monitor.netlink import Netlink

_MONITOR_PREFIX = "tmbmon"
_OUR_MONITOR = "[tmb-survey: monitor]"
_POWER_SAVE_WAS_ON = "[tmb-survey: power save was on]"
_WAS_UP = "[tmb-survey: was up]"
_WAS_DOWN = "[tmb-survey: was down]"


@contextmanager
def claimed(phy: int, name: str) -> Iterator[None]:
    """Holds an adapter against other collectors, by a socket name that the kernel frees when we die."""
    with socket.socket(socket.AF_UNIX) as lock:
        try:
            lock.bind(f"\0tmb-survey/phy{phy}")
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise
            raise AdapterInUse(
                f"Another tmb-survey is using {name}. Let it finish or stop it; "
                "`systemctl list-units 'tmb-survey*'` shows one that runs as a service."
            ) from None
        yield


def is_claimed(phy: int) -> bool:
    with suppress(AdapterInUse), claimed(phy, ""):
        return False
    return True


class AdapterInUse(EquipmentError):
    """A live collector holds the adapter."""


def add_monitor(netlink: Netlink, beside: Interface) -> Interface:
    before = {interface.index for interface in netlink.interfaces()}
    netlink.add_monitor(f"{_MONITOR_PREFIX}{beside.phy}", beside)
    added = [each for each in netlink.interfaces() if each.phy == beside.phy and each.index not in before]
    # Some vendors' drivers accept the request and do nothing.
    if not added:
        raise Refused(f"{beside.name}'s driver made no monitor interface.", errno.EOPNOTSUPP)
    monitor = added[0]
    _note(netlink, monitor, _OUR_MONITOR)
    netlink.set_up(monitor, True)
    return monitor


def turn_power_save_off(netlink: Netlink, station: Interface) -> None:
    if netlink.power_save(station):
        _note(netlink, station, _POWER_SAVE_WAS_ON)
        netlink.set_power_save(station, False)


def set_up(netlink: Netlink, interface: Interface, up: bool) -> None:
    if netlink.is_up(interface) != up:
        _note(netlink, interface, _WAS_DOWN if up else _WAS_UP)
        netlink.set_up(interface, up)


def undo(netlink: Netlink, phy: int) -> list[str]:
    """Undoes all that any collector did to an adapter, and says what. One failure does not stop the rest."""
    done: list[str] = []
    failures: list[Refused] = []
    interfaces = [interface for interface in netlink.interfaces() if interface.phy == phy]
    # The monitor goes first: some adapters cannot have it up beside the interface that we took down.
    for interface in sorted(interfaces, key=lambda interface: interface.mode != "monitor"):
        try:
            done.extend(_undo_interface(netlink, interface))
        except Refused as error:
            if error.code != errno.ENODEV:
                failures.append(error)
    if failures:
        raise EquipmentError(f"{failures[0]} Then run `tmb-survey restore` to put the laptop back.")
    return done


def _undo_interface(netlink: Netlink, interface: Interface) -> Iterator[str]:
    if is_ours(netlink, interface):
        netlink.delete(interface)
        yield f"removed the monitor interface {interface.name}"
        return
    alias = netlink.alias(interface)
    if _POWER_SAVE_WAS_ON in alias:
        netlink.set_power_save(interface, True)
        yield f"turned {interface.name}'s power save back on"
    if _WAS_UP in alias or _WAS_DOWN in alias:
        netlink.set_up(interface, _WAS_UP in alias)
        yield f"brought {interface.name} back {'up' if _WAS_UP in alias else 'down'}"
    netlink.edit_alias(
        interface,
        lambda alias: alias.replace(_POWER_SAVE_WAS_ON, "").replace(_WAS_UP, "").replace(_WAS_DOWN, ""),
    )


def is_ours(netlink: Netlink, interface: Interface) -> bool:
    if interface.name == f"{_MONITOR_PREFIX}{interface.phy}":
        return True
    return interface.mode == "monitor" and _OUR_MONITOR in netlink.alias(interface)


def _note(netlink: Netlink, interface: Interface, note: str) -> None:
    netlink.edit_alias(interface, lambda alias: alias if note in alias else alias + note)
