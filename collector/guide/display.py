"""What the surveyor sees while a run is made: one live line, and a lasting one when it ends."""

import getpass
import logging
from collections.abc import Iterator
from contextlib import contextmanager

from rich.control import Control
from rich.segment import ControlType

from collector import terminal
from collector.errors import InputError
from collector.guide import prompts
from collector.measuring import run as measuring
from collector.measuring.visit import Attempt
from collector.measuring.wording import duration, result
from collector.survey.record import RunRecord

_BAR = 10
_STAGES = {"setting": "setting the AP", "confirming": "asking the AP what was on air"}
_STYLES = {"heard": None, "silent": "dim", "failed": "red"}


class Display(logging.Handler):
    """It is the drivers' log handler too, so that nothing is printed over the live line."""

    def __init__(self, duration_s: float, *, each_run: bool = True) -> None:
        super().__init__(logging.WARNING)
        self._duration_s, self._each_run = duration_s, each_run
        self._label, self._counting, self._later_s, self._live = "", "", 0.0, False

    def starting(self, attempt: Attempt) -> None:
        key, total = attempt.key, str(attempt.total)
        setting = key.setting
        self._later_s = attempt.later_s
        self._counting = "packets" if setting else "BSSIDs"
        what = (
            f"ch {setting.channel} {setting.bandwidth_mhz} MHz {setting.tx_power_dbm:>2} dBm"
            if setting
            else "scan"
        )
        retry = f" (retry {attempt.retry})" if attempt.retry else ""
        self._label = f"  {attempt.number:>{len(total)}}/{total} {what}{retry}"

    def progressing(self, progress: measuring.RunProgress) -> None:
        if not (self._each_run and terminal.err.is_interactive):
            return
        filled = min(max(round(_BAR * (1 - progress.left_s / self._duration_s)), 0), _BAR)
        rssi = "no signal" if progress.rssi_dbm is None else f"{progress.rssi_dbm:.0f} dBm"
        state = _STAGES.get(
            progress.stage, f"[{'#' * filled:<{_BAR}}] {rssi}, {progress.packets:,} {self._counting}"
        )
        line = f"{self._label}  {state}, {duration(progress.left_s + self._later_s)} left"
        with terminal.err:  # one write, so that it does not flicker
            self.clear()
            terminal.err.print(line[: terminal.err.width - 1], end="", soft_wrap=True)
        self._live = True

    def stored(self, record: RunRecord) -> None:
        if self._each_run or record.outcome == "failed":
            self.tell(f"{self._label}  {result(record)}", _STYLES[record.outcome])
        for warning in record.warnings:
            self.tell(f"  warning: {warning}", "yellow")
        if record.warnings or record.outcome == "failed":
            terminal.err.bell()

    def emit(self, record: logging.LogRecord) -> None:
        self.tell(f"warning: {record.getMessage()}", "yellow")

    def tell(self, message: str, style: str | None = None) -> None:
        self.clear()
        terminal.note(message, style=style)

    def ask(self, question: str, secret: bool) -> str:
        """For the drivers: a password, a host key, or a manual AP's setting."""
        self.clear()
        try:
            return getpass.getpass(f"{question.rstrip()} ") if secret else prompts.ask(question.rstrip())
        except EOFError:
            raise InputError(f"Nobody answered: {question.strip()} Run `collect` in a terminal.") from None

    def clear(self) -> None:
        if self._live:
            self._live = False
            terminal.err.control(Control(ControlType.CARRIAGE_RETURN, (ControlType.ERASE_IN_LINE, 2)))


@contextmanager
def displaying(duration_s: float, *, each_run: bool) -> Iterator[Display]:
    display = Display(duration_s, each_run=each_run)
    logging.getLogger().addHandler(display)
    try:
        yield display
    finally:
        display.clear()
        logging.getLogger().removeHandler(display)
