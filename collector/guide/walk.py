"""From location to location: where to go, and what the surveyor may do there."""

from collections.abc import Sequence

from collector import terminal
from collector.campaign.schema import CENTRE
from collector.errors import InputError
from collector.guide import prompts
from collector.measuring.order import by_spot
from collector.measuring.sitting import Sitting
from collector.measuring.visit import Visits
from collector.measuring.wording import duration, whereabouts
from collector.survey.corrections import Edit
from collector.survey.observations import read_observations
from collector.survey.record import RunKey
from collector.survey.status import advice_for
from fitting.wording import counted

_HELP = """\
  Enter    start here, once the laptop is in place
  s        skip this location; it stays to do
  g NAME   go to another location
  r [NAME] redo the last location, or that one; its runs are set aside
  a        add a location where you stand
  e [NAME] correct the last location, or that one: move, rename or exclude it
  l        list the locations
  q        stop; the same command resumes"""


class Walk:
    def __init__(self, sitting: Sitting, visits: Visits, route: Sequence[str], *, redo: bool) -> None:
        self._sitting, self._visits, self._progress = sitting, visits, sitting.progress
        self._places = sitting.places()
        self._redo = set(route) if redo else set()
        self._route = [name for name in route if self._wanted(name)]
        self._last: str | None = None
        self.visited: set[str] = set()

    def unprompted(self) -> None:
        while self._route:
            self._announce(self._route[0], "Location")
            self._visit(self._route.pop(0), prompt=False)

    def guided(self) -> None:
        answered = False
        try:
            while self._obey(*self._next_command()):
                answered = True
        except EOFError:
            if self._route and not answered and not self.visited:
                raise InputError(
                    "Nobody is there to press Enter. Run `collect` in a terminal, or add --no-prompt."
                ) from None

    def _next_command(self) -> tuple[str, str]:
        terminal.note("")
        if self._route:
            self._announce(self._route[0], "Go to location")
            self._forecast(self._route[0])
            answer = prompts.ask("[Enter] start  [s]kip  [r]edo  [e]dit  [a]dd  [g]o to  [l]ist  [q]uit >")
        else:
            terminal.note("That is the end of the route.", style="bold")
            answer = prompts.ask("[Enter] finish  [r]edo  [e]dit  [a]dd  [g]o to  [l]ist >")
        word, _, name = answer.partition(" ")
        return word.lower(), name.strip()

    def _obey(self, word: str, name: str) -> bool:
        """False once the walk is over."""
        match word:
            case "" if self._route:
                self._last = self._route.pop(0)
                self._visit(self._last, prompt=True)
                self._sum_up(self._last)
            case "" | "q" | "quit":
                return False
            case "s" | "skip" if self._route:
                self._redo.discard(self._route.pop(0))
            case "r" | "redo":
                self._go_to(name or self._last or prompts.ask("  Redo which location?"), redo=True)
            case "g" | "go":
                self._go_to(name or prompts.ask("  Go to which location?"), redo=False)
            case "a" | "add":
                self._add()
            case "e" | "edit":
                self._edit(name or self._last or prompts.ask("  Correct which location?"))
            case "l" | "list":
                self._list()
            case _:
                terminal.note(_HELP)
        return True

    def _wanted(self, name: str) -> list[RunKey]:
        return (
            list(self._progress.agenda.runs_at(name)) if name in self._redo else self._progress.missing(name)
        )

    def _announce(self, name: str, verb: str) -> None:
        place, again = self._places[name], " again" if name in self._redo else ""
        terminal.note(f"{verb} {name}{again}: {whereabouts(place)}", style="bold cyan")
        if place.note:
            terminal.note(f"  {place.note}")

    def _forecast(self, name: str) -> None:
        keys = self._wanted(name)
        seconds = sum(self._visits.estimate_s(batch) for batch in by_spot(keys, None))
        after = (
            f"{counted(len(self._route) - 1, 'more location')} after it"
            if self._route[1:]
            else "the last location"
        )
        terminal.note(f"  {counted(len(keys), 'run')}, about {duration(seconds)}; {after}")

    def _visit(self, name: str, *, prompt: bool) -> None:
        self.visited.add(name)
        batches, redo = by_spot(self._wanted(name), self._visits.campaign.sweep.seed), name in self._redo
        self._redo.discard(name)
        for keys in batches:
            if prompt and self._progress.agenda.spots != [""]:
                answer = self._ask_spot(keys[0].spot or CENTRE)
                if answer == "q":
                    return
                if answer == "s":
                    continue
            if self._visits.visit(self._places[name], keys, redo=redo):
                redo = False  # the old runs are gone, and this spot's must stay

    def _ask_spot(self, spot: str) -> str:
        question = f"  Put the laptop on spot {spot}.  [Enter] start  [s]kip  [q]uit this location >"
        while (answer := prompts.ask(question).lower()[:1]) not in ("", "s", "q"):
            pass
        return answer

    def _sum_up(self, name: str) -> None:
        if missing := self._progress.missing(name):
            terminal.note(
                f"  {counted(len(missing), 'run')} still missing here. `g {name}` tries again.",
                style="yellow",
            )
        advice = advice_for(read_observations(self._sitting.store.folder), self._progress)
        terminal.note(f"  {advice.summary}\n  {advice.suggestion}")
        if advice.next_location and self._route[:1] != [advice.next_location]:
            terminal.note(f"  To take that advice, type `g {advice.next_location}`.")

    def _go_to(self, name: str, *, redo: bool) -> None:
        if not self._exists(name):
            return
        if name in self._progress.agenda.excluded:
            terminal.note(f"  Location {name} is excluded. `e {name}` takes it back.")
            return
        if redo:
            self._redo.add(name)
        if self._wanted(name):
            self._route = [name, *(other for other in self._route if other != name)]
        else:
            terminal.note(f"  Location {name} is complete. `r {name}` measures it again.")

    def _exists(self, name: str) -> bool:
        if name not in self._places:
            terminal.note(f"  There is no location {name!r}. `l` lists them.")
        return name in self._places

    def _add(self) -> None:
        if place := prompts.ask_location(self._progress.agenda, self._sitting.is_taken):
            self._sitting.add(place)
            self._places = self._sitting.places()
            self._route.insert(0, place.location)

    def _edit(self, name: str) -> None:
        if not self._exists(name):
            return
        terminal.note(f"  {name}: {whereabouts(self._places[name])}")
        if (edit := prompts.ask_edit(self._progress.agenda, name)) == Edit():
            terminal.note("  Nothing is changed.")
            return
        try:
            (new,) = self._sitting.correct({name: edit})
        except InputError as error:
            terminal.note(f"  Not changed. {error}")
            return
        self._places, excluded = self._sitting.places(), self._progress.agenda.excluded
        self._last = new if self._last == name else self._last
        self._redo = {new if each == name else each for each in self._redo}
        self.visited |= {new} if name in self.visited else set()
        # A location that has given its runs to another is to do again.
        names = [*(new if each == name else each for each in self._route), *([name] * (name in self._places))]
        self._route = [each for each in dict.fromkeys(names) if each not in excluded and self._wanted(each)]
        terminal.note(f"  {new}: {self._state(new)}; {whereabouts(self._places[new])}")

    def _list(self) -> None:
        for name, place in self._places.items():
            terminal.note(f"  {name}: {self._state(name)}; {whereabouts(place)}")

    def _state(self, name: str) -> str:
        if name in self._progress.agenda.excluded:
            return "excluded"
        return f"{missing} to do" if (missing := len(self._progress.missing(name))) else "done"
