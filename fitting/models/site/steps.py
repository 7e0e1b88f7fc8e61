"""Where a heavy wall might stand: between any two locations, along any of some directions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fitting.models.site.kernels import along, ramp
from fitting.statistics.arrays import Floats

STEP_DB = 15.0
_MOST_GAPS = 48
_CHANCE_OF_NONE = 0.6


@dataclass(frozen=True)
class Steps:
    """Each runs from `inner_m` to `outer_m`, signed from the AP. The first is no wall at all."""

    degrees: Floats
    inner_m: Floats
    outer_m: Floats
    prior: Floats

    @classmethod
    def among(cls, where: Floats, directions: dict[float, float]) -> Steps:
        """`directions` gives the chance of each. Within one, a wall is as likely anywhere."""
        degrees, chance = np.array(list(directions.items())).T[:, :, None]
        ahead_m = np.sort(np.nan_to_num(along(where.T, degrees)), axis=1)
        ahead_m = ahead_m[:, np.linspace(0, len(where) - 1, min(len(where), _MOST_GAPS)).round().astype(int)]
        cuts = np.sort(np.hstack([ahead_m, np.zeros_like(degrees)]).round(2), axis=1)
        low, high = cuts[:, :-1], cuts[:, 1:]
        share = chance * (high - low) / np.maximum(np.ptp(cuts, axis=1, keepdims=True), 0.01)
        columns = np.broadcast_arrays(
            degrees, np.where(low >= 0, low, high), np.where(low >= 0, high, low), share
        )
        none = 0, 1e8, 2e8, _CHANCE_OF_NONE / (1 - _CHANCE_OF_NONE)
        table = np.column_stack([none, np.array(columns)[:, high > low]])
        return cls(table[0], table[1], table[2], table[3] / table[3].sum())

    def behind(self, where: Floats) -> Floats:
        """How surely each position lies behind each step: a row for each step."""
        ahead_m = np.nan_to_num(along(where.T, self.degrees[:, None]))
        return ramp(ahead_m, self.inner_m[:, None], self.outer_m[:, None])

    def chances(self, blocks: Sequence[tuple[Floats, Floats, Floats]]) -> Floats:
        """Of each step being the one to add, given blocks of `behind`, an inverse covariance and losses."""
        score = np.log(self.prior)
        for behind, inverse, loss_db in blocks:
            pulled = behind @ inverse
            precision = 1 + STEP_DB**2 * np.einsum("ij,ij->i", pulled, behind)
            score += ((STEP_DB * (pulled @ loss_db)) ** 2 / precision - np.log(precision)) / 2
        chance = np.exp(score - score.max())
        return np.asarray(chance / chance.sum())

    def name(self, index: int) -> str:
        return f"step:{self.degrees[index]:g}:{self.inner_m[index]:.2f}:{self.outer_m[index]:.2f}"
