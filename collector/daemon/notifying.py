"""Telling systemd that the daemon is ready, alive and what it is doing. See sd_notify(3)."""

import os
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from collector.terminal import printable


class Notifier:
    """Without systemd it does nothing."""

    def __init__(
        self, address: str | None, patience_s: float, now: Callable[[], float] = time.monotonic
    ) -> None:
        self._address = "\0" + address[1:] if address and address.startswith("@") else address
        self._patience_s, self._now = patience_s, now
        self.beat()

    def beat(self) -> None:
        """The main loop has got somewhere."""
        self._last_beat = self._now()

    def vouch(self) -> None:
        """A driver may block for minutes, so a thread answers the watchdog, but not for a loop that hangs."""
        if self._now() - self._last_beat < self._patience_s:
            self.send("WATCHDOG=1")

    def status(self, text: str) -> None:
        self.beat()
        self.send(f"STATUS={' '.join(printable(text).split())[:1000]}")

    def send(self, message: str) -> None:
        if self._address:
            # A notice that is lost must not cost a run.
            with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
                channel.settimeout(1)
                channel.sendto(message.encode(errors="replace"), self._address)


@contextmanager
def notifying(patience_s: float) -> Iterator[Notifier]:
    notifier = Notifier(os.environ.get("NOTIFY_SOCKET"), patience_s)
    ended = threading.Event()

    def answer_watchdog(every_s: float) -> None:
        while not ended.wait(every_s):
            notifier.vouch()

    if timeout_s := _watchdog_s():
        threading.Thread(target=answer_watchdog, args=(timeout_s / 3,), daemon=True).start()
    notifier.send("READY=1")
    notifier.vouch()
    try:
        yield notifier
    finally:
        ended.set()


def _watchdog_s() -> float | None:
    microseconds = os.environ.get("WATCHDOG_USEC", "")
    for_us = os.environ.get("WATCHDOG_PID", str(os.getpid())) == str(os.getpid())
    return int(microseconds) / 1e6 if for_us and microseconds.isdecimal() else None
