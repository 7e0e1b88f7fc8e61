"""A warning, and the points that it is about."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fitting.statistics.arrays import Indices, Mask


@dataclass(frozen=True, eq=False)
class Remark:
    rows: Indices
    text: str  # true of them all, so that a table of any length gets one line
    of_row: Callable[[int], str] | None = None  # with the figures of the nth of `rows`
    extrapolated: bool = False

    @classmethod
    def where(cls, mask: Mask, text: str, of_row: Callable[[int], str] | None = None) -> Remark:
        """Here `of_row` takes a position in `mask`."""
        rows = np.flatnonzero(mask)
        return cls(rows, text, None if of_row is None else lambda nth: of_row(int(rows[nth])))

    def about(self, nth: int) -> str:
        return self.of_row(nth) if self.of_row else self.text

    def among(self, rows: Indices) -> Remark:
        """Made for a part of a table, which is these rows of the whole."""
        return replace(self, rows=rows[self.rows])


def extrapolation(mask: Mask, reason: str, of_row: Callable[[int], str] | None = None) -> Remark:
    each = None if of_row is None else lambda row: f"Extrapolated: {of_row(row)}."
    return replace(Remark.where(mask, f"Extrapolated: {reason}.", each), extrapolated=True)
