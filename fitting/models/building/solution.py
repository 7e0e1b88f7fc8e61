"""The posterior given every link. APs are independent but for the shared weights, so each is solved alone
and the work grows with their number and no faster."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fitting.models.building.kernels import Ends
from fitting.models.building.links import Rays, Readings
from fitting.models.building.terms import Terms
from fitting.statistics.arrays import Floats, Mask

_METHOD_DB = 15.0  # between two methods' readings of one AP, which may be at different powers
_UNHEARD_DB = 20.0  # an AP that was heard nowhere may be switched off


class Block:
    """One AP's links. A silent one has a stand-in: `value_dbm` and `doubt` are those of a reading like it."""

    def __init__(
        self, terms: Terms, rays: Rays, readings: Readings, stand_ins: tuple[Floats, Floats]
    ) -> None:
        self.source, self.readings = rays.source, readings
        self.expected_dbm, columns = terms.at(rays)
        self.columns = columns.astype(float)
        self.ends = Ends.of(rays, terms.turn)
        self.value_dbm, self.doubt = stand_ins

    def offsets(self) -> Floats | float:
        """The covariance from levels of which nothing is known."""
        if not self.readings.heard.any():
            return _UNHEARD_DB**2
        method = self.readings.method
        return _METHOD_DB**2 * ((method[:, None] == method) & (method > 0)) if method.any() else 0.0

    def covariance(self, sizes_db: Mapping[str, float]) -> Floats:
        """Of the AP's own part of its readings."""
        covariance = self.ends.covariance(self.ends, sizes_db) + self.offsets()
        return covariance + np.diag(sizes_db["noise"] ** 2 / self.readings.merged)


@dataclass(frozen=True, eq=False)
class Solved:
    """One AP, given the shared weights' posterior."""

    block: Block
    inverse: Floats  # of its own covariance
    pulled: Floats  # that times its columns
    pull: Floats  # that times what the shared weights leave of its readings
    root: Floats  # of the shared weights' covariance

    @cached_property
    def shared(self) -> Floats:
        """`inverse`, less this times its transpose, is the AP's block of the inverse over all links."""
        return self.pulled @ self.root

    def left_out(self) -> tuple[Floats, Floats]:
        """Each link as all the others predict it, and the variance of a reading about that."""
        precision = self.inverse.diagonal() - np.einsum("ij,ij->i", self.shared, self.shared)
        variance = np.maximum(1 / precision - self.block.doubt, 0.01)
        return self.block.value_dbm - self.pull / precision, variance


@dataclass(frozen=True, eq=False)
class Solution:
    weights: Floats
    root: Floats  # times its transpose, their covariance
    aps: list[Solved]

    @classmethod
    def of(
        cls,
        blocks: Sequence[Block],
        covariances: Sequence[Floats],
        deviations: Floats,
        hidden: Sequence[Mask] | None = None,
    ) -> Solution:
        """`hidden` marks links that are to have no say."""
        precision, total = np.diag(deviations**-2.0), np.zeros(len(deviations))
        parts = []
        for index, (block, covariance) in enumerate(zip(blocks, covariances, strict=True)):
            doubt = block.doubt if hidden is None else block.doubt + 1e8 * hidden[index]
            inverse = np.linalg.inv(covariance + np.diag(doubt))
            pulled, excess_db = inverse @ block.columns, block.value_dbm - block.expected_dbm
            precision += block.columns.T @ pulled
            total += excess_db @ pulled
            parts.append((block, inverse, pulled, excess_db))
        root = _inverse_of_triangle(np.linalg.cholesky(precision)).T
        weights = root @ (total @ root)
        aps = [
            Solved(block, inverse, pulled, inverse @ excess_db - pulled @ weights, root)
            for block, inverse, pulled, excess_db in parts
        ]
        return cls(weights, root, aps)


def _inverse_of_triangle(lower: Floats) -> Floats:
    """By halves, at a sixth of the work of a general inverse."""
    if len(lower) <= 48:
        return np.asarray(np.linalg.inv(lower), float)
    half, inverse = len(lower) // 2, np.zeros_like(lower)
    inverse[:half, :half] = _inverse_of_triangle(lower[:half, :half])
    inverse[half:, half:] = _inverse_of_triangle(lower[half:, half:])
    inverse[half:, :half] = -inverse[half:, half:] @ lower[half:, :half] @ inverse[:half, :half]
    return inverse
