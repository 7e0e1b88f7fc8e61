"""All that the measuring loop knows of a scanner. Any method may raise `EquipmentError`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Protocol

from drivers.equipment.protocols import Clock, Position

USUAL_SCAN_S = 4.0  # every channel of a dual-band adapter: an allowance, not a deadline


@dataclass(frozen=True)
class Bss:
    """One network of one AP, as one scan heard it."""

    bssid: str
    ssid: str  # as `ssid_text` writes it
    frequency_mhz: int
    rssi_dbm: float
    time_s: float


@dataclass(frozen=True)
class Scan:
    heard: tuple[Bss, ...]  # during this very scan
    stale: int = 0  # entries of the adapter's cache that were older, and are left out
    frequencies_mhz: frozenset[int] | None = None  # where it surely listened; None is everywhere
    cut_short: bool = False  # by a time limit, so that there may be more on its last channels


class Scanner(Protocol):
    @property
    def name(self) -> str:
        """The adapter, and the way to it."""

    def joined_ssid(self) -> str | None: ...

    def scan(self, waiting: Callable[[], None]) -> Scan:
        """One pass over every channel. `waiting` is called a few times a second, and may raise to end it."""


@dataclass(frozen=True)
class ScanBench:
    scanner: Scanner
    clock: Clock
    versions: Mapping[str, str]  # kernel, wifi_driver
    move_to: Callable[[Position], None] = lambda place: None
