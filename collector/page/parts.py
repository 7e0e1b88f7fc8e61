"""The plan and the points, as the page reads them."""

import zlib
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

import pandas as pd

from collector.files.plans.pictures import picture_size
from collector.measuring.sitting import Sitting
from collector.measuring.wording import whereabouts
from collector.survey.progress import Result
from fitting.data.observations import Observations
from fitting.floorplan.drawing import Picture
from fitting.floorplan.plan import FloorPlan
from fitting.wording import counted

_SILENT = "The equipment worked and nothing arrived. That is data too, unless the AP is switched off."


def stamp(picture: Picture) -> str:
    """Its name in an address. It changes with the pixels."""
    return f"{zlib.crc32(picture.data or b''):08x}"


def plan_part(plan: FloorPlan | None, revision: int, unscaled: Sequence[int] = ()) -> dict[str, Any]:
    shown = plan or FloorPlan()

    def framed(picture: Picture, data: bytes) -> dict[str, Any]:
        box = zip(("left", "right", "bottom", "top"), picture.extent_m(*picture_size(data)), strict=True)
        return {"floor": picture.floor, "stamp": stamp(picture), **dict(box)}

    return {
        "revision": revision,
        "started": plan is not None,
        "unscaled": list(unscaled),
        "floor_height_m": shown.floor_height_m,
        **{part: [vars(each) for each in getattr(shown, part)] for part in ("walls", "outlines", "aps")},
        "pictures": [framed(each, each.data) for each in shown.pictures if each.data],
    }


def points_part(sitting: Sitting, warnings: Mapping[str, Sequence[str]]) -> list[dict[str, Any]]:
    """`warnings` are those of the runs made since the server started."""
    progress = sitting.progress
    planned, excluded = {each.location for each in progress.agenda.planned}, progress.agenda.excluded
    failures = {key.location: why.reason for key, why in progress.failed().items()}
    points = []
    for name, place in sitting.places().items():
        results, missing = list(progress.results(name)), len(progress.missing(name)) * (name in planned)
        rssi_dbm = _at_full_power(results)
        unheard = "silent" if results else "failed" if name in failures else "to_do"
        said = [*warnings.get(name, ()), *([failures[name]] if name in failures else [])]
        left = f"{counted(missing, 'run')} still to do" if results and missing else ""
        points.append(
            {
                **{"location": name, "x_m": place.x_m, "y_m": place.y_m, "floor": place.floor or 0},
                "state": unheard if rssi_dbm is None else "heard",
                "rssi_dbm": rssi_dbm,
                "missing": missing,
                "excluded": name in excluded,
                "detail": " · ".join(filter(None, (whereabouts(place), place.note, left))),
                "warnings": list(dict.fromkeys([*said, *[_SILENT] * (bool(results) and rssi_dbm is None)])),
            }
        )
    return points


def _at_full_power(results: Sequence[Result]) -> float | None:
    heard: dict[int, list[float]] = {}
    for each in results:
        if each.rssi_dbm is not None:
            heard.setdefault(each.key.setting.tx_power_dbm if each.key.setting else -1, []).append(
                each.rssi_dbm
            )
    return round(fmean(heard[max(heard)]), 1) if heard else None


def readings(observations: Observations) -> dict[str, float | None]:
    """At each location, the strongest AP at its full power. None where all were silent."""
    runs = observations.runs
    means = runs.groupby(["location", "ap", "tx_power_dbm"], dropna=False)["rssi_dbm"].mean()
    strongest = means.groupby("location").max().round(1)
    return {str(name): None if pd.isna(dbm) else dbm for name, dbm in strongest.items()}


def observed_points(observations: Observations) -> list[dict[str, Any]]:
    """Those of a finished source."""
    measured = readings(observations)
    table = observations.locations[observations.locations["location"].isin(measured)]
    silent = observations.runs.groupby("location")["silent"].all()
    return [
        {
            "location": row["location"],
            **{axis: None if pd.isna(row[axis]) else row[axis] for axis in ("x_m", "y_m")},
            "floor": int(row["floor"]),
            "state": "silent" if silent[row["location"]] else "heard",
            "rssi_dbm": measured[row["location"]],
            **{"missing": 0, "excluded": False, "detail": "", "warnings": []},
        }
        for row in table.assign(floor=table["floor"].fillna(table["floors"]).fillna(0)).to_dict("records")
    ]
