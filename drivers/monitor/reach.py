"""Whether an adapter can receive a sweep, and if not, the cure."""

from collections.abc import Iterator, Sequence

from drivers.equipment.setting import Setting
from drivers.monitor.interfaces import Abilities, BandAbilities


def out_of_reach(name: str, can: Abilities, settings: Sequence[Setting]) -> list[str]:
    """Each is a sentence with the cause, then the cure."""
    problems: list[str] = []
    for band in sorted({each.band for each in settings}):
        if band in can.bands:
            problems += _in_band(name, can.bands[band], [each for each in settings if each.band == band])
            continue
        others = " or ".join(f"{each:g}" for each in sorted(can.bands) if can.bands[each].frequencies_mhz)
        cure = f"Set sweep.band = {others}, or use another adapter." if others else "Use another adapter."
        problems.append(f"{name} has no {band:g} GHz radio. {cure}")
    return problems


def _in_band(name: str, can: BandAbilities, settings: Sequence[Setting]) -> Iterator[str]:
    band = f"{settings[0].band:g} GHz"
    if barred := sorted({each.channel for each in settings if each.frequency_mhz not in can.frequencies_mhz}):
        yield (
            f"{name} may not use channel {', '.join(map(str, barred))} at {band}. "
            "Set the laptop's country with `sudo iw reg set XX`, or change sweep.channels."
        )
    for phy in dict.fromkeys(each.phy for each in settings):
        if phy and phy not in can.widest_mhz:
            cure = f"Set sweep.phy to {' or '.join(can.widest_mhz)}" if can.widest_mhz else "Remove sweep.phy"
            yield f"{name} cannot receive {phy} at {band}. {cure}, or use another adapter."
            continue
        most_mhz = can.widest_mhz[phy] if phy else max(can.widest_mhz.values(), default=20)
        if (asked_mhz := max(each.bandwidth_mhz for each in settings if each.phy == phy)) > most_mhz:
            yield (
                f"{name} receives at most {most_mhz} MHz at {band}, and the sweep goes to {asked_mhz} MHz. "
                "Narrow sweep.bandwidths_mhz, or use another adapter."
            )
