"""The order of a walk, and how long it takes."""

import hashlib
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from collector.survey.record import RunKey
from drivers.equipment.setting import Setting

# Allowances for the estimate. They are not deadlines.
RUN_OVERHEAD_S = 1.5
RESTART_S = 8.0
RADAR_CHECK_S = 60.0

T = TypeVar("T")


def shuffled(items: Iterable[T], seed: int | None, name: Callable[[T], object] = str) -> list[T]:
    """Sorted by a hash, so that any two keep their order on every Python, whatever else is added or done."""
    if seed is None:
        return list(items)
    return sorted(items, key=lambda item: hashlib.sha256(f"{seed}/{name(item)}".encode()).digest())


def by_spot(keys: Iterable[RunKey], seed: int | None) -> list[list[RunKey]]:
    """A location's runs, in one batch for each time that the laptop is put down."""
    batches: dict[str, list[RunKey]] = {}
    for key in keys:
        batches.setdefault(key.spot, []).append(key)
    return shuffled(batches.values(), seed, lambda batch: (batch[0].location, batch[0].spot))


def sweep_order(keys: Iterable[RunKey], on_air: Setting | None, seed: int | None) -> list[RunKey]:
    """Each channel and width is visited once, starting with the one on air: only these restart the radio.

    Unless it is shuffled, power goes from high to low, so that the link is lost as late as may be.
    """
    groups: dict[object, list[RunKey]] = {}
    for key in keys:
        groups.setdefault(_carrier(key.setting), []).append(key)
    mixed = shuffled(groups.values(), seed, lambda group: group[0].sweep)
    return [
        key
        for group in sorted(mixed, key=lambda group: _carrier(group[0].setting) != _carrier(on_air))
        for key in shuffled(
            sorted(group, key=lambda key: (key.repeat, -_power_dbm(key))),
            seed,
            lambda key: (*key.sweep, _power_dbm(key), key.repeat),
        )
    ]


def estimate_s(keys: Sequence[RunKey], run_s: float, on_air: Setting | None) -> float:
    """For runs made in this order. Walking is not counted."""
    total_s = len(keys) * run_s
    for setting in (key.setting for key in keys if key.setting):
        total_s += RUN_OVERHEAD_S
        if _carrier(setting) != _carrier(on_air):
            total_s += RESTART_S + RADAR_CHECK_S * setting.needs_radar_check
        on_air = setting
    return total_s


def _carrier(setting: Setting | None) -> object:
    return setting and setting.carrier


def _power_dbm(key: RunKey) -> int:
    return key.setting.tx_power_dbm if key.setting else 0
