"""The refit after each round, in a process of its own.

A fit's memory grows with the survey and is given back when that process ends. However long it takes, and
however it ends, the next round starts on time.
"""

import logging
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

log = logging.getLogger(__name__)


class Refitter:
    """One fit at a time. Rounds that end while it runs are taken in together by the next."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._child: subprocess.Popen[bytes] | None = None
        self._due = False

    def request(self) -> None:
        self._due = True
        self.tend()

    def tend(self) -> bool:
        """Reaps a fit that has ended and starts one that is due. True while there is one running."""
        if self._child and self._child.poll() is not None:
            if self._child.returncode:
                log.warning(
                    "The refit ended with status %d. The runs are safe; `tmb-survey fit %s` shows the cause.",
                    self._child.returncode,
                    self._folder,
                )
            self._child = None
        if self._due and not self._child:
            self._due = False
            # -P: nothing is imported from the working folder.
            command = [sys.executable, "-P", "-m", "collector.daemon.refit", str(self._folder.absolute())]
            try:
                self._child = subprocess.Popen(command, stdin=subprocess.DEVNULL, start_new_session=True)
            except OSError as error:
                log.warning("The refit could not be started: %s. The runs are safe.", error.strerror)
        return self._child is not None

    def cancel(self) -> None:
        if self._child:
            self._child.kill()
            self._child.wait()


@contextmanager
def refitting(folder: Path) -> Iterator[Refitter]:
    refitter = Refitter(folder)
    try:
        yield refitter
    finally:
        refitter.cancel()
