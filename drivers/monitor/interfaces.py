"""What the kernel says about Wi-Fi interfaces, as plain values."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from drivers.errors import EquipmentError


@dataclass(frozen=True)
class Link:
    """One band of a multi-link (MLO) connection. It has an address of its own, and a channel while in use."""

    number: int
    mac: str
    frequency_mhz: int | None = None
    bandwidth_mhz: int | None = None


@dataclass(frozen=True)
class Interface:
    name: str
    index: int
    phy: int
    mode: str  # "managed", "monitor" or "other"
    mac: str
    frequency_mhz: int | None = None
    bandwidth_mhz: int | None = None
    links: tuple[Link, ...] = ()  # with these, the two above are None

    @property
    def tuned_links(self) -> list[Link]:
        return [link for link in self.links if link.frequency_mhz]


@dataclass(frozen=True)
class BandAbilities:
    frequencies_mhz: frozenset[int]  # those allowed in the country that the adapter believes it is in
    widest_mhz: Mapping[str, int]  # by PHY


@dataclass(frozen=True)
class Abilities:
    monitor: bool
    bands: Mapping[float, BandAbilities]


@dataclass(frozen=True)
class Peer:
    """The AP, as a managed interface sees it once the WPA handshake is done."""

    bssid: str
    signal_dbm: int | None = None
    connected_s: int | None = None
    rx_rate: bytes = field(default=b"", compare=False, repr=False)  # as nl80211 nests it


@dataclass(frozen=True)
class Association:
    """The connection, or with MLO one of its links. The addresses are those of the frames on air."""

    bssid: str
    frequency_mhz: int | None
    bandwidth_mhz: int | None
    signal_dbm: int | None
    address: str | None
    connected_s: int | None
    station: str


class Refused(EquipmentError):
    """The kernel turned a request down. Callers that know a cure catch this and give it."""

    def __init__(self, message: str, code: int) -> None:
        super().__init__(message)
        self.code = code


class NoMonitor(EquipmentError):
    """The adapter, or this process, cannot have a monitor that is of use."""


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
