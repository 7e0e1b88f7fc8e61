"""How much of each kernel a building has: the posterior mean, by adaptive importance sampling.

A few dozen locations cannot pin these sizes down, and the likeliest ones fit noise. So every plausible set
counts, by its likelihood and its prior.
"""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from fitting.models.site.kernels import Pairs
from fitting.models.site.kriging import Conditioned
from fitting.models.site.steps import STEP_DB, Steps
from fitting.statistics.arrays import Floats, Indices

_RAYS = [f"ray:{angle:g}:{folds:g}" for angle, folds in ((0.3, 1), (0.3, 4), (1, 1), (1, 4), (3, 2))]
_NEAR = ["near:1.2", "near:4", "near:12"]
_TURNS = 12
_DEGREES = 90 * np.arange(2 * _TURNS) / _TURNS
_WALLS = [f"wall:{degrees:g}" for degrees in _DEGREES]
_KERNELS = [*_RAYS, *_NEAR, *_WALLS]
_SIZES_DB = np.array([0.0, *(0.25 * 1.4 ** np.arange(15))])

_ROUNDS, _SAMPLES = 4, 64
# How many samples must share the weight: to steer the next round, and in the answer.
_STEERING, _ANSWERING = 12, 6
_NEGLIGIBLE, _UNLIKELY = 0.02, 0.08


def _size_prior(usual_db: float, log_spread: float, absent: float) -> Floats:
    present = np.exp(-0.5 * (np.log(_SIZES_DB[1:] / usual_db) / log_spread) ** 2)
    return np.array([absent, *((1 - absent) * present / present.sum())])


# The chance of each value of each choice. People mostly lay their axes along the walls.
_PRIORS = {
    "any": np.array([0.15, 0.85]),
    "own": _size_prior(2.2, 0.6, 0.0),
    "ray": _size_prior(3.5, 0.8, 0.1),
    "near": _size_prior(2.0, 0.7, 0.1),
    "along": _size_prior(2.5, 1.0, 0.1),
    "across": _size_prior(2.5, 1.0, 0.1),
    "ray kind": np.full(len(_RAYS), 1 / len(_RAYS)),
    "near kind": np.array([0.5, 0.3, 0.2]),
    "turn": np.array([0.5, *[0.5 / (_TURNS - 1)] * (_TURNS - 1)]),
}
_DIRECTIONS = {90 * step / _TURNS: _PRIORS["turn"][step % _TURNS] / 2 for step in range(2 * _TURNS)}
_STEPS = ("one step", "another step")


class _Block:
    """Some locations, with all that trying a set of kernels on them needs."""

    def __init__(self, where: Floats, known: Conditioned, steps: Steps) -> None:
        pairs = Pairs(where, where)
        self.known, self.behind = known, steps.behind(where)
        self._kernels = np.concatenate(
            [[*map(pairs.kernel, _RAYS + _NEAR)], pairs.walls(_DEGREES), [np.eye(len(where))]]
        )
        self._kernels = self._kernels.reshape(len(self._kernels), -1)

    def covariances(self, variances: Floats, steps: Indices) -> Floats:
        behind = STEP_DB * self.behind[steps]
        covariances = behind.swapaxes(-1, -2) @ behind
        covariances += (variances @ self._kernels).reshape(covariances.shape)
        return np.asarray(covariances)

    def without_step(self, variances: Floats, others: Indices) -> tuple[Floats, Floats, Floats]:
        return self.behind, self.known.inverse(self.covariances(variances, others)), self.known.value_db


def kernel_variances(known: Sequence[tuple[Floats, Conditioned]]) -> tuple[dict[str, float], float]:
    """The variance of each kernel that matters, and that which a location shares with no other.

    `known` holds blocks of positions and their losses. Blocks count as independent of each other.
    """
    steps = Steps.among(np.vstack([where for where, _ in known]), _DIRECTIONS)
    score, variances, stepped = _sampled([_Block(where, losses, steps) for where, losses in known], steps)
    weight = _weights(score, _ANSWERING)
    mean = weight @ variances
    kept = np.flatnonzero(mean[:-1] > _NEGLIGIBLE * mean.sum())
    restored = mean[:-1].sum() / max(mean[kept].sum(), 1e-9)
    shared = {_KERNELS[index]: float(mean[index] * restored) for index in kept}
    # A step's size goes with its chance. Its mean variance would leave even a doubtful one free to fit noise.
    chance = np.minimum(np.bincount(stepped.ravel(), np.repeat(weight, len(_STEPS))), 1)
    for index in (np.flatnonzero(chance[1:] > _UNLIKELY) + 1).tolist():
        shared[steps.name(index)] = float(chance[index] * STEP_DB) ** 2
    return shared, float(mean[-1])


def _sampled(blocks: Sequence[_Block], steps: Steps) -> tuple[Floats, Floats, Indices]:
    """Each sample's log weight, variances and steps. Each round proposes what the last found likely."""
    priors = _PRIORS | dict.fromkeys(_STEPS, steps.prior)
    random, proposal = iter(_shuffled()), dict(priors)
    mean, best = _variances(_drawn(_PRIORS, random)).mean(axis=0), np.zeros(len(_STEPS), np.intp)
    rounds = []
    for _ in range(_ROUNDS):
        for block in blocks:
            if len(block.known.silent):
                block.known.settle(block.covariances(mean, best))
        for slot, name in enumerate(_STEPS):
            # There are too many steps to come upon by luck, so each is proposed by what it would explain.
            chances = steps.chances([block.without_step(mean, np.delete(best, slot)) for block in blocks])
            best[slot], proposal[name] = np.argmax(chances), 0.85 * chances + 0.15 * steps.prior
        drawn = _drawn(proposal, random)
        variances, stepped = _variances(drawn), np.column_stack([drawn[name] for name in _STEPS])
        score = np.sum([np.log(priors[name][i] / proposal[name][i]) for name, i in drawn.items()], axis=0)
        score += sum(_log_likelihood(block.covariances(variances, stepped), block.known) for block in blocks)
        weight = _weights(score, _STEERING)
        mean = weight @ variances
        for name, prior in _PRIORS.items():
            proposal[name] = 0.7 * np.bincount(drawn[name], weight, len(prior)) + 0.3 * proposal[name]
        rounds.append((score, variances, stepped))
    # The first round's silent locations had not yet met a likely kernel.
    score, variances, stepped = map(np.concatenate, zip(*rounds[1:], strict=True))
    return score, variances, stepped


def _drawn(chances: dict[str, Floats], random: Iterator[Floats]) -> dict[str, Indices]:
    return {name: p.cumsum().searchsorted(next(random)) for name, p in chances.items()}


@cache
def _shuffled() -> list[Floats]:
    """For each choice of each round. Stratified, so that each value comes up about as often as it should."""
    random, evenly = np.random.default_rng(0), (np.arange(_SAMPLES) + 0.5) / _SAMPLES
    return [random.permutation(evenly) for _ in range((_ROUNDS + 1) * (len(_PRIORS) + len(_STEPS)))]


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
    variances[:, :-1] *= drawn["any"][:, None]
    return variances


def _log_likelihood(covariances: Floats, block: Conditioned) -> Floats:
    # With the losses as a last row, the Cholesky factor's last row is the whitened losses.
    n = len(block.value_db)
    bordered = np.empty((len(covariances), n + 1, n + 1))
    np.add(covariances, block.features @ block.features.T + np.diag(block.noise), out=bordered[:, :n, :n])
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
