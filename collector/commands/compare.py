import re
from pathlib import Path
from typing import Annotated

import typer

from collector import terminal
from collector.commands import options
from collector.commands.model_options import option
from collector.commands.source_options import SourceOptions, with_options
from collector.errors import InputError
from fitting.data.observations import Observations
from fitting.estimation.change.result import Change
from fitting.estimation.change.surveys import WITHIN_M, compare, halves, span_of_rounds
from fitting.wording import counted, listed, number

_MOST_ROWS = 25
_NOISE_FROM = {"scatter": "by the links' scatter", "rounds": "by the rounds", "assumed": "assumed"}


@with_options
def command(
    reading: SourceOptions,
    first: Annotated[Path, typer.Argument(metavar="A", help="The earlier survey, or any SOURCE.")],
    second: Annotated[
        Path | None, typer.Argument(metavar="[B]", help="The later one; else later rounds of A.")
    ] = None,
    rounds: Annotated[
        list[str] | None, option("--rounds", "FROM-TO", "The daemon's rounds: once for A, and once for B.")
    ] = None,
    within: Annotated[
        float, option("--within", "M", "Locations this near each other are the same.")
    ] = WITHIN_M,
    every: Annotated[bool, typer.Option("--all", help="List every location and AP.")] = False,
    as_json: options.Json = False,
) -> None:
    """Show what changed from A to B: the common offset, local changes, and which are more than noise."""
    spans = [_span(text) for text in rounds or ()]
    if len(spans) not in (0, 2):
        raise InputError("Give --rounds twice, for A and then for B: --rounds 1-10 --rounds 11-20.")
    with terminal.progress("Comparing"):
        before = reading.load([first], need_geometry=False)
        after = reading.load([second], need_geometry=False) if second else before
        if not (second or spans):
            spans = _halves(before, first)
        sides = [before, after]
        if spans:
            sides = [span_of_rounds(side, *span) for side, span in zip(sides, spans, strict=True)]
        change = compare(sides[0], sides[1], within_m=within)
    if as_json:
        terminal.print_json(change.to_json())
    else:
        _print(change, every)
    if before.simulated or after.simulated:
        terminal.note(
            "These runs are simulated." if before.simulated == after.simulated else "One is simulated."
        )
    for warning in dict.fromkeys((*before.warnings, *after.warnings, *change.warnings)):
        terminal.warn(warning)


def _span(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"\s*(\d{1,9})(?:\s*(?:-|\.\.|:)\s*(\d{1,9}))?\s*", text)
    if not found or int(found[1]) > int(found[2] or found[1]):
        raise InputError(f"--rounds {text}: write the first and the last round, such as --rounds 1-10.")
    return int(found[1]), int(found[2] or found[1])


def _halves(observations: Observations, path: Path) -> list[tuple[int, int]]:
    if (spans := halves(observations)) is None:
        raise InputError(f"{path} has no earlier and later rounds. Give a second survey to compare it with.")
    terminal.note("Comparing rounds {} to {} with rounds {} to {}.".format(*spans[0], *spans[1]))
    return list(spans)


def _signed(db: float | None) -> str:
    return "-" if db is None else f"{db:+z.1f}"


def _level(dbm: float | None) -> str:
    return "not heard" if dbm is None else number(dbm, 1)


def _print(change: Change, every: bool) -> None:
    terminal.say(change.verdict, style="bold")
    if change.offset_db is not None:
        terminal.say(
            f"Common offset: {_signed(change.offset_db)} dB (90 %: {_signed(change.offset_low_db)} to "
            f"{_signed(change.offset_high_db)}). Noise of a link's change: {number(change.noise_db, 1)} dB, "
            f"{_NOISE_FROM[change.noise_from or 'assumed']}."
        )
    several = len(change.aps) > 1
    _print_rows(
        "location",
        ("Location", "Before (dBm)", "After (dBm)", "Change (dB)", "Local (dB)", "More than noise"),
        [
            (
                *(at.location, _level(at.before_dbm), _level(at.after_dbm)),
                *(_signed(at.change_db), _signed(at.local_db)),
                (listed(at.aps, 3) if several else "yes") if at.significant else "",
            )
            for at in change.locations
        ],
        every,
    )
    if several:
        terminal.say("Before and after are of the strongest AP; the change is the mean over the APs.")
        _print_rows(
            "AP",
            ("AP", "Locations", "Change (dB)", "Local (dB)", "More than noise"),
            [
                (
                    ap.ap if ap.status == "both" else f"{ap.ap} ({ap.status})",
                    *(str(ap.locations), _signed(ap.change_db), _signed(ap.local_db)),
                    f"at {counted(ap.locations_changed, 'location')}" if ap.significant else "",
                )
                for ap in change.aps
            ],
            every,
        )


def _print_rows(noun: str, headers: tuple[str, ...], rows: list[tuple[str, ...]], every: bool) -> None:
    """A long table shows only those that changed, whose last cell says so."""
    shown = rows if every or len(rows) <= _MOST_ROWS else [row for row in rows if row[-1]][:_MOST_ROWS]
    terminal.say()
    if shown:
        terminal.table(headers, shown)
    if len(shown) < len(rows):
        terminal.say(f"{counted(len(rows) - len(shown), noun)} not shown; --all lists them.")
