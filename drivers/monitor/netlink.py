"""The kernel's wireless (nl80211) and link (rtnetlink) requests, through pyroute2."""

import errno
import os
import socket
import struct
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from typing import Any, TypeVar

from pyroute2 import IW, IPRoute, NetlinkError
from pyroute2.netlink import NLM_F_ACK, NLM_F_DUMP, NLM_F_REQUEST
from pyroute2.netlink.nl80211 import NL80211_NAMES, nl80211cmd

from drivers.equipment.protocols import ChannelSurvey
from drivers.errors import EquipmentError
from drivers.monitor import replies
from drivers.monitor.interfaces import Abilities, Association, Interface, NoWifi, Peer, Refused
from drivers.monitor.privileges import CURE

T = TypeVar("T")

_DEADLINE_S = 20
_IFF_UP = 1


class Netlink:
    """Every request runs on one private thread.

    pyroute2 keeps a socket and an event loop for each thread that calls it. On a thread of its own it
    works inside a notebook's loop, a stuck Wi-Fi driver meets a deadline, and Ctrl-C cannot break off a
    request on the socket that the clean-up is about to need.
    """

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1, "netlink")
        self._alias_lock = threading.Lock()
        try:
            self._wireless = self._call("open nl80211", IW)
        except Refused as error:
            self._thread.shutdown()
            raise NoWifi(
                "This machine's kernel offers no Wi-Fi. Plug in an adapter and load its driver; "
                "a container or a virtual machine must be given the adapter."
            ) from error
        self._route = self._call("open rtnetlink", IPRoute)

    def close(self) -> None:
        wait([self._thread.submit(each.close) for each in (self._wireless, self._route)], _DEADLINE_S)
        self._thread.shutdown(wait=False)

    def interfaces(self) -> list[Interface]:
        dump = self._dump("list the Wi-Fi interfaces", "GET_INTERFACE")
        return list(filter(None, map(replies.interface, dump)))

    def abilities(self, interface: Interface) -> Abilities:
        # Unless the answer may be split, the kernel leaves out whatever does not fit one message.
        action = f"read what {interface.name} can do"
        parts = self._dump(action, "GET_WIPHY", WIPHY=interface.phy, SPLIT_WIPHY_DUMP=b"")
        return replies.abilities(parts, interface.phy)

    def peer(self, interface: Interface) -> Peer | None:
        dump = self._dump(f"read {interface.name}'s link", "GET_STATION", IFINDEX=interface.index)
        return next(filter(None, map(replies.peer, dump)), None)

    def links(self, station: Interface) -> list[Association]:
        """One if connected, or with MLO one for each band."""
        peer = self.peer(station)
        if peer is None:
            return []
        whole = Association(
            bssid=peer.bssid,
            frequency_mhz=station.frequency_mhz,
            bandwidth_mhz=station.bandwidth_mhz,
            signal_dbm=peer.signal_dbm,
            address=self._address(station),
            connected_s=peer.connected_s,
            station=station.mac,
        )
        if not station.links:
            return [whole]
        scan = self._dump(f"read {station.name}'s links", "GET_SCAN", IFINDEX=station.index)
        bssids = replies.link_bssids(scan)
        return [
            replace(
                whole,
                bssid=bssids.get(link.number, peer.bssid),
                frequency_mhz=link.frequency_mhz,
                bandwidth_mhz=link.bandwidth_mhz,
                station=link.mac,
            )
            for link in station.tuned_links
        ]

    def channel_surveys(self, interface: Interface) -> list[ChannelSurvey]:
        dump = self._dump(f"read {interface.name}'s survey", "GET_SURVEY", IFINDEX=interface.index)
        return list(map(replies.channel_survey, dump))

    def add_monitor(self, name: str, beside: Interface) -> None:
        self._call(
            f"add a monitor interface on {beside.name}'s adapter",
            lambda: self._wireless.add_interface(name, "monitor", dev=beside.index),
        )

    def delete(self, interface: Interface) -> None:
        self._call(f"delete {interface.name}", lambda: self._wireless.del_interface(interface.index))

    def tune(self, interface: Interface, frequency_mhz: int, bandwidth_mhz: int, centre_mhz: int) -> None:
        self._ask(
            f"tune {interface.name} to {frequency_mhz} MHz, {bandwidth_mhz} MHz wide",
            "SET_CHANNEL",
            NLM_F_ACK,
            IFINDEX=interface.index,
            WIPHY_FREQ=frequency_mhz,
            CHANNEL_WIDTH=replies.WIDTH_CODES[bandwidth_mhz],
            CENTER_FREQ1=centre_mhz,
        )

    def power_save(self, interface: Interface) -> bool:
        """False too where the driver has no such thing."""
        try:
            (reply,) = self._ask(
                f"read {interface.name}'s power save", "GET_POWER_SAVE", 0, IFINDEX=interface.index
            )
        except Refused as error:
            if error.code == errno.EOPNOTSUPP:
                return False
            raise
        # pyroute2 leaves this attribute undecoded, as "01:00:00:00".
        return any(bytes.fromhex(reply.get_attr("NL80211_ATTR_PS_STATE").replace(":", "")))

    def set_power_save(self, interface: Interface, on: bool) -> None:
        self._ask(
            f"turn {interface.name}'s power save {'on' if on else 'off'}",
            "SET_POWER_SAVE",
            NLM_F_ACK,
            IFINDEX=interface.index,
            PS_STATE=struct.pack("I", on),
        )

    def is_up(self, interface: Interface) -> bool:
        return bool(self._link(interface, "read", "get")[0]["flags"] & _IFF_UP)

    def set_up(self, interface: Interface, up: bool) -> None:
        state = "up" if up else "down"
        self._link(interface, f"bring {state}", "set", state=state)

    def alias(self, interface: Interface) -> str:
        return self._link(interface, "read", "get")[0].get_attr("IFLA_IFALIAS") or ""

    def edit_alias(self, interface: Interface, edit: Callable[[str], str]) -> None:
        with self._alias_lock:
            alias = self.alias(interface)
            if (edited := edit(alias)) != alias:
                self._link(interface, "label", "set", ifalias=edited)

    def _address(self, interface: Interface) -> str | None:
        """An address that traffic can be sent to: IPv4 if there is one, and never a link-local IPv6 one."""
        found = self._call(
            f"read {interface.name}'s address", lambda: list(self._route.get_addr(index=interface.index))
        )
        usable = [reply for reply in found if reply["family"] == socket.AF_INET or reply["scope"] == 0]
        usable.sort(key=lambda reply: reply["family"])
        return str(usable[0].get_attr("IFA_LOCAL") or usable[0].get_attr("IFA_ADDRESS")) if usable else None

    def _link(self, interface: Interface, verb: str, command: str, **values: str) -> list[Any]:
        return self._call(
            f"{verb} {interface.name}",
            lambda: list(self._route.link(command, index=interface.index, **values)),
        )

    def _dump(
        self, action: str, command: str, **attributes: int | bytes | list[str]
    ) -> list[replies.Attributes]:
        messages = self._ask(action, command, NLM_F_DUMP, **attributes)
        return [
            replies.attributes(bytes(each.data[each.offset : each.offset + each.length])) for each in messages
        ]

    def _ask(self, action: str, command: str, flags: int, **attributes: int | bytes | list[str]) -> list[Any]:
        message = nl80211cmd()
        message["cmd"] = NL80211_NAMES[f"NL80211_CMD_{command}"]
        message["attrs"] = [[f"NL80211_ATTR_{name}", value] for name, value in attributes.items()]
        wireless = self._wireless
        return self._call(
            action,
            lambda: list(
                wireless.nlm_request(message, msg_type=wireless.prid, msg_flags=NLM_F_REQUEST | flags)
            ),
        )

    def _call(self, action: str, request: Callable[[], T]) -> T:
        try:
            return self._thread.submit(request).result(_DEADLINE_S)
        except TimeoutError:
            raise EquipmentError(
                f"The kernel took over {_DEADLINE_S} s to {action}. Look in `dmesg` for a crashed Wi-Fi "
                "driver, and reload it."
            ) from None
        except (NetlinkError, OSError) as error:
            code = (error.errno if isinstance(error, OSError) else error.code) or errno.EIO
            cure = {errno.EPERM: f" {CURE}", errno.ERFKILL: " Run `rfkill unblock wifi`."}.get(code, "")
            raise Refused(f"Could not {action}: {os.strerror(code)}.{cure}", code) from error
