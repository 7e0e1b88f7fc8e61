"""The building to hand to another tool: a plan with every AP that is known."""

from collections.abc import Sequence
from dataclasses import fields, replace
from itertools import count

import numpy as np

from fitting.errors import FitError
from fitting.estimation.result import Fit
from fitting.floorplan.drawing import Ap
from fitting.floorplan.geometry import level_distance_m
from fitting.floorplan.plan import FloorPlan
from fitting.prediction.ap_changes import with_changes
from fitting.wording import listed

_SAME_PLACE_M = 0.01


def with_all_aps(
    fit: Fit | None, plan: FloorPlan | None = None, added: Sequence[Ap] = ()
) -> tuple[FloorPlan, tuple[str, ...]]:
    """The plan's APs, then the fit's, then those added. A later one of the same name moves the earlier."""
    plan = plan or (fit.floor_plan if fit else None)
    if plan is None and not added and not (fit and fit.locations):
        raise FitError("There is no building to export. Give --floor-plan, or a --fit that has coordinates.")
    plan, warnings = plan or FloorPlan(), []
    aps = list(plan.aps)
    for ap in _of_fit(fit, plan) if fit else ():
        same = [n for n, each in enumerate(plan.aps) if _is_same(each, ap, alone=len(plan.aps) == 1)]
        _put(aps, same[0] if same else None, ap)
    aps = list(with_changes(aps, added))
    if len(aps) > 1:
        spare = (name for n in count(1) if (name := f"ap-{n}") not in {each.ap for each in aps})
        aps = [ap if ap.ap else replace(ap, ap=next(spare)) for ap in aps]

    moved = {ap.ap for ap in added}
    located = [ap for ap in (fit.aps if fit else ()) if ap.position_radius_m and ap.ap not in moved]
    if located:
        radius_m = np.median([ap.position_radius_m or 0 for ap in located])
        warnings.append(
            f"The position of AP {listed([ap.ap or 'AP' for ap in located])} is estimated from the readings, "
            f"typically to within {radius_m:.1f} m. The export cannot say so."
        )
    # The channel that is exported may rest on it.
    warnings += [each for each in (fit.warnings if fit else ()) if "MHz is assumed" in each]
    if fit and (absent := [name for name in fit.set_aside if name not in {ap.ap for ap in aps}]):
        warnings.append(f"AP {listed(absent)} has no position and is left out. Give it one with --aps.")
    return replace(plan, aps=tuple(aps)), tuple(warnings)


def _of_fit(fit: Fit, plan: FloorPlan) -> list[Ap]:
    if not fit.locations and fit.floor_plan is None:  # distances alone place nothing
        return []
    aps: Sequence[Ap] = fit.aps or (fit.floor_plan.aps if fit.floor_plan else plan.aps or (Ap(0.0, 0.0),))
    if fit.is_building:
        return list(aps)
    power_dbm = max(fit.extent.tx_powers_dbm, default=None)
    measured = Ap(0.0, 0.0, tx_power_dbm=power_dbm, frequency_mhz=fit.extent.frequency_mhz)
    return [_over(measured, ap) for ap in aps]


def _is_same(drawn: Ap, fitted: Ap, *, alone: bool) -> bool:
    if drawn.ap and fitted.ap:
        return drawn.ap == fitted.ap
    apart_m = level_distance_m(drawn.x_m, drawn.y_m, (fitted.x_m, fitted.y_m))
    return bool(drawn.floor == fitted.floor and apart_m < _SAME_PLACE_M) or (alone and not fitted.ap)


def _put(aps: list[Ap], index: int | None, ap: Ap) -> None:
    if index is None:
        aps.append(_over(ap, ap))
    else:
        aps[index] = _over(aps[index], ap)


def _over(earlier: Ap, later: Ap) -> Ap:
    """What the later does not say stays."""
    values = {field.name: (getattr(earlier, field.name), getattr(later, field.name)) for field in fields(Ap)}
    return Ap(**{name: old if new in (None, "") else new for name, (old, new) in values.items()})
