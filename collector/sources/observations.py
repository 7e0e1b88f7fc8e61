"""From the paths on a command line to observations."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from collector.errors import InputError
from collector.sources import placing
from collector.sources.combining import combined
from collector.sources.part import Request
from collector.sources.readers import read_parts
from collector.sources.settings import check_options, with_settings
from collector.tables.headers import check_mapping
from collector.tables.locations import read_locations
from collector.tables.problems import quoted, storable
from fitting.data.observations import Observations

if TYPE_CHECKING:
    from fitting.floorplan.plan import FloorPlan

Name = str | os.PathLike[str]
_WARNINGS_IN_AN_ERROR = 3


def load(
    sources: Name | Sequence[Name],
    *,
    locations: Name | None = None,
    floor_plan: Name | None = None,
    bandwidth_mhz: float | None = None,
    tx_power_dbm: float | None = None,
    frequency_mhz: float | None = None,
    columns: Mapping[str, str] | None = None,
    bssid: str | None = None,
    station: str | None = None,
    beamwidths_deg: Sequence[float] = (),
    ap_height_m: float | None = None,
    redecode: bool = False,
    timeline: bool = False,
    need_geometry: bool = True,
) -> Observations:
    """Reads surveys, captures, tshark exports, folders of those, and tables of runs or measurements.

    The bandwidth, power and frequency are for runs whose source gives none. `columns` maps our names to
    foreign headers. `timeline` adds each second's mean RSSI. Without `need_geometry`, some locations may
    have a distance while others have none. Warnings are in the result, never printed.
    """
    paths = [Path(name) for name in ([sources] if isinstance(sources, str | os.PathLike) else sources)]
    if not paths:
        raise InputError("No source is given. Name a survey, a capture, a tshark export or a table.")
    options = {"bandwidth_mhz": bandwidth_mhz, "tx_power_dbm": tx_power_dbm, "frequency_mhz": frequency_mhz}
    check_options(options)
    check_mapping(columns or {})
    with _gathered_warnings() as warnings:
        request = Request(warnings.append, columns or {}, bssid, station, redecode, timeline)
        table = None if locations is None else _table_of_locations(Path(locations), request)
        parts = [
            replace(part, runs=with_settings(part.runs, options, request.warn))
            for part in read_parts(paths, request)
        ]
        _refuse_unused_columns(request)
        surveys = [part.survey for part in parts if part.survey]
        if 0 < sum(survey.simulated for survey in surveys) < len(parts):
            request.warn("Simulated and real measurements are mixed.")
        whole, plan = combined(parts, request.warn), _floor_plan(floor_plan, surveys)
        places = placing.located(whole.locations, table, plan, request.warn)
        if need_geometry:
            placing.check_placed(places, whole.runs, table)

    observations = Observations(
        locations=places,
        runs=whole.runs.drop(columns="origin"),
        counts=whole.counts,
        timeline=whole.timeline,
        floor_plan=plan,
        failed=pd.concat([survey.failed for survey in surveys] or [pd.DataFrame()], ignore_index=True),
        equipment=_equipment(surveys),
        warnings=tuple(dict.fromkeys(map(storable, warnings))),
        simulated=any(survey.simulated for survey in surveys),
    )
    if not beamwidths_deg:
        return observations
    from fitting.planning.budget.antenna import with_elevation_gain

    return with_elevation_gain(observations, beamwidths_deg, ap_height_m)


@contextmanager
def _gathered_warnings() -> Iterator[list[str]]:
    """An error carries the warnings before it: a header that was not recognised is often its cause."""
    warnings: list[str] = []
    try:
        yield warnings
    except InputError as error:
        earlier = [f"Before that: {warning}" for warning in dict.fromkeys(warnings)]
        raise InputError("\n".join([str(error), *earlier[:_WARNINGS_IN_AN_ERROR]])) from None


def _table_of_locations(path: Path, request: Request) -> placing.LocationTable:
    rows = read_locations(path, request.columns, warn=request.warn)
    request.mapped.update(rows.attrs["mapped"])
    return placing.LocationTable(path, rows)


def _refuse_unused_columns(request: Request) -> None:
    for name, header in request.columns.items():
        if name not in request.mapped:
            raise InputError(
                f"--column {name}={header}: no table has the header {quoted(header)}. Write it as it is in "
                "the file."
            )


def _floor_plan(path: Name | None, surveys: Sequence[Observations]) -> FloorPlan | None:
    if path is not None:
        from collector.files.floor_plans import read_floor_plan

        return read_floor_plan(Path(path))
    plans = {
        survey.floor_plan for survey in surveys if survey.floor_plan or survey.locations["x_m"].notna().any()
    }
    if len(plans) > 1:
        raise InputError(
            "The surveys do not share one floor plan, so their coordinates cannot be compared. Fit each "
            "alone, or give the plan that holds for all with --floor-plan."
        )
    return next(iter(plans), None)


def _equipment(surveys: Sequence[Observations]) -> dict[str, tuple[str, ...]]:
    seen: dict[str, tuple[str, ...]] = {}
    for survey in surveys:
        for name, values in survey.equipment.items():
            seen[name] = tuple(dict.fromkeys((*seen.get(name, ()), *values)))
    return seen
