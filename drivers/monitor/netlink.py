"""The kernel's wireless (nl80211) and link (rtnetlink) requests, through pyroute2."""

import errno
import os
import socket
import struct
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, TypeVar

from pyroute2 import IW, IPRoute, NetlinkError
from pyroute2.netlink import NLM_F_ACK, NLM_F_DUMP, NLM_F_REQUEST
from pyroute2.netlink.nl80211 import NL80211_NAMES, nl80211cmd

from drivers.errors import EquipmentError
from drivers.monitor.interfaces import Abilities, Association, Interface, NoWifi, Peer, Refused
from drivers.monitor.privileges import CURE

T = TypeVar("T")

_DEADLINE_S = 20
_IFF_UP = 1
# enum nl80211_iftype and enum nl80211_chan_width
_MODES = {2: "managed", 6: "monitor"}
_WIDTH_CODES = {20: 1, 40: 2, 80: 3, 160: 5}
_WIDTHS_MHZ = {0: 20, 13: 320} | {code: width for width, code in _WIDTH_CODES.items()}
# The width bits of the HT and VHT capabilities, the latter with those for 160 MHz on fewer streams.
_HT_40, _VHT_160 = 0x2, 0xC000000C


class Netlink:
    """Every request runs on one private thread.

    pyroute2 keeps a socket and an event loop for each thread that calls it. On a thread of its own it
    works inside a notebook's loop, a stuck Wi-Fi driver meets a deadline, and Ctrl-C cannot break off a
    request on the socket that the clean-up is about to need.
    """

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1, "netlink")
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
        replies = self._ask("list the Wi-Fi interfaces", "GET_INTERFACE", NLM_F_DUMP)
        # A P2P device is listed too, but is no network interface and has no name.
        return [_interface(reply) for reply in replies if reply.get_attr("NL80211_ATTR_IFNAME")]

    def abilities(self, interface: Interface) -> Abilities:
        # Unless the answer may be split, the kernel leaves out whatever does not fit one message.
        parts = self._ask(
            f"read what {interface.name} can do",
            "GET_WIPHY",
            NLM_F_DUMP,
            WIPHY=interface.phy,
            SPLIT_WIPHY_DUMP=b"",
        )
        return _abilities([part for part in parts if part.get_attr("NL80211_ATTR_WIPHY") == interface.phy])

    def peer(self, interface: Interface) -> Peer | None:
        replies = self._ask(
            f"read {interface.name}'s link", "GET_STATION", NLM_F_DUMP, IFINDEX=interface.index
        )
        return next(filter(None, map(_peer, replies)), None)

    def link(self, station: Interface) -> Association | None:
        peer = self.peer(station)
        if peer is None:
            return None
        return Association(
            bssid=peer.bssid,
            frequency_mhz=station.frequency_mhz,
            bandwidth_mhz=station.bandwidth_mhz,
            signal_dbm=peer.signal_dbm,
            address=self._address(station),
            connected_s=peer.connected_s,
        )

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
            CHANNEL_WIDTH=_WIDTH_CODES[bandwidth_mhz],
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

    def set_alias(self, interface: Interface, alias: str) -> None:
        self._link(interface, "label", "set", ifalias=alias)

    def _address(self, interface: Interface) -> str | None:
        """An address that traffic can be sent to: IPv4 if there is one, and never a link-local IPv6 one."""
        replies = self._call(
            f"read {interface.name}'s address", lambda: list(self._route.get_addr(index=interface.index))
        )
        usable = [reply for reply in replies if reply["family"] == socket.AF_INET or reply["scope"] == 0]
        usable.sort(key=lambda reply: reply["family"])
        return str(usable[0].get_attr("IFA_LOCAL") or usable[0].get_attr("IFA_ADDRESS")) if usable else None

    def _link(self, interface: Interface, verb: str, command: str, **values: str) -> list[Any]:
        return self._call(
            f"{verb} {interface.name}",
            lambda: list(self._route.link(command, index=interface.index, **values)),
        )

    def _ask(self, action: str, command: str, flags: int, **attributes: int | bytes) -> list[Any]:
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


def _interface(reply: Any) -> Interface:
    return Interface(
        name=reply.get_attr("NL80211_ATTR_IFNAME"),
        index=reply.get_attr("NL80211_ATTR_IFINDEX"),
        phy=reply.get_attr("NL80211_ATTR_WIPHY"),
        mode=_MODES.get(reply.get_attr("NL80211_ATTR_IFTYPE"), "other"),
        mac=reply.get_attr("NL80211_ATTR_MAC"),
        frequency_mhz=reply.get_attr("NL80211_ATTR_WIPHY_FREQ"),
        bandwidth_mhz=_WIDTHS_MHZ.get(reply.get_attr("NL80211_ATTR_CHANNEL_WIDTH")),
    )


def _abilities(parts: list[Any]) -> Abilities:
    modes = [mode for part in parts for mode in part.get_attr("NL80211_ATTR_SUPPORTED_IFTYPES") or ()]
    frequencies_mhz = set()
    widest_mhz = band_mhz = 20
    # pyroute2 drops each band's number, but a band's rates and widths come ahead of its channels.
    for piece in (piece for part in parts for piece in part.get_attr("NL80211_ATTR_WIPHY_BANDS") or ()):
        if piece.get_attr("NL80211_BAND_ATTR_RATES") is not None:
            band_mhz = _widest_mhz(piece)
        for channel in piece.get_attr("NL80211_BAND_ATTR_FREQS") or ():
            frequency_mhz = channel.get_attr("NL80211_FREQUENCY_ATTR_FREQ")
            if 5000 < frequency_mhz < 5900 and not channel.get_attr("NL80211_FREQUENCY_ATTR_DISABLED"):
                frequencies_mhz.add(frequency_mhz)
                widest_mhz = band_mhz
    return Abilities("monitor" in modes, frozenset(frequencies_mhz), widest_mhz)


def _widest_mhz(band: Any) -> int:
    if (vht := band.get_attr("NL80211_BAND_ATTR_VHT_CAPA")) is not None:
        return 160 if vht & _VHT_160 else 80
    return 40 if (band.get_attr("NL80211_BAND_ATTR_HT_CAPA") or 0) & _HT_40 else 20


def _peer(reply: Any) -> Peer | None:
    info = reply.get_attr("NL80211_ATTR_STA_INFO")
    flags = info.get_attr("NL80211_STA_INFO_STA_FLAGS")
    # The AP is listed from the first authentication frame, long before data can flow.
    if flags and (not flags["AUTHORIZED"] or flags["TDLS_PEER"]):
        return None
    return Peer(
        bssid=reply.get_attr("NL80211_ATTR_MAC"),
        signal_dbm=info.get_attr("NL80211_STA_INFO_SIGNAL") or None,
        connected_s=info.get_attr("NL80211_STA_INFO_CONNECTED_TIME"),
    )
