"""Buildings that the readings allow: joint draws of every link's error."""

import zlib
from collections.abc import Sequence

import numpy as np

from fitting.floorplan.drawing import Ap
from fitting.models.building.links import Places
from fitting.models.building.model import Links, View
from fitting.statistics.arrays import Singles

_ANCHORS = 160
_POINTS_AT_ONCE = 512
# APs within about this of each other have shadows in common; even at one spot, their fading differs.
_PAIR_M, _PAIR_SHARE = 4.0, 0.8


def drawn(views: Sequence[View], places: Places, count: int, seed: int) -> Singles:
    """RSSI by draw, AP and place, in single precision.

    All APs follow one draw of the shared weights. Each AP's own part is drawn exactly at some places spread
    over the rest, and carried to the others by its covariance. What that leaves is drawn place by place.
    With one seed and the same places, an AP's draws are the same whichever others are drawn with it.
    """
    rssi_dbm = np.empty((count, len(views), len(places)), np.float32)
    if not rssi_dbm.size:
        return rssi_dbm
    building = views[0].building
    anchors = places.take(places.spread_out(_ANCHORS, 0.01)[0])
    random = _stream(seed, "shared")
    weights = random.standard_normal((count, len(building.solution.weights)), np.float32)
    floors = random.standard_normal((count, 1), np.float32)
    for index, view in enumerate(views):
        ap = view.source.ap
        random = _stream(seed, ap.ap, float(ap.x_m), float(ap.y_m), int(ap.floor))
        own = (1 - _PAIR_SHARE) ** 0.5 * random.standard_normal((count, len(anchors)), np.float32)
        own += _PAIR_SHARE**0.5 * _of_the_spot(ap, own.shape, seed)
        anchored = Links(view, anchors)
        values, vectors = np.linalg.eigh(anchored.own_covariance(anchored).astype(float))
        # The symmetric root, so that the same numbers make the same shadows for APs side by side.
        whitening = ((vectors / np.sqrt(np.maximum(values, 0) + 0.02)) @ vectors.T).astype(np.float32)
        for start in range(0, len(places), _POINTS_AT_ONCE):
            rows = slice(start, start + _POINTS_AT_ONCE)
            links = Links(view, places.take(rows))
            carried = links.own_covariance(anchored) @ whitening
            rest_db = np.sqrt(np.maximum(links.own_variance - (carried**2).sum(axis=1), 0))
            error_db = weights @ links.shared.T + own @ carried.T
            error_db += rest_db * random.standard_normal(error_db.shape, np.float32)
            error_db *= building.widening
            if links.unmeasured_db.any():
                error_db += floors * links.unmeasured_db
            rssi_dbm[:, index, rows] = links.rssi_dbm.astype(np.float32) + error_db
    return rssi_dbm


def _of_the_spot(ap: Ap, shape: tuple[int, ...], seed: int) -> Singles:
    """Normal numbers that change smoothly with the AP's position: a blend of those of a lattice's corners."""
    (i, j), (s, t) = np.divmod([ap.x_m / _PAIR_M, ap.y_m / _PAIR_M], 1)
    corners = {(0, 0): (1 - s) * (1 - t), (1, 0): s * (1 - t), (0, 1): (1 - s) * t, (1, 1): s * t}
    norm = np.linalg.norm(list(corners.values()))
    total = np.zeros(shape, np.float32)
    for (right, up), share in corners.items():
        random = _stream(seed, int(i) + right, int(j) + up, int(ap.floor))
        total += float(share / norm) * random.standard_normal(shape, np.float32)
    return total


def _stream(seed: int, *key: object) -> np.random.Generator:
    return np.random.default_rng([seed, zlib.crc32(ascii(key).encode())])
