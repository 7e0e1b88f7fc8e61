"""Getting the adapters ready for a survey, and putting them back."""

import errno
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from drivers.errors import EquipmentError
from drivers.monitor import changes
from drivers.monitor.interfaces import Interface, NoMonitor, Refused, named
from drivers.monitor.netlink import Netlink


@contextmanager
def held(
    netlink: Netlink, interface: str, adapter: str | None
) -> Iterator[tuple[Interface, Interface | None]]:
    """The station and the second adapter. What a crash left is undone first, and our own changes last."""
    station, second = in_their_roles(netlink, interface, adapter)
    repair(netlink, interface, adapter)
    with ExitStack() as stack:
        for used in filter(None, (station, second)):
            stack.enter_context(changes.claimed(used.phy, used.name))
            stack.callback(changes.undo, netlink, used.phy)
        yield station, second


def make_monitor(netlink: Netlink, station: Interface, second: Interface | None) -> Interface:
    """One that is up."""
    try:
        return _take_over(netlink, second) if second else changes.add_monitor(netlink, station)
    except Refused as error:
        if error.code == errno.ERFKILL:
            raise
        if error.code == errno.EPERM:
            raise NoMonitor(str(error)) from error
        raise NoMonitor(
            f"{error} Name an adapter that `iw list` shows with monitor mode as capture.second_adapter. "
            "If its driver allows only one interface, first run `iw dev NAME set type monitor`."
        ) from error


def repair(netlink: Netlink, interface: str, adapter: str | None) -> list[str]:
    """Looks at every adapter, since the campaign may have been edited after the crash."""
    done = []
    for each in netlink.interfaces():
        # An adapter that is not ours may be another campaign's.
        ignored = () if each.name in (interface, adapter) else (changes.AdapterInUse,)
        with suppress(*ignored), changes.claimed(each.phy, each.name):
            done += changes.undo(netlink, each.phy)
    return done


def in_their_roles(
    netlink: Netlink, interface: str, adapter: str | None
) -> tuple[Interface, Interface | None]:
    """The station, and the second adapter's interface if one is named."""
    interfaces = [each for each in netlink.interfaces() if not changes.is_ours(netlink, each)]
    station = named(interfaces, interface, "capture.interface")
    second = named(interfaces, adapter, "capture.second_adapter") if adapter else None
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
    return station, second


def _take_over(netlink: Netlink, second: Interface) -> Interface:
    clear_the_way(netlink, second)
    if second.mode == "monitor":
        changes.set_up(netlink, second, True)
        return second
    return changes.add_monitor(netlink, second)


def clear_the_way(netlink: Netlink, second: Interface) -> None:
    """The kernel lets a monitor choose its channel only while nothing else on the adapter is up."""
    others = in_the_way(netlink, second)
    for interface in others:
        # An AP's stations are listed as its peers, so a hotspot in use is spared too.
        if netlink.peer(interface):
            raise EquipmentError(
                f"{interface.name} is connected to a network, and tuning it would cut that link. "
                f"Free it with `nmcli device set {interface.name} managed no`."
            )
    for interface in others:
        changes.set_up(netlink, interface, False)


def in_the_way(netlink: Netlink, second: Interface) -> list[Interface]:
    others = [each for each in netlink.interfaces() if each.phy == second.phy and each.mode != "monitor"]
    return [each for each in others if netlink.is_up(each)]
