"""What the checks meet on their way, as it came. It holds secrets, and is never written as it is."""

from dataclasses import dataclass, field

from drivers.equipment.protocols import RawFrame


@dataclass(repr=False)
class Specimens:
    ap_replies: str = ""
    bssid: str | None = None  # of the laptop's link
    frames: list[RawFrame] = field(default_factory=list)  # all that the monitor heard
