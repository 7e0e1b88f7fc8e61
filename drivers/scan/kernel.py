"""nl80211's requests and events for a scan. Only starting one needs a privilege."""

import select
import socket
import struct
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

from pyroute2.netlink import NLM_F_ACK

from drivers.equipment.ssid import ssid_text
from drivers.errors import EquipmentError
from drivers.monitor.interfaces import Interface
from drivers.monitor.netlink import Netlink
from drivers.monitor.replies import attributes, nested, number
from drivers.scan.cache import Entry, entries

_NETLINK_GENERIC, _SOL_NETLINK, _ADD_MEMBERSHIP = 16, 270, 1
_IFINDEX, _SCAN_FREQUENCIES, _SSID = 3, 44, 52  # enum nl80211_attrs
_COLOCATED_6GHZ = 1 << 14  # NL80211_SCAN_FLAG_: only the channels that other bands' beacons point to
_COMMAND_AT = 16  # after the netlink header

Kind = Literal["started", "ended", "aborted"]
_KINDS: dict[int, Kind] = {33: "started", 34: "ended", 35: "aborted"}  # enum nl80211_commands


@dataclass(frozen=True)
class Event:
    """Of any scan on the interface, whoever asked for it."""

    kind: Kind
    frequencies_mhz: tuple[int, ...] = ()  # in the order in which they are scanned


class ScanNetlink(Netlink):
    def __init__(self) -> None:
        super().__init__()
        # pyroute2 would wait for an event on the one thread that also makes the requests.
        self._events = socket.socket(socket.AF_NETLINK, socket.SOCK_RAW, _NETLINK_GENERIC)
        try:
            group = self._call("find nl80211's events", lambda: self._wireless.mcast_groups["scan"])
            self._events.bind((0, 0))
            self._events.setsockopt(_SOL_NETLINK, _ADD_MEMBERSHIP, group)
        except OSError as error:
            self.close()
            raise EquipmentError(f"Could not listen for the ends of scans: {error.strerror}.") from error

    def close(self) -> None:
        self._events.close()
        super().close()

    def trigger(self, interface: Interface, frequencies_mhz: Iterable[int]) -> None:
        """The empty name asks any AP to answer, where the adapter may speak first."""
        channels = (struct.pack("HHI", 8, index, mhz) for index, mhz in enumerate(sorted(frequencies_mhz), 1))
        self._ask(
            f"scan with {interface.name}",
            "TRIGGER_SCAN",
            NLM_F_ACK,
            IFINDEX=interface.index,
            SCAN_SSIDS=[""],
            SCAN_FREQUENCIES=b"".join(channels),
            SCAN_FLAGS=_COLOCATED_6GHZ,
        )

    def cache(self, interface: Interface) -> list[Entry]:
        return entries(self._dump(f"read {interface.name}'s scan", "GET_SCAN", IFINDEX=interface.index))

    def joined_ssids(self) -> dict[int, str]:
        """By the index of each interface that has joined a network."""
        dump = self._dump("list the Wi-Fi interfaces", "GET_INTERFACE")
        return {number(each, _IFINDEX, "I"): ssid_text(each[_SSID]) for each in dump if _SSID in each}

    def events(self, interface: Interface, wait_s: float) -> list[Event]:
        found = []
        while select.select([self._events], [], [], wait_s)[0]:
            wait_s = 0
            with suppress(OSError):  # it overflowed while nobody was scanning
                message = self._events.recv(65_536)
                told = attributes(message)
                if message[_COMMAND_AT] in _KINDS and number(told, _IFINDEX, "I") == interface.index:
                    channels = nested(told.get(_SCAN_FREQUENCIES)).values()
                    scanned_mhz = tuple(struct.unpack("I", each)[0] for each in channels)
                    found.append(Event(_KINDS[message[_COMMAND_AT]], scanned_mhz))
        return found
