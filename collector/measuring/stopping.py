"""Ctrl-C, SIGTERM and a closed terminal: stop at once, then let the equipment be put back in peace."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType

from collector.errors import SystemFailure
from drivers.errors import EquipmentError

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP")


class Stopped(KeyboardInterrupt):
    """No `except Exception` in a library can swallow it."""

    def __init__(self, number: int) -> None:
        super().__init__(signal.Signals(number).name)
        self.exit_code = 128 + number


class Stopper:
    def __init__(self) -> None:
        self._shielded = False
        self._asked: int | None = None

    @contextmanager
    def then_shielded(self) -> Iterator[None]:
        """From the end of this block on, a signal waits: cutting the restore short would strand the AP."""
        try:
            yield
        finally:
            self._shielded = True

    def unshield(self) -> None:
        self._shielded = False
        self.check()

    def check(self) -> None:
        """Stops for a signal that had to wait, or whose exception was lost in a destructor."""
        if self._asked is not None:
            self._shielded = True
            raise Stopped(self._asked)

    def handle(self, number: int, _frame: FrameType | None) -> None:
        if signal.Signals(number).name == "SIGHUP":
            _leave_terminal()
        if self._asked is not None:
            with suppress(OSError):
                os.write(2, b"\nStill putting the AP and the laptop back. This takes a few seconds.\n")
        self._asked = self._asked or number
        if not self._shielded:
            self.check()


@contextmanager
def stopping() -> Iterator[Stopper]:
    """Within the block, the first signal raises `Stopped`."""
    stopper = Stopper()
    numbers = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
    if threading.current_thread() is not threading.main_thread():
        numbers = []
    elif hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:  # under nohup
        numbers.remove(signal.SIGHUP)
    before = {number: signal.signal(number, stopper.handle) for number in numbers}
    try:
        yield stopper
    except (EquipmentError, SystemFailure):
        raise  # the restore's own trouble, which the user must see
    except Exception:
        stopper.check()  # compiled libraries turn an interrupt into errors of their own
        raise
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _leave_terminal() -> None:
    """Writing to a terminal that has gone is an error, which would end the restore half-way."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError), open(os.devnull, "w") as nowhere:  # noqa: PTH123
            if os.fstat(stream.fileno()).st_rdev:  # a device, not a log file or a pipe
                os.dup2(nowhere.fileno(), stream.fileno())
