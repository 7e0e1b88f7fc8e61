"""What a survey covered."""

from dataclasses import dataclass

from fitting.data.phy import ASSUMED_FREQUENCY_MHZ, band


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
