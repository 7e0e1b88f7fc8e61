"""Random numbers by name, so that none depends on those drawn before it."""

import hashlib
import math

import numpy as np

from drivers.equipment.protocols import Position

_AREA_SIZE_M, _AREA_WAVES = 4.0, 48
_FIRST_ROUND_S = 1_767_258_000  # 2026-01-01 09:00 UTC
_ROUND_S = 3600


def draws(seed: int, *name: object) -> np.random.Generator:
    digest = hashlib.blake2b(repr((seed, *map(str, name))).encode(), digest_size=16).digest()
    return np.random.default_rng(int.from_bytes(digest))


def area(random: np.random.Generator, x_m: float, y_m: float) -> float:
    """A unit normal that neighbouring points share: a sum of random waves."""
    wave_vectors = random.normal(0, 1 / _AREA_SIZE_M, (_AREA_WAVES, 2))
    phases = wave_vectors @ (x_m, y_m) + random.uniform(0, 2 * math.pi, _AREA_WAVES)
    return float(np.cos(phases).sum()) * math.sqrt(2 / _AREA_WAVES)


def moment_s(random: np.random.Generator, place: Position) -> int:
    """Some moment of its round's hour, because the order of the runs must not matter."""
    return _FIRST_ROUND_S + place.round * _ROUND_S + int(random.integers(3000))
