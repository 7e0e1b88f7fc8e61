"""Walls of a material that the survey never crossed, and what they are taken to cost."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import mean

import numpy as np

from fitting.data.points import Points
from fitting.estimation.result import Fit
from fitting.models.walls.materials import kind_of
from fitting.prediction.remarks import Remark, extrapolation
from fitting.statistics.arrays import Floats

# Between the published tables of `motley-keenan`, `cost231` and `dominant-path`: at 2.4 GHz, then above.
_USUAL_DB = {"light": (3.5, 4.0), "heavy": (7.0, 12.0), None: (5.0, 8.0)}
_DOUBT_DB = {"light": 3.0, "heavy": 5.0, None: 6.0}
_MATERIAL_LOSS = re.compile(r"(?:k|wall)_(.+)_db")


@dataclass(frozen=True, eq=False)
class Unmeasured:
    material: str
    count: Floats  # on the way to each point
    loss_db: float | None  # None where the survey's own walls are of no known material, and stand for it
    doubt_db: float


def measured_materials(fit: Fit) -> dict[str, float]:
    """Each with its loss, by the best model that has one."""
    losses_db: dict[str, float] = {}
    for model in fit.models.values():
        for name, loss_db in model.parameters.items():
            if match := _MATERIAL_LOSS.fullmatch(name):
                losses_db.setdefault(match[1], max(loss_db, 0.0))
    return losses_db


def unmeasured(fit: Fit | None, points: Points) -> list[Unmeasured]:
    """None if the survey did not count walls: their loss is then part of its slope."""
    if fit is None or fit.extent.most_walls is None or not points.walls_by_type:
        return []
    measured, plan, found = measured_materials(fit), points.floor_plan, []
    by_kind = {kind: [db for m, db in measured.items() if kind_of(m, plan) == kind] for kind in _USUAL_DB}
    for material, count in points.walls_by_type.items():
        if material in measured or not (count > 0).any():
            continue
        kind = kind_of(material, plan)
        loss_db = _USUAL_DB[kind][fit.extent.frequency_mhz > 3000]
        if kind and by_kind[kind]:
            loss_db = mean(by_kind[kind])
        elif kind == "heavy":
            loss_db = max([loss_db, *by_kind["light"]])
        told_apart = bool(measured) or fit.extent.most_walls == 0
        found.append(
            Unmeasured(material, np.nan_to_num(count), loss_db if told_apart else None, _DOUBT_DB[kind])
        )
    return found


def without(points: Points, walls: list[Unmeasured]) -> Points:
    by_type = dict(points.walls_by_type)
    for each in walls:
        by_type[each.material] = by_type[each.material] - each.count
    return replace(points, walls=points.walls - sum(each.count for each in walls), walls_by_type=by_type)


def material_remarks(fit: Fit | None, points: Points, model: str | None) -> Iterator[Remark]:
    """`model` is the one that the user named, which is left to its own formula."""
    for each in unmeasured(fit, points):
        name = each.material.replace("_", " ")
        if each.loss_db is None:
            reason = f"the fit does not tell materials apart, so {name} counts as any of the survey's walls"
        elif model:
            reason = f"no measurement crossed {name}, so {model} has no loss of its own for it"
        else:
            reason = f"no measurement crossed {name}, so each such wall is taken as {each.loss_db:.0f} dB"
        yield extrapolation(each.count > 0, f"{reason}, and the interval is wider")
