"""The posterior given every link. APs are independent but for the shared weights, so each is solved alone
and the work grows with their number and no faster."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fitting.models.building.kernels import Ends
from fitting.models.building.links import Rays, Readings
from fitting.models.building.terms import Terms
from fitting.statistics.arrays import Floats, Mask, Singles

STORED_DIGITS = 3  # of a reading in the fit file. It is rounded before use, so that a stored fit is the same.
_METHOD_DB = 15.0  # between two methods' readings of one AP, which may be at different powers


class Block:
    """One AP's links. A silent one has a stand-in: `value_dbm` and `doubt` are those of a reading like it."""

    def __init__(
        self, terms: Terms, rays: Rays, readings: Readings, stand_ins: tuple[Floats, Floats]
    ) -> None:
        self.source, self.readings, self.distance_m = rays.source, readings, rays.distance_m
        self.expected_dbm, self.columns = terms.at(rays)
        self.ends = Ends.of(rays, terms.turn)
        self.value_dbm, self.doubt = (values.round(STORED_DIGITS) for values in stand_ins)

    def offsets(self) -> Singles | float:
        """The covariance from the offsets of other methods than the first."""
        if not (method := self.readings.method).any():
            return 0.0
        return np.asarray(_METHOD_DB**2 * ((method[:, None] == method) & (method > 0)), np.float32)

    def covariance(self, sizes_db: Mapping[str, float]) -> Singles:
        """Of the AP's own part of its readings."""
        covariance = self.ends.covariance(self.ends, sizes_db) + self.offsets()
        return _with_diagonal(covariance, sizes_db["noise"] ** 2 / self.readings.merged)


@dataclass(frozen=True, eq=False)
class Solved:
    """One AP, given the shared weights' posterior."""

    block: Block
    whitening: Singles  # the inverse of the Cholesky factor of its own covariance
    white: Singles  # that times its columns
    pull: Singles  # the inverse of its covariance, times what the shared weights leave of its readings
    root: Singles  # of the shared weights' covariance

    @cached_property
    def inverse(self) -> Singles:
        """Of its own covariance."""
        return self.whitening.T @ self.whitening

    @cached_property
    def shared(self) -> Singles:
        """`inverse`, less this times its transpose, is the AP's block of the inverse over all links."""
        return self.whitening.T @ (self.white @ self.root)

    def left_out(self, *, roughly: bool = False) -> tuple[Floats, Floats]:
        """Each link as all the others predict it, and the variance of a reading about that.

        `roughly` neglects the link's say in the shared weights, which is little in a large survey.
        """
        precision = np.einsum("ij,ij->j", self.whitening, self.whitening).astype(float)
        if not roughly:
            precision -= np.einsum("ij,ij->i", self.shared, self.shared)
        variance = np.maximum(1 / precision - self.block.doubt, 0.5)
        return self.block.value_dbm - self.pull / precision, variance


@dataclass(frozen=True, eq=False)
class Solution:
    weights: Singles
    precision: Floats
    root: Singles  # times its transpose, their covariance
    aps: list[Solved]

    @classmethod
    def of(cls, blocks: Sequence[Block], covariances: Iterable[Singles], deviations: Floats) -> Solution:
        precision, total = np.diag(deviations**-2.0), np.zeros(len(deviations))
        parts = []
        for block, covariance in zip(blocks, covariances, strict=True):
            whitening = _whitening(_with_diagonal(covariance.copy(), block.doubt))
            white = whitening @ block.columns
            excess = whitening @ (block.value_dbm - block.expected_dbm).astype(np.float32)
            precision += white.T @ white
            total += excess @ white
            parts.append((block, whitening, white, excess))
        exact = _whitening(precision).T
        root, weights = exact.astype(np.float32), (exact @ (total @ exact)).astype(np.float32)
        aps = [
            Solved(block, whitening, white, (excess - white @ weights) @ whitening, root)
            for block, whitening, white, excess in parts
        ]
        return cls(weights, precision, root, aps)

    def without(self, hidden: Sequence[Mask]) -> list[Floats]:
        """For each AP, what the rest of all links predict of its hidden ones."""
        precision, pulled_away = self.precision.copy(), np.zeros(len(self.weights))
        parts = []
        for solved, rows in zip(self.aps, hidden, strict=True):
            some = solved.whitening[:, rows]
            whitening = _whitening((some.T @ some).astype(float))
            white, excess = whitening @ (some.T @ solved.white), whitening @ solved.pull[rows]
            precision -= white.T @ white
            pulled_away += excess @ white
            parts.append((solved.block.value_dbm[rows], whitening, white, excess))
        change = np.linalg.solve(precision, pulled_away)
        return [value - (excess + white @ change) @ whitening for value, whitening, white, excess in parts]


def _with_diagonal(covariance: Singles, variances: Floats) -> Singles:
    covariance[np.diag_indices(len(covariance))] += variances
    return covariance


def _whitening(covariance: np.ndarray) -> np.ndarray:
    """The inverse of the Cholesky factor. By halves it is mostly products, which are quick."""
    if len(covariance) <= 48:
        return np.linalg.inv(np.linalg.cholesky(covariance))
    half, whole = len(covariance) // 2, np.zeros_like(covariance)
    whole[:half, :half] = first = _whitening(covariance[:half, :half])
    below = covariance[half:, :half] @ first.T
    whole[half:, half:] = second = _whitening(covariance[half:, half:] - below @ below.T)
    whole[half:, :half] = -second @ (below @ first)
    return whole
