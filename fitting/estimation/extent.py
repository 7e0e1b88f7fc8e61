"""What a survey covered: its ranges, its locations and its APs."""

from dataclasses import dataclass

from fitting.data.phy import ASSUMED_FREQUENCY_MHZ, band
from fitting.floorplan.drawing import Ap


@dataclass(frozen=True)
class Extent:
    """What the survey covered. A prediction outside it is an extrapolation."""

    frequency_mhz: float = ASSUMED_FREQUENCY_MHZ
    gain_db: float = 0.0
    distance_range_m: tuple[float, float] | None = None
    rssi_range_dbm: tuple[float, float] | None = None
    most_walls: float | None = None
    most_floors: float | None = None
    bandwidths_mhz: tuple[float, ...] = ()
    tx_powers_dbm: tuple[float, ...] = ()
    heard_locations: int | None = None

    @property
    def band(self) -> str:
        return band(self.frequency_mhz)


@dataclass(frozen=True)
class MeasuredLocation:
    location: str
    x_m: float
    y_m: float
    floor: int = 0
    height_m: float | None = None


@dataclass(frozen=True, kw_only=True)
class FittedAp(Ap):
    """An entry of a fit's `aps`."""

    position_radius_m: float | None = None  # it lies within this nine times in ten; None if it was given
    locations_heard: int = 0
    outside: bool = False  # it seems to lie beyond the surveyed area
