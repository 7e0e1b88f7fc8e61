"""One run's readings of the connected link. Nothing here needs a privilege."""

import time
from collections.abc import Callable

from drivers.equipment.protocols import LinkSample
from drivers.equipment.setting import Setting
from drivers.monitor import replies, system
from drivers.monitor.interfaces import Interface
from drivers.monitor.listener import elsewhere, out_of_order
from drivers.monitor.netlink import Netlink

# Each poll makes some drivers query their firmware, and the paper's traffic brings four frames in this time.
_EVERY_S = 0.05
_WITHOUT_A_LINK_S = 0.2


class StationPoller:
    def __init__(
        self, netlink: Netlink, station: Interface, setting: Setting, trouble: Callable[[], str | None]
    ) -> None:
        self._netlink = netlink
        self._station = station
        self._setting = setting
        self._trouble = trouble
        self._link_bssids: dict[str, str] = {}

    def read(self, wait_s: float) -> list[LinkSample]:
        end = time.monotonic() + wait_s
        samples = []
        while True:
            began = time.monotonic()
            # The station dump's own counters include beacons. Read first, this one is never ahead of it.
            rx_bytes = system.bytes_received(self._station.name)
            if peer := self._netlink.peer(self._station):
                sample = replies.sample(peer, time.time_ns(), rx_bytes)
                samples.append(sample._replace(bssid=self._link_bssid(peer.bssid)))
            due = min(began + (_EVERY_S if peer else _WITHOUT_A_LINK_S), end)
            time.sleep(max(due - time.monotonic(), 0))
            if due >= end:
                return samples

    def fault(self) -> str | None:
        if broken := out_of_order(self._netlink, self._station):
            return broken
        station = self._present()
        if len(station.tuned_links) > 1:
            return (
                f"{station.name} is connected on several bands at once, and its signal may be any one's: "
                "turn multi-link operation (MLO) off on the AP"
            )
        # With no monitor to hear beacons, a failed handshake is the one sign that the AP was in range.
        return elsewhere(self._netlink, station, self._setting) or self._trouble()

    def _link_bssid(self, device: str) -> str:
        if device not in self._link_bssids:
            links = self._netlink.links(self._present())
            surveyed = (each.bssid for each in links if each.frequency_mhz == self._setting.frequency_mhz)
            self._link_bssids[device] = next(surveyed, device)
        return self._link_bssids[device]

    def _present(self) -> Interface:
        return next(
            (each for each in self._netlink.interfaces() if each.index == self._station.index), self._station
        )
