"""The simulated building: 40 by 20 m, two floors, several APs. `configs/building-plan.toml` draws it.

Its walls and its shadows are the same for every seed. A seed is another survey of it: the laptop is put down
a little differently, and other people walk by.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from drivers.equipment.protocols import Position
from drivers.simulated.draws import area, draws

Xy = tuple[float, float]

SSID, GUEST_SSID, SENSOR_SSID = "sim-office", "sim-guests", "sim-sensors"
FLOOR_HEIGHT_M = 3.2
L0_DB, GAMMA, FLOOR_DB = 50.0, 2.1, 14.0
WALL_DB = {"drywall": 4.0, "glass": 2.0, "concrete": 11.0}
_REFERENCE_MHZ = 5180
_AP_HEIGHT_M, _LAPTOP_HEIGHT_M = 2.6, 1.0
_AREA_DB, _SPOT_DB, _ROUND_DB = 3.0, 1.5, 0.6  # standard deviations


@dataclass(frozen=True)
class Radio:
    name: str
    x_m: float
    y_m: float
    floor: int
    frequency_mhz: int
    tx_power_dbm: int
    address: str  # less the last digit, which counts its networks
    ssids: tuple[str, ...] = (SSID, GUEST_SSID)

    def bssid(self, network: int = 0) -> str:
        return f"{self.address}{network:x}"


@dataclass(frozen=True)
class Wall:
    points_m: tuple[Xy, ...]
    floor: int
    loss_db: float


APS = (
    Radio("lobby", 6.0, 10.0, 0, 5180, 20, "02:5a:10:3c:71:a"),
    Radio("hall", 20.0, 15.0, 0, 5220, 20, "02:5a:10:8e:05:4"),
    Radio("lab", 33.0, 4.0, 0, 5745, 17, "02:5a:10:d1:9b:c"),
    Radio("library", 10.0, 15.0, 1, 5785, 20, "02:5a:10:47:e2:6"),
    Radio("studio", 28.0, 10.0, 1, 5240, 18, "02:5a:10:b9:58:e"),
    Radio("sensors-west", 13.0, 10.0, 0, 2412, 14, "02:7c:22:16:ad:2", (SENSOR_SSID,)),
    Radio("sensors-east", 35.0, 10.0, 1, 2462, 14, "02:7c:22:f3:30:8", (SENSOR_SSID,)),
)
NEIGHBOURS = (
    Radio("", -14.0, 6.0, 0, 2437, 20, "02:91:6e:2b:c4:1", ("sim-bakery",)),
    Radio("", 52.0, 24.0, 1, 5180, 23, "02:c3:08:77:1f:5", ("sim-next-door",)),
)


def _walls() -> Iterator[Wall]:
    drywall, glass, concrete = (WALL_DB[each] for each in ("drywall", "glass", "concrete"))
    for floor, south, north in (
        (0, (5, 10, 15, 20, 25, 30), (8, 14, 26)),
        (1, (6, 12, 18, 24, 30, 35), (16, 24)),
    ):
        yield Wall(((0, 0), (40, 0), (40, 20), (0, 20), (0, 0)), floor, concrete)
        yield Wall(((0, 8), (40, 8)), floor, drywall)
        yield Wall(((0, 12), (32, 12)), floor, glass if floor else drywall)
        yield Wall(((32, 20), (32, 12), (40, 12)), floor, concrete)  # the stair core
        yield from (Wall(((x, 0), (x, 8)), floor, drywall) for x in south)
        yield from (Wall(((x, 12), (x, 20)), floor, drywall) for x in north)


WALLS = tuple(_walls())


@dataclass(frozen=True)
class Building:
    added_walls: tuple[Wall, ...] = ()
    switched_off: tuple[str, ...] = ()

    def radios(self) -> list[Radio]:
        return [each for each in (*APS, *NEIGHBOURS) if each.name not in self.switched_off]

    def loss_db(self, radio: Radio, place: Position, frequency_mhz: int, seed: int) -> float:
        """The mean over a run there."""
        if radio.name in self.switched_off:
            return 200.0
        x_m, y_m, floor = _standing(place)
        rise_m = (floor - radio.floor) * FLOOR_HEIGHT_M + _LAPTOP_HEIGHT_M - _AP_HEIGHT_M
        distance_m = math.hypot(x_m - radio.x_m, y_m - radio.y_m, rise_m)
        return (
            L0_DB
            + 10 * GAMMA * math.log10(distance_m)
            + 20 * math.log10(frequency_mhz / _REFERENCE_MHZ)
            + FLOOR_DB * abs(floor - radio.floor)
            + self._walls_db(radio, (x_m, y_m), floor)
            + _AREA_DB * area(draws(0, "area", radio.address, floor), x_m, y_m)
            + draws(seed, "spot", radio.address, place.location, place.spot).normal(0, _SPOT_DB)
            + draws(seed, "round", radio.address, place.location, place.round).normal(0, _ROUND_DB)
        )

    def _walls_db(self, radio: Radio, end: Xy, floor: int) -> float:
        """Between floors, the first half of the way is on the AP's."""
        return sum(
            wall.loss_db
            for wall in (*WALLS, *self.added_walls)
            for ends in pairwise(wall.points_m)
            if (share := _crossing((radio.x_m, radio.y_m), end, *ends)) is not None
            and wall.floor == (radio.floor if share < 0.5 else floor)
        )


def _standing(place: Position) -> tuple[float, float, int]:
    """A place without coordinates is along the corridor from the first AP."""
    floor = (place.floors or 0) if place.floor is None else place.floor
    if place.x_m is None or place.y_m is None:
        return APS[0].x_m + (place.distance_m or 3.0), APS[0].y_m, floor
    return place.x_m, place.y_m, floor


def _crossing(start: Xy, end: Xy, first: Xy, second: Xy) -> float | None:
    """How far along the ray it meets the wall, as a share of its length."""
    ray, wall, gap = (
        complex(*to) - complex(*of) for of, to in ((start, end), (first, second), (start, first))
    )
    if not (across := (ray.conjugate() * wall).imag):
        return None
    share, along = (gap.conjugate() * wall).imag / across, (gap.conjugate() * ray).imag / across
    return share if 0 < share < 1 and 0 <= along < 1 else None
