"""How busy the channel was during a run, from the surveys of both ends."""

from collections.abc import Iterator

from drivers.equipment.protocols import Occupancy
from drivers.equipment.setting import Setting

# The paper's 1 Mbit/s takes about a fifth of the air at the lowest MCS.
BUSY_SHARE = 0.5


def combined(ap: Occupancy, laptop: Occupancy) -> Occupancy:
    """A frame needs clear air at both ends, so the busier counts. The noise is the receiver's, if known."""
    shares = [end.busy_share for end in (ap, laptop) if end.busy_share is not None]
    return Occupancy(
        max(shares, default=None), ap.noise_dbm if laptop.noise_dbm is None else laptop.noise_dbm
    )


def busy_warning(occupancy: Occupancy, setting: Setting) -> Iterator[str]:
    if occupancy.busy_share is not None and occupancy.busy_share >= BUSY_SHARE:
        yield (
            f"Channel {setting.channel} was busy {100 * occupancy.busy_share:.0f} % of the time, the test's "
            "own traffic included. Collisions lower the MCS: choose a quieter channel or hour."
        )
