"""Doubts about a survey of several APs, where a location's readings together say where it is."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from fitting.data.observations import Observations
from fitting.estimation.doubts.misfits import Misfit, retyped, told
from fitting.estimation.doubts.scan import QuickMap, Scan
from fitting.estimation.doubts.trend import EXPLAINS_NOTHING, MEANS_NOTHING, Trend
from fitting.estimation.extent import FittedAp
from fitting.statistics.arrays import Floats, Mask
from fitting.wording import counted, listed

_FEWEST = 8  # locations
_LEAST_USUAL_DB = 2.5
# One heavy wall around a room does nearly as much as the first. A stray has its coordinates against it too.
_LEAST_GAP_DB, _LEAST_GAP_OF_STRAY_DB = 14.0, 9.0
# A misfit is off by this many times what the usual location is: if its readings belong somewhere else, if
# they are all stronger or all weaker, and if nothing explains them.
_TIMES_IF_ELSEWHERE, _TIMES_IF_ALIKE, _TIMES = 2.0, 3.5, 5.0
_ELSEWHERE_M, _BETTER_ELSEWHERE = 8.0, 2.2
_MOST_SUSPECTS = 30
_CAUSES = "Check the coordinates' units, origin and axes, and that each row's readings are its own."


def doubts(observations: Observations, aps: Sequence[FittedAp]) -> Iterator[str]:
    aps = aps or [FittedAp.from_row(row) for row in observations.aps.dropna(subset="x_m").to_dict("records")]
    places = observations.locations.dropna(subset=["x_m", "y_m"]).set_index("location")
    places = places[places.index.isin(observations.runs["location"].unique())]
    if not aps or len(places) < 3:
        return
    scan = Scan.of(observations.runs, places, aps)
    if np.isnan(scan.rssi_dbm).all():
        return
    misfits = _misfits(scan) if len(places) >= _FEWEST else []
    kept = ~places.index.isin([misfit.location for misfit in misfits])
    whole, astray = _trends(scan, kept)
    if whole and whole.rises:
        yield f"The signal rises with distance from the APs, {MEANS_NOTHING}. {_CAUSES}"
    elif whole and whole.explains_nothing:
        yield (
            f"{EXPLAINS_NOTHING}: distance accounts for {100 * whole.explained:.0f} % of how "
            f"each AP's signal differs among {counted(int(kept.sum()), 'location')}. {_CAUSES}"
        )
    else:
        yield from told(misfits)
        for what, rises in (("rises", True), ("does not fall", False)):
            if names := [name for name, trend in astray.items() if trend.rises == rises]:
                yield (
                    f"The signal {what} with distance from the AP {listed(names)}. Its position may be wrong "
                    "or another AP's: correct it, or leave it empty to have it located."
                )


def _trends(scan: Scan, kept: Mask) -> tuple[Trend | None, dict[str, Trend]]:
    """Of all links together; and of each AP whose signal belies the position that it was given."""
    distance_m, floors = scan.geometry(scan.where[kept])
    parts, given, astray = [], [], {}
    for column, ap in enumerate(scan.aps):
        links = np.column_stack(
            [np.log(distance_m[:, column]), -scan.rssi_dbm[kept, column], floors[:, column]]
        )
        links = links[~np.isnan(links[:, 1])]
        if len(links) < 2:
            continue
        parts.append(links - links.mean(axis=0))
        if ap.position_radius_m is not None:
            continue
        given.append(parts[-1])
        # Through a floor, the way is by a stair or an atrium. And among many APs, one looks wrong by luck
        # unless it was heard often, both near and far.
        level = links[links[:, 2] == 0]
        if len(level) >= _FEWEST and np.ptp(level[:, 0]) > 1 and (trend := _trend(level)):
            flat = trend.explains_nothing and trend.gamma < 0.3 and len(level) >= 2 * _FEWEST
            if trend.rises or flat:
                astray[ap.ap] = trend
    # A located AP was put where it explains the most, so it is evidence only if most APs were.
    return _trend(np.vstack(given if 2 * len(given) >= len(parts) else parts)) if parts else None, astray


def _trend(links: Floats) -> Trend | None:
    return Trend.of(np.exp(links[:, 0]), links[:, 1], links[:, 2:])


def _misfits(scan: Scan) -> list[Misfit]:
    """The worst first, and each is then left out, so that it does not make its neighbours look wrong."""
    kept = np.ones(len(scan.names), bool)
    whole = QuickMap(scan, np.flatnonzero(kept))
    gaps_db = scan.gap_db(scan.clipped_dbm, whole.at(scan.where, own=True))
    if np.isnan(gaps_db).all():
        return []
    usual_db = max(float(np.nanmedian(gaps_db)), _LEAST_USUAL_DB)
    # A stray lies farther from all others than most of them lie apart.
    span_m = np.hypot(*np.ptp(np.quantile(scan.where[:, :2], [0.1, 0.9], axis=0, method="nearest"), axis=0))
    stray = whole.neighbours(scan.where)[0][:, 1] > max(span_m, 2 * _ELSEWHERE_M)
    suspicion = np.where(stray, np.inf, np.nan_to_num(gaps_db))
    found = []
    for row in np.argsort(-suspicion)[: min(_MOST_SUSPECTS, len(kept) // 4)]:
        if suspicion[row] < max(_LEAST_GAP_DB, _TIMES_IF_ELSEWHERE * usual_db):
            break
        kept[row] = False
        if misfit := _judged(scan, row, QuickMap(scan, np.flatnonzero(kept)), usual_db, stray[row]):
            found.append(misfit)
        kept[row] = misfit is None
    return found


def _judged(scan: Scan, row: int, others: QuickMap, usual_db: float, stray: bool) -> Misfit | None:
    here, measured_dbm = scan.where[row], scan.clipped_dbm[row]
    slips = _slips(here, others.where)
    places = np.vstack([here, slips, others.where[:: 1 + len(others.where) // 2000]])
    expected_dbm = others.at(places)
    gaps_db = np.nan_to_num(scan.gap_db(measured_dbm, expected_dbm), nan=np.inf)
    far = (np.hypot(*(places - here)[:, :2].T) >= _ELSEWHERE_M) | (places[:, 2] != here[2])
    # A wall may stand between it and most of its neighbours: it is enough to be like one place nearby.
    apart_m, near = others.neighbours(here[None])
    alike_db = scan.gap_db(measured_dbm, scan.clipped_dbm[near[apart_m < _ELSEWHERE_M]])
    gap_db = float(np.nanmin([*gaps_db[~far], *alike_db]))
    least_db = _LEAST_GAP_OF_STRAY_DB if stray else max(_LEAST_GAP_DB, _TIMES_IF_ELSEWHERE * usual_db)
    if not least_db <= gap_db < np.inf:
        return None

    name, times = scan.names[row], gap_db / usual_db
    if np.isnan(scan.rssi_dbm[row]).all():
        silence = Misfit(name, gap_db, "no AP was heard there", "The scan may have failed.")
        return silence if times >= _TIMES_IF_ALIKE else None
    finding = f"its readings are {gap_db:.0f} dB from what the others suggest at {_place(here, here)}"
    gaps_db[~far] = np.inf
    best = int(np.argmin(gaps_db))
    if gap_db >= (1 if stray else _BETTER_ELSEWHERE) * gaps_db[best] and gaps_db[best] <= 2 * usual_db:
        slip = int(np.argmin(gaps_db[: 1 + len(slips)]))
        if gaps_db[slip] <= max(1.3 * gaps_db[best] + 1, 1.5 * usual_db):
            meant = f"They would fit at {_place(places[slip], here)}: is that what was meant?"
            return Misfit(name, gap_db, finding, meant)
        return Misfit(name, gap_db, finding, f"They would fit near {_place(places[best], here)}.")
    off_db = (measured_dbm - expected_dbm[0])[scan.audible(measured_dbm, expected_dbm[0])]
    if times >= _TIMES_IF_ALIKE and len(off_db) > 2 and abs(off_db.mean()) > 3 * off_db.std():
        side = "stronger" if off_db.mean() > 0 else "weaker"
        return Misfit(name, gap_db, finding, f"All are {side} alike, as with another adapter or antenna.")
    muddled = "Wrong coordinates, or readings in the wrong columns, would explain it."
    return Misfit(name, gap_db, finding, muddled) if times >= _TIMES else None


def _slips(here: Floats, others: Floats) -> Floats:
    """What may have been meant, among the other locations."""
    x_m, y_m, floor = here
    floors = np.unique(others[:, 2])
    slips = np.array([*((*xy, floor) for xy in retyped(x_m, y_m)), *((x_m, y_m, each) for each in floors)])
    slack = 0.2 * np.ptp(others, axis=0)
    inside = (slips >= others.min(axis=0) - slack) & (slips <= others.max(axis=0) + slack)
    return np.asarray(slips[inside.all(axis=1)])


def _place(where: Floats, here: Floats) -> str:
    return f"({where[0]:.4g}, {where[1]:.4g})" + (f" on floor {where[2]:g}" if where[2] != here[2] else "")
