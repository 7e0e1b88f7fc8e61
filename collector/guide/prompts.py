"""Questions to the surveyor. They go to standard error, and the answers may come from a pipe."""

import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from pydantic import ValidationError

from collector import terminal
from collector.campaign.locations import location_mistakes
from collector.campaign.mistakes import key_mistakes
from collector.campaign.schema import Location
from collector.survey.agenda import Agenda

_QUESTIONS = {
    "location": "Name (Enter cancels)",
    "x_m": "x in metres",
    "y_m": "y in metres",
    "floor": "Floor",
    "distance_m": "Distance from the AP in metres",
    "walls": "Walls in the way",
    "floors": "Floors in the way",
    "height_m": "Height in metres",
}


def ask(question: str) -> str:
    """Raises EOFError when there is nobody left to answer."""
    _forget_typing()
    terminal.err.print(terminal.printable(question), end=" ", style="bold", soft_wrap=True)
    try:
        line = sys.stdin.readline() if sys.stdin else ""
    except UnicodeDecodeError:
        line = "?"
    if not line or not sys.stdin.isatty():
        terminal.note("")
    if not line:
        raise EOFError
    return line.strip()


def _forget_typing() -> None:
    """An Enter pressed during a run must not start the next location before the surveyor is there."""
    if sys.platform != "win32" and sys.stdin and sys.stdin.isatty():
        import termios

        with suppress(termios.error):
            termios.tcflush(sys.stdin, termios.TCIFLUSH)


def ask_location(agenda: Agenda, taken: Callable[[str], bool]) -> Location | None:
    """Asks for what the survey's other locations have. None if the surveyor thinks better of it."""
    row: dict[str, Any] = {}
    while not row:
        name = ask(f"  {_QUESTIONS['location']}:")
        if not name:
            return None
        if taken(name):
            terminal.note(f"  There is a location {name!r} already. Choose another name.")
        elif _accepted({"location": name}):
            row["location"] = name

    plan = agenda.plan
    if plan is not None or _any_has(agenda.planned, "x_m"):
        for key in ("x_m", "y_m"):
            _ask_number(row, key)
    placed = "x_m" in row
    if placed and plan is not None:
        wanted = ["floor"] * _any_has(agenda.planned, "floor")
    else:
        wanted = ["distance_m"] * (not placed) + ["walls"] + ["floors"] * _any_has(agenda.planned, "floors")
    for key in wanted + ["height_m"] * _any_has(agenda.planned, "height_m"):
        _ask_number(row, key)

    location = Location.model_validate(row)
    for mistake in location_mistakes([location], plan):
        terminal.note(f"  Not added: {mistake.removeprefix('locations: ')}")
        return None
    return location


def _any_has(locations: Sequence[Location], key: str) -> bool:
    return any(getattr(each, key) is not None for each in locations)


def _ask_number(row: dict[str, Any], key: str) -> None:
    while answer := ask(f"  {_QUESTIONS[key]} (Enter if unknown):"):
        try:
            value = float(answer.replace(",", ".").replace("\u2212", "-").removesuffix("m"))
        except ValueError:
            terminal.note("  Type a number, such as 2.")
            continue
        if _accepted(row | {key: value}):
            row[key] = value
            return


def _accepted(row: dict[str, Any]) -> bool:
    try:
        Location.model_validate(row)
    except ValidationError as error:
        terminal.note(f"  {key_mistakes(error, Location)[0]}")
        return False
    return True
