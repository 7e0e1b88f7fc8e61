"""What rejoining asks of the program that manages the laptop's Wi-Fi."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Protocol


@dataclass(frozen=True)
class Standing:
    # "off": nothing can be done, as in flight mode. "idle": it will not try by itself, or not soon.
    phase: Literal["off", "idle", "trying", "up"]
    profile: str | None = None  # active, or being activated
    failure: str | None = None  # why it gave up since it was last asked, unless for want of an AP
    refused: bool = False  # that failure was an AP that answered, and then did not let the laptop in


class Connector(Protocol):
    """Every method may raise `BusError`."""

    name: str
    permission: str  # how to become allowed to activate a profile

    def standing(self) -> Standing: ...

    def activate(self, profile: str) -> None: ...

    def search(self, profile: str, frequencies_mhz: Sequence[int]) -> None:
        """Scans those channels now, or with none every channel, and joins if the AP is there."""

    def roam(self, profile: str, bssid: str, frequencies_mhz: Sequence[int]) -> None:
        """Moves to another AP of the same profile, if it can be found."""
