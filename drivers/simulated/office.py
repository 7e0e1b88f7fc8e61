"""The signal in the simulated office. Every draw is named, so none depends on those made before it."""

import hashlib
import math
from dataclasses import dataclass

import numpy as np

from drivers.equipment.protocols import Position
from drivers.equipment.setting import Setting

# The wall-factor model as the TMB paper fitted it (its equation 5). That office had one floor.
L0_DB, GAMMA, WALL_DB, FLOOR_DB = 54.12, 2.06067, 5.25, 15.0
_REFERENCE_MHZ = 5180

# Standard deviations. Together with the fading within a run they come to about 4 dB.
_AREA_DB, _LOCATION_DB = 2.5, 1.5
_SPOT_DB, _CHANNEL_DB, _ROUND_DB, _RUN_DB = 1.5, 0.8, 0.6, 0.4
_AREA_SIZE_M, _AREA_WAVES = 4.0, 48

_FIRST_ROUND_S = 1_767_258_000  # 2026-01-01 09:00 UTC
_ROUND_S = 3600


@dataclass(frozen=True)
class Run:
    """One run of one seed's office: all that its frames may depend on."""

    seed: int
    gain_db: float
    place: Position
    setting: Setting

    def random(self, purpose: str) -> np.random.Generator:
        place = self.place
        return self._draws(purpose, place.location, place.spot, place.repeat, place.round, self.setting)

    def start_s(self) -> int:
        """Some moment of its round's hour, because the order of the runs must not matter."""
        return _FIRST_ROUND_S + self.place.round * _ROUND_S + int(self.random("start").integers(3000))

    def mean_rssi_dbm(self) -> float:
        return self.setting.tx_power_dbm + self.gain_db - self._loss_db() - self._shadowing_db()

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
        """A unit normal that neighbours share: a sum of random waves, where there are coordinates."""
        place = self.place
        if place.x_m is None or place.y_m is None:
            return self._draws("area", place.location).normal()
        draws = self._draws("area")
        wave_vectors = draws.normal(0, 1 / _AREA_SIZE_M, (_AREA_WAVES, 2))
        phases = wave_vectors @ (place.x_m, place.y_m) + draws.uniform(0, 2 * math.pi, _AREA_WAVES)
        return float(np.cos(phases).sum()) * math.sqrt(2 / _AREA_WAVES)

    def _draws(self, *name: object) -> np.random.Generator:
        digest = hashlib.blake2b(repr((self.seed, *map(str, name))).encode(), digest_size=16).digest()
        return np.random.default_rng(int.from_bytes(digest))
