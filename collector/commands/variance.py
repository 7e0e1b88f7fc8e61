from collections.abc import Sequence

from collector import terminal
from collector.commands import options
from collector.commands.source_options import SourceOptions, with_options
from collector.errors import InputError
from fitting.estimation.signal_variance import SHADOWING_DB, LocationVariance, variance
from fitting.wording import counted, listed, number

# What each figure is, how to measure it, and what to do if it is large.
_EXPERIMENTS = {
    "time": ("the standard deviation", "more than one packet or reading", "Lengthen or repeat the runs"),
    "space": ("a spot's gap to the centre", "a centre and other spots", "Average several spots"),
    "channel": ("the gap to the lowest channel", "two channels", "Survey each channel that you use"),
}


@with_options
def command(reading: SourceOptions, sources: options.Sources, as_json: options.Json = False) -> None:
    """Show how the RSSI at each location varies over time, nearby spots and channels, against 5 dB."""
    observations = reading.load(sources, need_geometry=False)
    found = variance(observations)
    for warning in (*observations.warnings, *_notes(found)):
        terminal.warn(warning)
    if not found:
        raise InputError("There are no runs yet. Measure a location first.")
    if observations.simulated:
        terminal.note("These runs are simulated.")
    if as_json:
        terminal.print_json([each.to_json() for each in found])
        return
    _print_table(found)
    terminal.say()
    for experiment in _EXPERIMENTS:
        terminal.say(f"{experiment.capitalize()}: {_verdict(experiment, found)}")


def _name(each: LocationVariance) -> str:
    return f"{each.location} ({each.ap})" if each.ap else each.location


def _notes(found: Sequence[LocationVariance]) -> list[str]:
    where: dict[str, list[str]] = {}
    for each in found:
        for note in each.notes:
            where.setdefault(note, []).append(_name(each))
    return [f"Location {listed(names)}: {note}." for note, names in where.items()]


def _print_table(found: Sequence[LocationVariance]) -> None:
    channels = list(dict.fromkeys(channel for each in found for channel in each.channel_mean_dbm or ()))
    terminal.table(
        ["Location", "Time (dB)", "Space (dB)", "Channel (dB)", *(f"Ch {name} (dBm)" for name in channels)],
        (
            [
                _name(each),
                *map(number, each.figures_db.values()),
                *(number((each.channel_mean_dbm or {}).get(channel)) for channel in channels),
            ]
            for each in found
        ),
    )


def _verdict(experiment: str, found: Sequence[LocationVariance]) -> str:
    figure, needs, cure = _EXPERIMENTS[experiment]
    measured = {_name(each): db for each in found if (db := each.figures_db[experiment]) is not None}
    if not measured:
        return f"not measured. It needs {needs} at one location."
    size = f"{figure} is at most {max(measured.values()):.2f} dB"
    over = [name for name, db in measured.items() if db >= SHADOWING_DB]
    if not over:
        return f"{size}, below the {SHADOWING_DB:g} dB of shadowing."
    return (
        f"{size}, and reaches the {SHADOWING_DB:g} dB of shadowing at {len(over)} of "
        f"{counted(len(measured), 'location')}: {listed(over)}. {cure}."
    )
