"""wpa_supplicant, underneath NetworkManager. Only it can scan a few channels, or choose among APs.

Its bus is open to root, and on Debian and Ubuntu to the group netdev.
"""

import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from drivers.networkmanager.bus import Bus, BusError

SERVICE = "fi.w1.wpa_supplicant1"
_INTERFACE = f"{SERVICE}.Interface"
_SEARCHING = ("disconnected", "inactive", "scanning")
_ABORT_POLLS, _ABORT_POLL_S = 10, 0.03


class Supplicant:
    def __init__(self, bus: Bus, interface: str) -> None:
        self._bus = bus
        self._interface = interface

    def is_within_reach(self) -> bool:
        with suppress(BusError):
            return self._bus.is_running(SERVICE) and bool(self._path())
        return False

    def search(self, ssid: bytes, frequencies_mhz: Sequence[int]) -> None:
        """A scan of every channel takes up to 15 s, so one in progress gives way to a narrower one."""
        path = self._path()
        if self._read(path, "State") not in _SEARCHING:
            return
        if frequencies_mhz and self._read(path, "Scanning"):
            with suppress(BusError):  # it has just ended
                self._bus.call(SERVICE, path, f"{_INTERFACE}.AbortScan")
            for _ in range(_ABORT_POLLS):
                time.sleep(_ABORT_POLL_S)
                if not self._read(path, "Scanning"):
                    break
        self._scan(path, ssid, frequencies_mhz)

    def roam(self, ssid: bytes, bssid: str, frequencies_mhz: Sequence[int]) -> None:
        """If no scan has shown the AP lately, this starts one for the next call."""
        path = self._path()
        for network in self._read(path, "BSSs"):
            found = self._bus.properties(SERVICE, network, f"{SERVICE}.BSS")
            if found["BSSID"].hex(":") == bssid and found["Age"] <= 2:
                self._bus.call(SERVICE, path, f"{_INTERFACE}.Roam", "s", bssid)
                return
        self._scan(path, ssid, frequencies_mhz, AllowRoam=("b", False))

    def _scan(self, path: str, ssid: bytes, frequencies_mhz: Sequence[int], **more: tuple[str, Any]) -> None:
        # Naming the network finds a hidden one too. The kernel only listens where it may not send.
        options = {"Type": ("s", "active"), "SSIDs": ("aay", [ssid]), **more}
        if frequencies_mhz:
            options["Channels"] = ("a(uu)", [(each, 20) for each in frequencies_mhz])
        self._bus.call(SERVICE, path, f"{_INTERFACE}.Scan", "a{sv}", options)

    def _read(self, path: str, name: str) -> Any:
        return self._bus.property(SERVICE, path, f"{_INTERFACE}.{name}")

    def _path(self) -> str:
        root = "/fi/w1/wpa_supplicant1"
        return str(self._bus.call(SERVICE, root, f"{SERVICE}.GetInterface", "s", self._interface)[0])
