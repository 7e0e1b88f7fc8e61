"""Refuses too large a building before anything of that size is built."""

from collector.errors import InputError
from fitting.data.limits import MAX_APS, MAX_LINKS


def check_size(name: object, aps: int, links: int = 0) -> None:
    if aps > MAX_APS:
        raise InputError(
            f"{name} holds {aps:,} APs or BSSIDs, more than the limit of {MAX_APS:,}. Keep your own network "
            "with --ssid NAME, or split the building."
        )
    if links > MAX_LINKS:
        raise InputError(
            f"{name} holds {links:,} links between an AP and a location, more than the limit of "
            f"{MAX_LINKS:,}. Keep your own network with --ssid NAME, or split the building."
        )
