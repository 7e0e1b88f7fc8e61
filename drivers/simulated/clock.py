"""Time that passes only when somebody waits."""

import math

# Multiples of a power of two add exactly, so a duration does not depend on how long the bench has run.
_TICKS_PER_S = 1024


class VirtualClock:
    def __init__(self, time_s: float) -> None:
        self._elapsed_s = 0.0
        self._origin_s = time_s

    def time(self) -> float:
        return self._origin_s + self._elapsed_s

    def monotonic(self) -> float:
        return self._elapsed_s

    def sleep(self, seconds: float, /) -> None:
        self._elapsed_s += math.ceil(max(seconds, 0) * _TICKS_PER_S) / _TICKS_PER_S

    def set_time(self, time_s: float) -> None:
        """As on a real machine, setting the date leaves the monotonic clock alone."""
        self._origin_s = time_s - self._elapsed_s
