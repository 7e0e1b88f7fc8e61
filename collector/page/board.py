"""What every tab shows. The server holds it, so a reload or a second tab loses nothing."""

import threading
import time
from typing import Any

_NOTICES_KEPT = 8
_UNWATCHED_S = 12.0  # an open tab asks for news far more often than this


class Board:
    """Named parts, each with the revision at which it last changed. Any thread may use it."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._parts: dict[str, tuple[int, Any]] = {}
        self.revision = 0
        self.closed = False  # there will be no more news
        self._read_s = time.monotonic()
        self.post(activity=None, last=None, turns=[], question=None, checks=[], notices=[], data=0)

    def __getitem__(self, name: str) -> Any:
        return self._parts[name][1]

    def post(self, **parts: Any) -> None:
        with self._lock:
            changed = [name for name in parts if name not in self._parts or self[name] != parts[name]]
            self._parts |= {name: (self.revision + 1, parts[name]) for name in changed}
            self.revision += bool(changed)

    def notify(self, text: str, *, warning: bool = False) -> None:
        with self._lock:
            notice = {"id": self.revision, "text": text, "warning": warning}
            self.post(notices=[*self["notices"], notice][-_NOTICES_KEPT:])

    def post_data(self, **parts: Any) -> None:
        """Also says that the map is out of date."""
        with self._lock:
            self.post(data=self["data"] + 1, **parts)

    def since(self, revision: int) -> dict[str, Any]:
        with self._lock:
            self._read_s = time.monotonic()
            parts = {name: part for name, (changed, part) in self._parts.items() if changed > revision}
            return {"revision": self.revision, "parts": parts}

    @property
    def watched(self) -> bool:
        return time.monotonic() - self._read_s < _UNWATCHED_S
