"""Scanning the simulated building."""

from collections.abc import Callable

from drivers.equipment.protocols import Position
from drivers.equipment.scanning import USUAL_SCAN_S, Bss, Scan, ScanBench
from drivers.simulated.building import SSID, Building
from drivers.simulated.clock import VirtualClock
from drivers.simulated.draws import draws, moment_s
from drivers.simulated.link import reported_dbm

_FADING_DB, _BETWEEN_BEACONS_DB = 1.8, 0.5
_FAINTEST_DBM = -92
_MISSED_SHARE = 0.04  # however near the AP is: a scan listens to a channel only briefly
_STEPS = 4


def simulated_scan_bench(building: Building, seed: int = 1, *, gain_db: float = 0.0) -> ScanBench:
    """What is heard depends only on the seed, the place and the number of scans made since arriving."""
    scanner = _Scanner(building, seed, gain_db)
    versions = dict.fromkeys(("kernel", "wifi_driver"), "simulated")
    return ScanBench(scanner, scanner.clock, versions, scanner.move_to)


class _Scanner:
    name = "The simulated adapter"

    def __init__(self, building: Building, seed: int, gain_db: float) -> None:
        self._building, self._seed, self._gain_db = building, seed, gain_db
        self.clock = VirtualClock(0)
        self.move_to(Position("entrance"))

    def move_to(self, place: Position) -> None:
        self._random = draws(self._seed, "scan", place.location, place.spot, place.repeat, place.round)
        self.clock.set_time(moment_s(self._random, place))
        self._means_dbm = {
            radio: radio.tx_power_dbm
            + self._gain_db
            - self._building.loss_db(radio, place, radio.frequency_mhz, self._seed)
            for radio in self._building.radios()
        }

    def joined_ssid(self) -> str | None:
        return SSID

    def scan(self, waiting: Callable[[], None]) -> Scan:
        for _ in range(_STEPS):
            self.clock.sleep(USUAL_SCAN_S / _STEPS)
            waiting()
        heard, random, time_s = [], self._random, self.clock.time() - USUAL_SCAN_S / 2
        for radio, mean_dbm in self._means_dbm.items():
            faded_dbm = mean_dbm + random.normal(0, _FADING_DB)
            for network, ssid in enumerate(radio.ssids):
                rssi_dbm = int(reported_dbm(faded_dbm + random.normal(0, _BETWEEN_BEACONS_DB)))
                if random.random() > _MISSED_SHARE and rssi_dbm >= _FAINTEST_DBM:
                    heard.append(Bss(radio.bssid(network), ssid, radio.frequency_mhz, rssi_dbm, time_s))
        return Scan(tuple(heard))
