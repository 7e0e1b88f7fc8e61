"""The collector's half of the lease: claiming the AP, renewing in the background, and letting go."""

import math
import secrets
import sys
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from drivers.equipment.protocols import Shell, Unreachable
from drivers.errors import EquipmentError
from drivers.openwrt.identity import Identity, is_dead
from drivers.openwrt.script import Answer, parse_answer, run_script

DEFAULT_LEASE_S = 30
UNDONE = {"power": "put the AP's power back", "radio": "put the AP's channel and width back"}
_RENEWAL_TIMEOUT_S = 5
_LONGEST_HOLD_S = 18  # a link that dies under a low power stays dead for this long


def now() -> float:
    """Unlike time.monotonic, it goes on while the laptop is suspended, as the AP's clock does."""
    return time.clock_gettime(time.CLOCK_BOOTTIME) if sys.platform == "linux" else time.monotonic()


class ApInUse(EquipmentError):
    """Another collector holds the AP."""


class Lapsed(EquipmentError):
    """The AP no longer knows us: the lease ran out, or it rebooted."""


@dataclass
class Step:
    """One change of power."""

    serial: int
    safe_until: float  # by `now`: the AP will not put the power back before this


class Tenancy:
    """Without a renewal the AP puts the power back after `hold_s`, and all the rest `grace_s` later."""

    def __init__(self, shell: Shell, lease_s: float = DEFAULT_LEASE_S) -> None:
        self.lease_s = lease_s
        self.hold_s = min(math.ceil(0.6 * lease_s), _LONGEST_HOLD_S)
        self.grace_s = max(round(lease_s - self.hold_s), 0)
        self.claimed = False
        self.in_touch = False  # the last command was answered
        self.step: Step | None = None
        self._shell = shell
        self._identity = Identity()
        # From a random start, so that another collector's notes cannot pass for ours.
        self._serial = secrets.randbelow(10**9)
        self._needed_until = self._lapses_by = self._last_sent = 0.0
        self._round_trips_s: deque[float] = deque(maxlen=4)
        self._turn = threading.RLock()
        self._closing = threading.Event()
        threading.Thread(target=self._keep_renewing, name="lease", daemon=True).start()

    @property
    def lapses_in_s(self) -> float:
        """The longest that the AP can keep our changes if it hears no more from us."""
        return max(self._lapses_by - now(), 0)

    @property
    def name(self) -> str:
        return self._identity.name

    @property
    def round_trip_s(self) -> float:
        """The slowest of the last few commands that were answered."""
        return max(self._round_trips_s, default=math.inf)

    def claim(self, timeout_s: float) -> tuple[str, ...]:
        """Returns what had been left changed, of "power" and "radio". The AP has begun to undo it."""
        with self._turn:
            self._needed_until, self.step = 0, None
            answer = self._exchange("claim", self.grace_s, timeout_s=timeout_s)
            if answer.verdict == "busy" and is_dead(answer.details[0]):
                answer = self._exchange("claim", self.grace_s, answer.details[0], timeout_s=timeout_s)
            if answer.verdict == "busy":
                raise ApInUse(
                    f"Another collector is using {self._shell.name}. Stop it first. If it has crashed, "
                    f"the AP restores itself and is free in {answer.details[1]} s."
                )
            self.claimed = True
            return answer.details

    def send(self, verb: str, *arguments: object, timeout_s: float, needed_s: float | None = None) -> Answer:
        """Every command renews the lease. `needed_s` keeps it from running out sooner than that."""
        with self._turn:
            if needed_s is not None:
                self.need(needed_s)
            answer = self._exchange(verb, *arguments, timeout_s=timeout_s)
            if answer.verdict != "ok":
                raise Lapsed(f"{self._shell.name} has gone back to its own settings, or has rebooted.")
            return answer

    def renew(self, timeout_s: float, *, surveying: bool = False) -> Answer:
        """Also after a lapse, since the AP's notes outlive it."""
        with self._turn:
            return self._exchange("renew", *["surveying"] * surveying, timeout_s=timeout_s)

    def need(self, seconds: float) -> None:
        self._needed_until = now() + seconds

    def release(self, timeout_s: float) -> tuple[str, ...]:
        """Returns what the AP has begun to undo. Renewals stop even if it cannot be told."""
        self.claimed = False
        end = now() + timeout_s
        # After a renewal that is stuck on a dead link, there is still time for one honest try.
        if not self._turn.acquire(timeout=timeout_s):
            raise Unreachable(f"{self._shell.name}: no answer in {timeout_s:.3g} s.")
        try:
            self._needed_until = 0
            return self._exchange("release", timeout_s=max(end - now(), timeout_s / 2)).details
        finally:
            self._turn.release()

    @contextmanager
    def without_renewals(self) -> Iterator[None]:
        """While the radio restarts: a renewal would stall, and cost the connection."""
        with self._turn:
            yield

    def close(self) -> None:
        self._closing.set()
        self._identity.close()

    def _exchange(self, verb: str, *arguments: object, timeout_s: float) -> Answer:
        self._serial += 1
        self._last_sent = sent = now()
        # A new power may cut the link, so at first it is held for no longer than the run needs.
        hold_s = math.ceil(max(1 if verb == "power" else self.hold_s, self._needed_until - sent))
        # Until the answer comes, the AP may be on the old deadline or on the new one.
        if verb == "power":
            self.step = Step(self._serial, sent + hold_s)
        elif self.step:
            self.step.safe_until = min(self.step.safe_until, sent + hold_s)
        self._lapses_by = max(self._lapses_by, sent + timeout_s + hold_s + self.grace_s + 2)
        words = (verb, self._identity.name, self._serial, hold_s, *arguments)
        try:
            answer = parse_answer(run_script(self._shell, *words, timeout_s=timeout_s), self._shell.name)
        except Unreachable:
            self.in_touch = False
            raise
        self.in_touch = True
        self._round_trips_s.append(now() - sent)
        self._lapses_by = now() + hold_s + self.grace_s + 2
        if self.step:
            self.step.safe_until = sent + hold_s if answer.holds(self.step.serial) else 0
        if answer.verdict == "lapsed":
            self.claimed = False
        return answer

    def _keep_renewing(self) -> None:
        every_s = self.hold_s / 4
        while not self._closing.wait(max(self._last_sent + every_s - now(), every_s / 4)):
            with self._turn, suppress(EquipmentError):
                due = now() >= self._last_sent + every_s
                if due and self.claimed and not self._closing.is_set():
                    self.renew(_RENEWAL_TIMEOUT_S)
