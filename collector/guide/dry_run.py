"""`collect --dry-run`: the runs that would be made, and the time that they would take."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

from collector import terminal
from collector.campaign import Campaign
from collector.guide.route import route
from collector.measuring.order import by_spot, estimate_s, sweep_order
from collector.measuring.wording import duration, whereabouts
from collector.survey.record import RunKey
from collector.survey.resuming import cautions, progress_of
from fitting.wording import counted


def dry_run(campaign: Campaign, folder: Path, *, only: Sequence[str], redo: bool, as_json: bool) -> None:
    progress, damaged = progress_of(campaign, folder)
    agenda, seed = progress.agenda, campaign.sweep.seed
    keys: list[RunKey] = []
    for name in route(campaign, agenda, only):
        for batch in by_spot(agenda.runs_at(name) if redo else progress.missing(name), seed):
            keys += sweep_order(batch, keys[-1].setting if keys else None, seed)
    seconds = estimate_s(keys, agenda.run_s, None)
    stored = sum(1 for _ in progress.results())

    for caution in (
        *(f"{run} is damaged: {why}." for run, why in damaged.items()),
        *cautions(campaign, progress),
    ):
        terminal.warn(caution)
    if as_json:
        runs = [key.to_json() for key in keys]
        terminal.print_json(
            {"format": 1, "survey": str(folder), "stored": stored, "time_s": seconds, "runs": runs}
        )
        return
    places = agenda.placed(agenda.planned)
    for name, here in groupby(keys, lambda key: key.location):
        terminal.say(f"Location {name}: {whereabouts(places[name])}", style="bold")
        for key in here:
            spot, repeat = (
                f"spot {key.spot}, " if key.spot else "",
                f", repeat {key.repeat}" * (agenda.repeats > 1),
            )
            terminal.say(f"  {spot}{key.what}{repeat}")
    terminal.say(
        f"{counted(len(keys), 'run')} of {agenda.run_s:g} s at "
        f"{counted(len({key.location for key in keys}), 'location')}: "
        f"about {duration(seconds)}, plus the walking."
    )
    terminal.say(f"They would go to {folder}{f', which holds {stored:,} already' if stored else ''}.")
