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
from collector.survey.corrections import Edit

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
    if agenda.scanning or plan is not None or _any_has(agenda.planned, "x_m"):
        for key in ("x_m", "y_m"):
            _ask_number(row, key)
    placed = "x_m" in row
    if agenda.scanning or (placed and plan is not None):
        wanted = ["floor"] * (agenda.scanning or _any_has(agenda.planned, "floor"))
    else:
        wanted = ["distance_m"] * (not placed) + ["walls"] + ["floors"] * _any_has(agenda.planned, "floors")
    for key in wanted + ["height_m"] * _any_has(agenda.planned, "height_m"):
        _ask_number(row, key)

    location = Location.model_validate(row)
    for mistake in location_mistakes([location], plan, scanning=agenda.scanning):
        terminal.note(f"  Not added: {mistake.removeprefix('locations: ')}")
        return None
    return location


def ask_edit(agenda: Agenda, name: str) -> Edit:
    """Asks about the figures that the location was given by."""
    place = next(each for each in agenda.known if each.location == name)
    other = "[i]nclude" if name in agenda.excluded else "e[x]clude"
    answer = ask(f"  [m]ove  re[n]ame  {other}  [Enter] cancel >").lower()
    if answer in ("n", "rename"):
        return Edit(rename=ask("  New name (Enter cancels):") or None)
    if answer in ("x", "exclude", "i", "include"):
        return Edit(excluded=answer in ("x", "exclude"))
    if answer not in ("m", "move"):
        return Edit()
    keys = ["x_m", "y_m"] * (agenda.scanning or place.x_m is not None)
    if agenda.scanning or (keys and agenda.floor_plan):
        keys += ["floor"] * (agenda.scanning or _any_has(agenda.known, "floor"))
    else:
        keys += ["distance_m"] * (not keys) + ["walls"] + ["floors"] * _any_has(agenda.known, "floors")
    row: dict[str, Any] = {"location": name}
    for key in keys:
        _ask_number(row, key, "keeps it")
    return Edit(**Location.model_validate(row).model_dump(include=set(keys)))


def _any_has(locations: Sequence[Location], key: str) -> bool:
    return any(getattr(each, key) is not None for each in locations)


def _ask_number(row: dict[str, Any], key: str, enter: str = "if unknown") -> None:
    while answer := ask(f"  {_QUESTIONS[key]} (Enter {enter}):"):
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
