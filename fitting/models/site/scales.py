"""How much of each kernel a building has: the posterior mean, by adaptive importance sampling.

A few dozen locations cannot pin these sizes down, and the likeliest ones fit noise. So every plausible set
counts, by its likelihood and its prior.
"""

from collections.abc import Sequence

import numpy as np

from fitting.models.site.kernels import Pairs
from fitting.models.site.kriging import Conditioned
from fitting.points import Floats, Indices

_RAYS = [f"ray:{angle:g}:{folds:g}" for angle, folds in ((0.3, 1), (0.3, 4), (1, 1), (1, 4), (3, 2))]
_NEAR = ["near:1.2", "near:4", "near:12"]
_TURNS = 12
_WALLS = [f"wall:{90 * step / _TURNS:g}" for step in range(2 * _TURNS)]
_KERNELS = [*_RAYS, *_NEAR, *_WALLS]
_SIZES_DB = np.array([0.0, *(0.25 * 1.4 ** np.arange(15))])

_ROUNDS, _SAMPLES, _SURVIVORS = 4, 96, 14
_NEGLIGIBLE = 0.02


def _size_prior(usual_db: float, log_spread: float, absent: float) -> Floats:
    present = np.exp(-0.5 * (np.log(_SIZES_DB[1:] / usual_db) / log_spread) ** 2)
    return np.array([absent, *((1 - absent) * present / present.sum())])


# The chance of each value of each choice. People mostly lay their axes along the walls.
_PRIORS = {
    "own": _size_prior(2.2, 0.6, 0.0),
    "ray": _size_prior(3.5, 0.8, 0.15),
    "near": _size_prior(2.0, 0.7, 0.15),
    "along": _size_prior(2.5, 1.0, 0.15),
    "across": _size_prior(2.5, 1.0, 0.15),
    "ray kind": np.full(len(_RAYS), 1 / len(_RAYS)),
    "near kind": np.array([0.5, 0.3, 0.2]),
    "turn": np.array([0.5, *[0.5 / (_TURNS - 1)] * (_TURNS - 1)]),
}


def kernel_variances(blocks: Sequence[tuple[Floats, Conditioned]]) -> tuple[dict[str, float], float]:
    """The variance of each kernel that matters, and that which a location shares with no other.

    Each block is some positions and their losses. Blocks count as independent of each other.
    """
    stacks = []
    for where, _ in blocks:
        pairs = Pairs(where, where)
        stacks.append(np.array([*map(pairs.kernel, _KERNELS), np.eye(len(where))]))
    random, proposal = np.random.default_rng(0), dict(_PRIORS)
    mean = np.mean(_variances(_drawn(proposal, random)), axis=0)
    tried, scores = [], []
    for _ in range(_ROUNDS):
        drawn = _drawn(proposal, random)
        variances = _variances(drawn)
        score = np.sum([np.log(_PRIORS[name][i] / proposal[name][i]) for name, i in drawn.items()], axis=0)
        for stack, (_, block) in zip(stacks, blocks, strict=True):
            if len(block.silent):
                block.solve(np.tensordot(mean, stack, 1))
            score += _log_likelihood(np.tensordot(variances, stack, 1), block)
        weight = _weights(score, _SURVIVORS)
        mean = weight @ variances
        for name, chosen in drawn.items():
            proposal[name] = 0.7 * np.bincount(chosen, weight, len(proposal[name])) + 0.3 * proposal[name]
        tried.append(variances)
        scores.append(score - np.logaddexp.reduce(score))
    # The last two rounds, each by its own weights.
    mean = np.mean([_weights(s, 3) @ v for s, v in zip(scores[-2:], tried[-2:], strict=True)], axis=0)
    kept = mean[:-1] > _NEGLIGIBLE * mean.sum()
    restored = mean[:-1].sum() / max(mean[:-1][kept].sum(), 1e-9)
    shared = {name: float(v * restored) for name, v, keep in zip(_KERNELS, mean, kept, strict=False) if keep}
    return shared, float(mean[-1])


def _drawn(chances: dict[str, Floats], random: np.random.Generator) -> dict[str, Indices]:
    """Stratified, so that each value comes up about as often as it should."""
    evenly = (np.arange(_SAMPLES) + 0.5) / _SAMPLES
    return {name: np.searchsorted(np.cumsum(p), random.permutation(evenly)) for name, p in chances.items()}


def _variances(drawn: dict[str, Indices]) -> Floats:
    first_wall = len(_RAYS) + len(_NEAR)
    columns = {
        "ray": drawn["ray kind"],
        "near": len(_RAYS) + drawn["near kind"],
        "along": first_wall + drawn["turn"],
        "across": first_wall + _TURNS + drawn["turn"],
        "own": np.full(_SAMPLES, len(_KERNELS)),
    }
    variances = np.zeros((_SAMPLES, len(_KERNELS) + 1))
    for name, column in columns.items():
        variances[np.arange(_SAMPLES), column] = _SIZES_DB[drawn[name]] ** 2
    return variances


def _log_likelihood(covariances: Floats, block: Conditioned) -> Floats:
    # With the losses as a last row, the Cholesky factor's last row is the whitened losses.
    n = len(block.value_db)
    bordered = np.empty((len(covariances), n + 1, n + 1))
    bordered[:, :n, :n] = covariances + (block.features @ block.features.T + np.diag(block.noise))
    bordered[:, n, :n] = bordered[:, :n, n] = block.value_db
    bordered[:, n, n] = 1e15
    factor = np.linalg.cholesky(bordered)
    return np.asarray(
        -np.log(np.einsum("sii->si", factor)[:, :n]).sum(axis=1) - (factor[:, n, :n] ** 2).sum(axis=1) / 2
    )


def _weights(score: Floats, survivors: int) -> Floats:
    """Importance weights, flattened until about that many samples share them."""
    score = score - score.max()
    while True:
        weight = np.exp(score) / np.exp(score).sum()
        if 1 / (weight @ weight) >= survivors:
            return np.asarray(weight)
        score = 0.8 * score
