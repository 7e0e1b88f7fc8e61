"""How a location that does not fit the rest is told."""

import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fitting.wording import listed

_TOLD_IN_FULL = 3


@dataclass(frozen=True)
class Misfit:
    location: str
    gap_db: float
    finding: str
    explanation: str


def told(misfits: Sequence[Misfit]) -> Iterator[str]:
    """The worst few in full, and the others by name."""
    worst = sorted(misfits, key=lambda misfit: -abs(misfit.gap_db))
    for rank, misfit in enumerate(worst[:_TOLD_IN_FULL]):
        cure = f" Correct it, or leave it out with --exclude {shlex.quote(misfit.location)}." * (rank == 0)
        yield (
            f"Location {misfit.location} does not fit the rest: {misfit.finding}. {misfit.explanation}{cure}"
        )
    if others := [misfit.location for misfit in worst[_TOLD_IN_FULL:]]:
        yield f"More locations do not fit the rest: {listed(others, 10)}."


def retyped(x_m: float, y_m: float) -> list[tuple[float, float]]:
    """What may have been meant: with the decimal point moved, a sign changed, or x and y the other way."""
    slips = (0.1, 10, -1)
    return [*((x_m * slip, y_m) for slip in slips), *((x_m, y_m * slip) for slip in slips), (y_m, x_m)]
