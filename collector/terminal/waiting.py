"""A sign of life on standard error, for work that turns out to be slow."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from collector.terminal.printing import err, note, printable

PATIENCE_S = 2.0
_TICK_S = 0.25
_showing = threading.Lock()


@contextmanager
def progress(doing: str, *, after_s: float = PATIENCE_S) -> Iterator[Callable[[str], None]]:
    """Shows `doing` once `after_s` have passed. Yields a function that says what is being done now.

    A terminal gets one line with a spinner and the time, which is wiped at the end. A log gets a line for
    each step. Inside another `progress`, it shows nothing of its own.
    """
    steps, done, started = [doing], threading.Event(), time.monotonic()

    def show() -> None:
        if done.wait(after_s):
            return
        if err.is_terminal:
            _spin(steps, done, started)
        else:
            _log(steps, done)

    if not _showing.acquire(blocking=False):
        yield steps.append
        return
    watcher = threading.Thread(target=show, daemon=True)
    try:
        watcher.start()
        yield steps.append
    finally:
        done.set()
        _showing.release()
        watcher.join()


def _spin(steps: list[str], done: threading.Event, started: float) -> None:
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.text import Text

    spinner = Spinner("line")
    # Standard output holds the result, so it must not be drawn into standard error.
    with Live(spinner, console=err, transient=True, auto_refresh=False, redirect_stdout=False) as live:
        while not done.is_set():
            spinner.update(text=Text(f"{printable(steps[-1])} ({time.monotonic() - started:.0f} s)"))
            live.refresh()
            done.wait(_TICK_S)


def _log(steps: list[str], done: threading.Event) -> None:
    shown = None
    while not done.is_set():
        if steps[-1] != shown:
            shown = steps[-1]
            note(f"{shown} ...")
        done.wait(_TICK_S)
