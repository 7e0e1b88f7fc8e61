"""The page's side of a measurement: showing it, asking the surveyor, and cancelling."""

import time
from queue import Empty, Queue
from typing import Any

from collector.measuring import wording
from collector.measuring.run import RunProgress
from collector.measuring.visit import Attempt
from collector.page.desk import Desk
from collector.page.forms import Answer
from collector.survey.record import RunRecord
from fitting.wording import counted

_STAGES = {"setting": "Setting the AP", "confirming": "Reading the AP back"}
_SIMULATED_PACE = 12  # times faster than life, which is still slow enough to watch


class Cancelled(KeyboardInterrupt):
    """Like Ctrl-C, it passes every `except Exception` and undoes what it meets on its way out."""


class Live:
    """A watcher of runs. Except for `answer`, it is used by the thread that measures."""

    def __init__(self, desk: Desk) -> None:
        self._desk, self._board = desk, desk.board
        self.cancelled = False
        self._attempt: Attempt | None = None
        self._run_s = self._left_s = 0.0
        self._answers: Queue[Answer] = Queue()
        self._secrets: dict[str, str] = {}  # in memory only, so that a check and its survey ask once
        self._reused: set[str] = set()

    def begin(self, kind: str, title: str, location: str | None = None) -> None:
        self.cancelled = False
        blank = {"detail": "", "share": 0.0 if location else None, "rssi_dbm": None}
        self._board.post(activity={"kind": kind, "title": title, "location": location, **blank})

    def check(self) -> None:
        if self.cancelled:
            raise Cancelled

    def starting(self, attempt: Attempt) -> None:
        self.check()
        self._attempt, self._run_s, self._left_s = attempt, 0.0, 0.0

    def progressing(self, progress: RunProgress) -> None:
        self.check()
        attempt, walking = self._attempt, self._board["activity"]["kind"] == "walking"
        assert attempt
        if self._desk.files.simulated and not walking:
            time.sleep(max(self._left_s - progress.left_s, 0) / _SIMULATED_PACE)
        self._run_s, self._left_s = max(self._run_s, progress.left_s), progress.left_s
        heard = counted(progress.packets, "packet" if attempt.key.setting else "BSSID") + " heard"
        words = [
            f"Run {attempt.number} of {attempt.total}" if attempt.total > 1 else "",
            str(attempt.key.setting or ""),
            "trying again" if attempt.retry else "",
            _STAGES.get(progress.stage, heard),
            f"{wording.duration(progress.left_s + attempt.later_s)} left",
        ]
        share = (attempt.number - progress.left_s / (self._run_s or 1)) / attempt.total
        news: dict[str, Any] = {} if walking else {"detail": " · ".join(filter(None, words)), "share": share}
        self._show(**news, **({} if progress.rssi_dbm is None else {"rssi_dbm": progress.rssi_dbm}))

    def stored(self, record: RunRecord) -> None:
        self._desk.warnings.setdefault(record.location, []).extend(record.warnings)
        if record.outcome == "failed" or record.warnings or self._board["activity"]["kind"] == "walking":
            self._desk.post_points(remap=record.outcome != "failed", last=record.location)

    def tell(self, news: str) -> None:
        self._board.notify(news)

    def ask(self, question: str, secret: bool) -> str:
        """A secret that is asked for a second time by the same equipment was wrong."""
        if question in self._secrets and question not in self._reused:
            self._reused.add(question)
            return self._secrets[question]
        number = self._board.revision
        self._board.post(question={"id": number, "text": question.strip(), "secret": secret})
        try:
            text = self._answer_to(number)
        finally:
            self._board.post(question=None)
        if secret:
            self._secrets[question] = text
            self._reused.add(question)
        return text

    def answer(self, answer: Answer) -> None:
        if (question := self._board["question"]) and question["id"] == answer.id:
            self._answers.put(answer)

    def logging_in(self) -> None:
        self._reused.clear()

    def forget_secrets(self) -> None:
        self._secrets.clear()

    def _answer_to(self, number: int) -> str:
        while self._board.watched:
            self.check()
            try:
                answer = self._answers.get(timeout=0.1)
            except Empty:
                continue
            if answer.id == number:
                return answer.text
        raise Cancelled

    def _show(self, **news: Any) -> None:
        self._board.post(activity=self._board["activity"] | news)
