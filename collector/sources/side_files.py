"""What is given beside the sources: the floor plan, the tables of locations and APs, and their scale."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from collector.errors import InputError
from collector.sources.part import Part, Request
from collector.sources.placing import LocationTable
from collector.tables.aps import as_aps, completed, table_of
from collector.tables.locations import as_locations
from collector.tables.problems import Warn, listed
from collector.tables.radios import Directory
from fitting.floorplan.drawing import Ap

if TYPE_CHECKING:
    from fitting.floorplan.plan import FloorPlan

_XY = ["x_m", "y_m"]
_WIDEST_BUILDING_M = 500


def floor_plan_of(path: Path | None, parts: Sequence[Part], warn: Warn) -> FloorPlan | None:
    """The surveys' plans may differ in the APs that they list: a sweep's has one, and a scan's all."""
    if path is not None:
        from collector.files.floor_plans import read_floor_plan

        return read_floor_plan(path, warn=warn)
    surveys = [part.survey for part in parts if part.survey]
    plans = list(
        dict.fromkeys(
            each.floor_plan for each in surveys if each.floor_plan or each.locations["x_m"].notna().any()
        )
    )
    swept = {part.survey.floor_plan for part in parts if part.survey and part.runs["swept"].any()} & set(
        plans
    )
    if len(swept) > 1 or len({plan and replace(plan, aps=(), name="") for plan in plans}) > 1:
        raise InputError(
            "The surveys do not share one floor plan, so their coordinates cannot be compared. Fit each "
            "alone, or give the plan that holds for all with --floor-plan."
        )
    if len(plans) < 2 or plans[0] is None:
        return next(iter(plans), None)
    aps = list(dict.fromkeys(ap for plan in plans if plan for ap in plan.aps))
    named = {(ap.x_m, ap.y_m, ap.floor) for ap in aps if ap.ap}
    return replace(plans[0], aps=tuple(ap for ap in aps if ap.ap or (ap.x_m, ap.y_m, ap.floor) not in named))


def table_of_locations(path: Path, request: Request, parts: Sequence[Part]) -> LocationTable:
    table = request.side_table(path)
    return LocationTable(
        path, _in_metres(as_locations(table, path), table.attrs["metric"], path, request, parts)
    )


def table_of_aps(path: Path, request: Request, parts: Sequence[Part]) -> pd.DataFrame:
    table = request.side_table(path)
    return _in_metres(as_aps(table, path), table.attrs["metric"], path, request, parts)


def known_aps(given: pd.DataFrame | None, plan: FloorPlan | None, parts: Sequence[Part]) -> pd.DataFrame:
    """The user's table first, then the plan, then the sources. With no plan, a sweep's AP is at (0, 0)."""
    drawn = list(plan.aps if plan else ())
    swept = [part.survey for part in parts if part.survey and part.runs["swept"].any()]
    scanned = any((part.runs["method"] == "scan").any() for part in parts)
    if plan is None and scanned and any(survey.locations["x_m"].notna().any() for survey in swept):
        drawn.append(Ap(0.0, 0.0))
    known = table_of(drawn)
    for own in (part.aps for part in parts if part.aps is not None):
        known = _overruled(own, known) if len(known) else own.reset_index(drop=True)
    return known if given is None else _overruled(known, given)


def _overruled(known: pd.DataFrame, given: pd.DataFrame) -> pd.DataFrame:
    directory = Directory(known)
    rows, replaced = [], set()
    for _, row in given.iterrows():
        name = next(
            (
                found
                for text in (row["ap"], *row["bssid"].split())
                if (found := directory.find(text)) is not None
            ),
            None,
        )
        if name is None and len(known) == len(given) == 1 and not known["ap"].any():
            name = ""
        replaced.add(name)
        own = known[known["ap"] == name]
        rows.append(row.mask(row.isna() | (row == ""), own.iloc[0]) if len(own) else row)
    return completed(pd.concat([pd.DataFrame(rows), known[~known["ap"].isin(replaced)]], ignore_index=True))


def with_named_distances(parts: Sequence[Part], table: LocationTable | None, warn: Warn) -> list[Part]:
    """A length in a file's name is only likely to be its distance, so a table of locations comes first."""
    named = [part for part in parts if part.by_name and "distance_m" in part.locations]
    if table is not None and {"distance_m", "x_m"} & set(table.rows.columns):
        return [
            replace(part, locations=part.locations.drop(columns="distance_m")) if part in named else part
            for part in parts
        ]
    if named:
        distances = sorted({m for part in named for m in part.locations["distance_m"].dropna()})
        warn(f"The distances are taken from the files' names: {listed([f'{m:g} m' for m in distances], 8)}.")
    return list(parts)


def scaled(part: Part, request: Request) -> Part:
    """A survey's own coordinates are in metres."""
    m_per_unit, locations = request.dialect.m_per_unit, part.locations
    if part.survey or "x_m" not in locations:
        return part
    if m_per_unit:
        part = replace(part, aps=None if part.aps is None else _times(part.aps, m_per_unit))
        return replace(part, locations=_times(locations, m_per_unit))
    span = float(np.hypot(*(locations[_XY].max() - locations[_XY].min())))
    if span > _WIDEST_BUILDING_M and not part.metric:
        request.warn(
            f"{part.path}: x and y have no unit and are read as metres, so the locations span {span:,.0f} m. "
            "If they are pixels or cm, give --m-per-unit F."
        )
    return part


def _in_metres(
    table: pd.DataFrame, metric: bool, path: Path, request: Request, parts: Sequence[Part]
) -> pd.DataFrame:
    """It shares the source's units, unless its headers name a unit of length where the source's do not."""
    m_per_unit = request.dialect.m_per_unit
    if not m_per_unit or "x_m" not in table or table["x_m"].isna().all():
        return table
    if metric and any("x_m" in part.locations and not (part.metric or part.survey) for part in parts):
        request.warn(
            f"{path}: its headers name their unit, so --m-per-unit is not applied to it. If it is in the "
            "source's units, head the columns x and y."
        )
        return table
    return _times(table, m_per_unit)


def _times(table: pd.DataFrame, m_per_unit: float) -> pd.DataFrame:
    return table.assign(**{name: table[name] * m_per_unit for name in _XY})
