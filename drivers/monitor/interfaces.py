"""What the kernel says about Wi-Fi interfaces, as plain values."""

from dataclasses import dataclass

from drivers.errors import EquipmentError


@dataclass(frozen=True)
class Interface:
    name: str
    index: int
    phy: int
    mode: str  # "managed", "monitor" or "other"
    mac: str
    frequency_mhz: int | None = None
    bandwidth_mhz: int | None = None


@dataclass(frozen=True)
class Abilities:
    """What an adapter can do at 5 GHz, in the country that it believes it is in."""

    monitor: bool
    frequencies_mhz: frozenset[int]
    widest_mhz: int


@dataclass(frozen=True)
class Peer:
    """The AP, as a managed interface sees it once the WPA handshake is done."""

    bssid: str
    signal_dbm: int | None = None
    connected_s: int | None = None


@dataclass(frozen=True)
class Association:
    bssid: str
    frequency_mhz: int | None
    bandwidth_mhz: int | None
    signal_dbm: int | None
    address: str | None
    connected_s: int | None


class Refused(EquipmentError):
    """The kernel turned a request down. Callers that know a cure catch this and give it."""

    def __init__(self, message: str, code: int) -> None:
        super().__init__(message)
        self.code = code


class NoWifi(EquipmentError):
    """The kernel has no wireless stack loaded."""


def named(interfaces: list[Interface], name: str, key: str) -> Interface:
    """The interface that the campaign's `key` names."""
    for interface in interfaces:
        if interface.name == name:
            return interface
    others = ", ".join(sorted(interface.name for interface in interfaces))
    cure = f"Set {key} to one of: {others}." if others else "Plug in an adapter and load its driver."
    raise EquipmentError(f"This machine has no Wi-Fi interface named {name!r}. {cure}")
