"""What the AP's notes prove about a run."""

from drivers.equipment.protocols import ReadBack
from drivers.errors import EquipmentError
from drivers.openwrt.iw import parse_reading
from drivers.openwrt.script import Answer

_TICK_S = 0.02  # two readings of /proc/uptime


def on_air_throughout(
    answer: Answer, step: int, began_ago_s: float, host: str, earlier: int = 0, band: float = 5
) -> ReadBack:
    """What was on air from `began_ago_s` before the answer arrived until the AP ended the step, or now.

    `earlier` counts the notes that had reached us when the run began. If none had, their ages must tell: the
    answer's time in transit makes every note look younger, so an error is on the side of doubt.
    """
    if answer.step != step:
        cause = "rebooted" if answer.step is None and answer.verdict == "lapsed" else "lost the command"
        raise EquipmentError(f"{host} has no record of the setting: it {cause}.")
    readings: list[ReadBack | None] = []
    for index, note in enumerate(answer.notes):
        if note.reading is None:
            if note.age_s > began_ago_s:
                raise EquipmentError(f"{host} had put its power back before the run began.")
            break
        if (index < earlier) if earlier else (note.age_s + _TICK_S >= began_ago_s):
            readings = []  # this one was in force when the run began, whatever came before
        elif not readings:
            raise EquipmentError(f"{host} was so slow that the run began before the setting was on air.")
        readings.append(parse_reading(note.reading, band))
    first = readings[0] if readings else None
    if first is None or None in readings:
        raise EquipmentError(f"{host}: the radio went off air during the run. See its `logread` for radar.")
    if other := next((reading for reading in readings if reading != first), None):
        raise EquipmentError(
            f"{host} changed from {first} to {other} during the run. Is someone else using it?"
        )
    return first
