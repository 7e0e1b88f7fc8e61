"""Silent locations that path loss does not explain: a scan misses an AP now and then, however near."""

import numpy as np

from fitting.data.points import Points
from fitting.models.site.terms import Terms
from fitting.statistics.arrays import Floats, Mask

# In deviations above the limit of hearing. From the first, a miss (one scan in 50) is the likelier cause.
_UNLIKELY, _ABSURD = 2.05, 4.0
_USUAL_SIGMA_DB, _FEWEST_HEARD = 6.0, 3


def missed(places: Points, loss_db: Floats, variance: Floats, unheard: Mask) -> Mask:
    """Those that the heard ones put well above the limit, unless silent neighbours mark a dead zone."""
    found = np.zeros(len(places), bool)
    heard, silent = np.flatnonzero(~unheard), np.flatnonzero(unheard)
    if not len(silent) or len(heard) < _FEWEST_HEARD:
        return found
    # Beyond all that was heard, the line says too little.
    farther = places.distance_m[heard] >= places.distance_m[silent, None]
    silent = silent[(farther & (places.floors[heard] >= places.floors[silent, None])).any(axis=1)]
    margins = _margins(places, loss_db, variance, ~unheard)[silent]
    for row, margin in zip(silent[margins > _UNLIKELY], margins[margins > _UNLIKELY], strict=True):
        quiet = unheard[np.argsort(_gaps(places, int(row)), kind="stable")[:3]]
        found[row] = quiet.sum() < 2 and (margin > _ABSURD or not quiet[:2].any())
    return found


def _margins(places: Points, loss_db: Floats, own: Floats, heard: Mask) -> Floats:
    """By how many deviations each location's loss exceeds a line through the heard ones."""
    terms = Terms.of(places)[-1]
    columns = list(terms.named.values())
    design, (mean, deviation) = terms.design(places)[:, columns], terms.prior("straight")[:, columns]
    excess_db, variance = loss_db - design @ mean, _USUAL_SIGMA_DB**2
    for _ in range(2):
        covariance = np.linalg.inv(design[heard].T @ design[heard] / variance + np.diag(deviation**-2))
        left_db = excess_db - design @ covariance @ design[heard].T @ excess_db[heard] / variance
        variance = (left_db[heard] @ left_db[heard] + 2 * _USUAL_SIGMA_DB**2) / heard.sum()
    doubt = ((design @ covariance) * design).sum(axis=1) + own + terms.doubt(places)
    return np.asarray(left_db / np.sqrt(variance + doubt))


def _gaps(places: Points, row: int) -> Floats:
    """From one location to the others: in metres, or in how unlike they are where it has no coordinates."""
    gaps = np.hypot(places.x_m - places.x_m[row], places.y_m - places.y_m[row])
    if np.isnan(gaps[row]):
        gaps = np.abs(np.log(places.distance_m / places.distance_m[row]))
        gaps += np.nan_to_num(np.abs(places.walls - places.walls[row])) / 2
    gaps += 1e3 * np.abs(places.floors - places.floors[row])
    gaps[row] = np.nan
    return np.asarray(gaps)
