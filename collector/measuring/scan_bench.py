"""The scanner that a campaign names, and the simulated equipment. A scanner changes nothing to put back."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from collector.campaign import Campaign
from collector.errors import InputError, SystemFailure
from drivers.equipment.scanning import ScanBench, Scanner

if TYPE_CHECKING:
    from drivers.simulated.building import Building, Radio


@contextmanager
def open_scan_bench(campaign: Campaign) -> Iterator[ScanBench]:
    if campaign.simulated:
        from drivers.simulated.scanner import simulated_scan_bench

        yield simulated_scan_bench(_building(campaign), campaign.simulation.seed, gain_db=campaign.gain_db)
        return
    if not sys.platform.startswith("linux"):
        raise SystemFailure("Scanning needs Linux. Fitting works anywhere.")
    from drivers.scan.scanner import scanning

    with scanning(campaign.capture.interface) as bench:
        yield bench


def joined_ssid(campaign: Campaign, scanner: Scanner) -> str:
    """The network to keep when the campaign lists none."""
    if ssid := scanner.joined_ssid():
        return ssid
    raise InputError(
        f"{campaign.path}: capture.ssids is missing, and the laptop has not joined a network. Join the one "
        'to survey, or list it: ssids = ["office"]. "*" keeps every network.'
    )


def simulated_ap(campaign: Campaign) -> tuple[Building, Radio] | None:
    """The AP of the simulated building that a sweep measures. None in the office."""
    from drivers.simulated.building import APS

    if campaign.simulation.site != "building":
        return None
    return _building(campaign), next((each for each in APS if each.name == campaign.ap.name), APS[0])


def _building(campaign: Campaign) -> Building:
    from drivers.simulated.building import Building, Wall

    simulation = campaign.simulation
    walls = (
        Wall(tuple((x, y) for x, y in each.points_m), each.floor, each.loss_db) for each in simulation.walls
    )
    return Building(tuple(walls), simulation.switched_off)
