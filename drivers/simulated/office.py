"""The signal of one run of a sweep: in the simulated office, or from one AP of the simulated building."""

import math
from dataclasses import dataclass

import numpy as np

from drivers.equipment.protocols import Occupancy, Position
from drivers.equipment.setting import Setting
from drivers.simulated.building import Building, Radio
from drivers.simulated.draws import area, draws, moment_s

# The wall-factor model as the TMB paper fitted it (its equation 5). That office had one floor.
L0_DB, GAMMA, WALL_DB, FLOOR_DB = 54.12, 2.06067, 5.25, 15.0
_REFERENCE_MHZ = 5180

# Standard deviations. Together with the fading within a run they come to about 4 dB.
_AREA_DB, _LOCATION_DB = 2.5, 1.5
_SPOT_DB, _CHANNEL_DB, _ROUND_DB, _RUN_DB = 1.5, 0.8, 0.6, 0.4

_NEIGHBOURS_BUSY_SHARE = {2.4: 0.25, 5: 0.08, 6: 0.02}
_NOISE_DBM = {2.4: -92, 5: -95, 6: -96}


@dataclass(frozen=True)
class Run:
    """One run of one seed's office: all that its frames may depend on."""

    seed: int
    gain_db: float
    place: Position
    setting: Setting
    swept: tuple[Building, Radio] | None = None  # None in the office

    def random(self, purpose: str) -> np.random.Generator:
        place = self.place
        return self._draws(purpose, place.location, place.spot, place.repeat, place.round, self.setting)

    def start_s(self) -> int:
        return moment_s(self.random("start"), self.place)

    def occupancy(self, end: str) -> Occupancy:
        """As the AP or the laptop finds the channel."""
        band, random = self.setting.band, self.random(f"occupancy at the {end}")
        busy_share = _NEIGHBOURS_BUSY_SHARE[band] * random.uniform(0.7, 1.3)
        return Occupancy(round(busy_share, 3), float(_NOISE_DBM[band] + random.integers(-1, 2)))

    def mean_rssi_dbm(self) -> float:
        radiated_dbm = self.setting.tx_power_dbm + self.gain_db
        if self.swept is None:
            return radiated_dbm - self._loss_db() - self._shadowing_db()
        building, radio = self.swept
        loss_db = building.loss_db(radio, self.place, self.setting.frequency_mhz, self.seed)
        return radiated_dbm - loss_db - self.random("run").normal(0, _RUN_DB)

    def _loss_db(self) -> float:
        return (
            L0_DB
            + 10 * GAMMA * math.log10(max(self._distance_m(), 0.1))
            + 20 * math.log10(self.setting.frequency_mhz / _REFERENCE_MHZ)
            + WALL_DB * (self.place.walls or 0)
            + FLOOR_DB * (self.place.floors or 0)
        )

    def _distance_m(self) -> float:
        place = self.place
        if place.distance_m is not None:
            return place.distance_m
        if place.x_m is not None and place.y_m is not None:
            return math.hypot(place.x_m, place.y_m)
        return self._draws("distance", place.location).uniform(2, 15)

    def _shadowing_db(self) -> float:
        place = self.place
        return (
            _AREA_DB * self._area()
            + self._draws("location", place.location).normal(0, _LOCATION_DB)
            + self._draws("spot", place.location, place.spot).normal(0, _SPOT_DB)
            + self._draws("channel", place.location, self.setting.channel).normal(0, _CHANNEL_DB)
            + self._draws("round", place.location, place.round).normal(0, _ROUND_DB)
            + self.random("run").normal(0, _RUN_DB)
        )

    def _area(self) -> float:
        place = self.place
        if place.x_m is None or place.y_m is None:
            return self._draws("area", place.location).normal()
        return area(self._draws("area"), place.x_m, place.y_m)

    def _draws(self, *name: object) -> np.random.Generator:
        return draws(self.seed, *name)
