"""iwd, on a laptop that runs it without NetworkManager, as a `Connector`.

A profile is the last part of a network's object path: its name in hexadecimal, and its security.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from drivers.networkmanager.bus import Bus, BusError, plain
from drivers.networkmanager.connector import Standing

SERVICE = "net.connman.iwd"
_STATION = f"{SERVICE}.Station"


class Iwd:
    name = "iwd"
    permission = "Run with sudo, or join the group that may use `iwctl`: netdev, network or wheel."

    def __init__(self, bus: Bus, interface: str) -> None:
        self._bus = bus
        self._interface = interface

    def is_managing(self) -> bool:
        try:
            return self._bus.is_running(SERVICE) and bool(self._station()[0])
        except BusError as error:
            return error.denied

    def standing(self) -> Standing:
        path, station = self._station()
        if not path:
            return Standing("off")
        profile = station.get("ConnectedNetwork", "").rpartition("/")[2] or None
        # Left alone, it scans ever more rarely, and shuns an AP for a minute after a failed handshake.
        if station["State"] == "disconnected":
            return Standing("idle")
        return Standing("up" if station["State"] == "connected" else "trying", profile)

    def activate(self, profile: str) -> None:
        """It can join only what its last scan has shown."""
        path, _ = self._station()
        try:
            self._bus.call(SERVICE, f"{path}/{profile}", f"{SERVICE}.Network.Connect")
        except BusError as error:
            if error.denied:
                raise
            with suppress(BusError):  # it is scanning already
                self._bus.call(SERVICE, path, f"{_STATION}.Scan")

    def search(self, profile: str, frequencies_mhz: Sequence[int]) -> None:
        """Only its developer mode can scan chosen channels."""

    def roam(self, profile: str, bssid: str, frequencies_mhz: Sequence[int]) -> None:
        """Nor can an AP be chosen."""

    def _station(self) -> tuple[str, dict[str, Any]]:
        (objects,) = self._bus.call(SERVICE, "/", "org.freedesktop.DBus.ObjectManager.GetManagedObjects")
        for path, parts in objects.items():
            if _STATION in parts and plain(parts[f"{SERVICE}.Device"])["Name"] == self._interface:
                return path, plain(parts[_STATION])
        return "", {}
