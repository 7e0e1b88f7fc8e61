"""What a point gives that makes no difference to its answer. `asked` is the table as the user gave it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from fitting.data import phy
from fitting.data.observations import WALL_TYPE_PREFIX
from fitting.data.points import Input, Points
from fitting.estimation.comparison import loss_at
from fitting.models import catalogue, model_named
from fitting.prediction.materials import measured_materials
from fitting.prediction.path_loss import ModelSet
from fitting.prediction.remarks import Remark
from fitting.statistics.arrays import Mask

MISCOUNTED = "The walls by type come to more than the number of walls, which is not used."
_NO_AP_HEIGHT = "The AP's own is not known; a floor plan can give it."


def gives(asked: pd.DataFrame, *names: str) -> Mask:
    """The rows that give any of those columns. `walls` stands for the walls by type too."""
    columns = asked.columns.tolist() if "walls" in names else []
    by_type = [name for name in columns if name.startswith(WALL_TYPE_PREFIX)]
    return np.asarray(np.any([~np.isnan(asked[name].to_numpy()) for name in (*names, *by_type)], axis=0))


def passed_over(asked: pd.DataFrame, rows: Mask, columns: Mapping[str, str], reason: str) -> Iterator[Remark]:
    """`columns` gives each one's words. A row gets one sentence for all of them."""
    if not rows.any():
        return
    marks = np.array([gives(asked, name) for name in columns])
    kinds = 2 ** np.arange(len(marks)) @ marks * rows
    for kind in np.unique(kinds[kinds > 0]):
        words = list(dict.fromkeys(text for bit, text in enumerate(columns.values()) if kind >> bit & 1))
        yield Remark.where(kinds == kind, f"Not used: the {', '.join(words)}. {reason}")


def beside_a_signal(asked: pd.DataFrame, usual_mhz: float) -> Iterator[Remark]:
    place = {"distance_m": "distance", "walls": "walls", "floors": "floors", "floor": "floor"}
    place |= {"x_m": "coordinates", "y_m": "coordinates", "height_m": "height"}
    has_rssi, has_loss = gives(asked, "rssi_dbm"), gives(asked, "path_loss_db")
    yield from passed_over(asked, has_rssi, place | {"path_loss_db": "loss"}, "The point gives its RSSI.")
    yield from passed_over(asked, has_loss & ~has_rssi, place, "The point gives its path loss.")
    retuned = gives(asked, "frequency_mhz") & (asked["frequency_mhz"].to_numpy() != usual_mhz)
    yield Remark.where(
        (has_rssi | has_loss) & retuned, "Not used: the frequency. Rates go by the signal alone."
    )
    half = (gives(asked, "x_m") != gives(asked, "y_m")) & ~has_rssi & ~has_loss
    yield Remark.where(half, "Not used: one coordinate without the other.")


def takes_walls(models: ModelSet, name: str) -> bool:
    model = model_named(name)
    never_counted = models.fit is not None and models.fit.extent.most_walls is None
    return Input.WALLS in model.needs or (Input.WALLS in model.optional and not never_counted)


def takes_materials(models: ModelSet, name: str) -> bool:
    told_apart = models.fit is None or bool(measured_materials(models.fit))
    return Input.WALL_TYPES in model_named(name).optional and told_apart


def by_model(models: ModelSet, name: str, asked: pd.DataFrame, points: Points) -> Iterator[Remark]:
    """Of rows that this model answered. `points` are those rows with all that was worked out for them."""
    model, placed = model_named(name), points.gives(Input.COORDINATES)
    by_type = asked.filter(like=WALL_TYPE_PREFIX)
    if Input.FLOOR_PLAN in model.needs:
        yield Remark.where(
            gives(asked, "walls"), f"{name} takes its walls from the plan, so the count is not used."
        )
    elif not takes_walls(models, name):
        cure = _cure(models, [other for other in ("wall-factor", "site") if takes_walls(models, other)])
        yield Remark.where(gives(asked, "walls"), f"{name} takes no count of walls, so it is not used.{cure}")
    elif not takes_materials(models, name):
        measured = measured_materials(models.fit) if models.fit else None
        # A material that the survey did not cross is remarked on by itself.
        known = [
            each
            for each in by_type
            if measured is None or str(each).removeprefix(WALL_TYPE_PREFIX) in measured
        ]
        cure = _cure(models, [other for other in ("site", "motley-keenan") if takes_materials(models, other)])
        rows = (by_type[known] > 0).any(axis=1).to_numpy()
        yield Remark.where(rows, f"{name} counts every wall alike, so the material is not used.{cure}")

    if (apart := points.floors > 0).any() and not models.takes_floors(name, points):
        cure = _cure(models, ["site", "itu-p1238"])
        yield Remark.where(apart, f"{name} takes no count of floors, so it is not used.{cure}")

    mapped = Input.COORDINATES in model.optional and models.fit is not None and bool(models.fit.locations)
    if points.floor_plan is None:
        if not mapped:
            rows = placed & gives(asked, "distance_m")
            yield Remark.where(rows, f"{name} goes by the distance, so the coordinates are not used.")
        yield from passed_over(asked, np.ones(len(asked), bool), {"height_m": "height"}, _NO_AP_HEIGHT)
    elif points.floor_plan.ap_height_m is None:
        yield from passed_over(asked, placed, {"height_m": "height"}, _NO_AP_HEIGHT)
    if points.floor_plan is not None:
        yield from passed_over(asked, ~placed, {"height_m": "height"}, "It needs coordinates.")

    usual_mhz = models.fit.extent.frequency_mhz if models.fit else phy.ASSUMED_FREQUENCY_MHZ
    if (retuned := gives(asked, "frequency_mhz") & (points.frequency_mhz != usual_mhz)).any():
        probe = points.take(np.flatnonzero(retuned)[[0, 0]])
        probe = replace(probe, frequency_mhz=np.array([probe.frequency_mhz[0], usual_mhz]))
        if np.ptp(loss_at(model, models.estimate(name), probe)) == 0:
            yield Remark.where(retuned, f"{name} has no term for the frequency, so it is not used.")


def _cure(models: ModelSet, names: list[str]) -> str:
    able = (
        name for name in names if (name in models.fit.models if models.fit else catalogue()[name].published)
    )
    return next((f" Try --model {name}." for name in able), "")
