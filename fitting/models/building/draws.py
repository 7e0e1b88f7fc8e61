"""Buildings that the readings allow: joint draws of every link's error."""

from collections.abc import Sequence

import numpy as np

from fitting.models.building.links import Places
from fitting.models.building.model import Links, View
from fitting.statistics.arrays import Floats

_ANCHORS = 160
_POINTS_AT_ONCE = 512
# Two APs this far apart have 1/e of their shadows in common; even at one spot, their fading differs.
_PAIR_M, _PAIR_SHARE = 3.0, 0.8


def drawn(views: Sequence[View], places: Places, count: int, random: np.random.Generator) -> Floats:
    """RSSI by draw, AP and place, in single precision.

    All APs follow one draw of the shared weights. Each AP's own part is drawn exactly at some places spread
    over the rest, and carried to the others by its covariance. What that leaves is drawn place by place.
    """
    rssi_dbm = np.empty((count, len(views), len(places)), np.float32)
    if not rssi_dbm.size:
        return rssi_dbm  # type: ignore[return-value]
    building = views[0].building
    anchors = places.take(places.spread_out(_ANCHORS, 0.01)[0])
    weights = random.standard_normal((count, len(building.weights)), np.float32)
    floors = random.standard_normal((count, 1), np.float32)
    own = random.standard_normal((len(views), count * len(anchors)), np.float32)
    own = (_mixing(views) @ own).reshape(len(views), count, len(anchors))
    for index, view in enumerate(views):
        anchored = Links(view, anchors)
        values, vectors = np.linalg.eigh(anchored.own_covariance(anchored).astype(float))
        # The symmetric root, so that the same numbers make the same shadows for APs side by side.
        whitening = ((vectors / np.sqrt(np.maximum(values, 0) + 0.02)) @ vectors.T).astype(np.float32)
        for start in range(0, len(places), _POINTS_AT_ONCE):
            rows = slice(start, start + _POINTS_AT_ONCE)
            links = Links(view, places.take(rows))
            carried = links.own_covariance(anchored) @ whitening
            rest_db = np.sqrt(np.maximum(links.own_variance - (carried**2).sum(axis=1), 0))
            error_db = weights @ links.shared.T + own[index] @ carried.T
            error_db += rest_db * random.standard_normal(error_db.shape, np.float32)
            error_db *= building.widening
            if links.unmeasured_db.any():
                error_db += floors * links.unmeasured_db
            rssi_dbm[:, index, rows] = links.rssi_dbm.astype(np.float32) + error_db
    return rssi_dbm  # type: ignore[return-value]


def _mixing(views: Sequence[View]) -> Floats:
    """Turns independent numbers for each AP into ones that near APs partly share."""
    aps = [view.source.ap for view in views]
    spots = Places.of({name: [getattr(ap, name) for ap in aps] for name in ("x_m", "y_m", "floor")})
    shared = _PAIR_SHARE * np.exp(-spots.gaps_m(spots) / _PAIR_M) + (1 - _PAIR_SHARE) * np.eye(len(aps))
    return np.linalg.cholesky(shared).astype(np.float32)  # type: ignore[return-value]
