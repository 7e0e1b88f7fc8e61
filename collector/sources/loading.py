"""From the paths on a command line to observations."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from collector.errors import InputError
from collector.sources import geometry
from collector.sources.combining import combined
from collector.sources.counting import count_files
from collector.sources.measurements import read_measurements
from collector.sources.names import names_a_run
from collector.sources.part import Part, Request
from collector.sources.recognition import Kind, kind_of
from collector.sources.run_files import (
    RunFile,
    in_folder,
    in_table,
    is_table_of_runs,
    lone_file,
    refuse_repeats,
)
from collector.sources.settings import check_options, with_settings
from collector.tables.headers import check_mapping
from collector.tables.places import read_locations
from collector.tables.problems import listed, quoted
from collector.tables.reading import read_table
from fitting.observations import Observations

if TYPE_CHECKING:
    from fitting.floorplan.plan import FloorPlan

Name = str | os.PathLike[str]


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
    foreign headers. `timeline` adds each second's mean RSSI. Warnings are in the result, never printed.
    """
    paths = [Path(name) for name in ([sources] if isinstance(sources, str | os.PathLike) else sources)]
    if not paths:
        raise InputError("No source is given. Name a survey, a capture, a tshark export or a table.")
    options = {"bandwidth_mhz": bandwidth_mhz, "tx_power_dbm": tx_power_dbm, "frequency_mhz": frequency_mhz}
    check_options(options)
    check_mapping(columns or {})
    warnings: list[str] = []
    warn = warnings.append
    request = Request(warn, columns or {}, bssid, station, timeline)
    table = None if locations is None else read_locations(Path(locations), columns, warn=warn)
    headers = [] if table is None else [table.attrs["mapped"]]

    parts = [
        replace(part, runs=with_settings(part.runs, options, warn))
        for part in _parts(paths, request, redecode, headers)
    ]
    if unused := [name for name in request.columns if not any(name in found for found in headers)]:
        raise InputError(
            f"--column {unused[0]}={request.columns[unused[0]]}: no table has the header "
            f"{quoted(request.columns[unused[0]])}. Write it as it is in the file."
        )
    surveys = [part.survey for part in parts if part.survey]
    plan = _floor_plan(floor_plan, surveys)
    whole = combined(parts, warn)
    places = whole.locations.reset_index(drop=True)
    if locations is not None and table is not None:
        places = geometry.with_table(places, table, Path(locations), warn)
    if plan is not None:
        places = geometry.on_plan(places, plan, warn)
    if need_geometry:
        geometry.check_placed(places, whole.runs, None if locations is None else Path(locations))
    if 0 < sum(survey.simulated for survey in surveys) < len(parts):
        warn("Simulated and real measurements are mixed.")

    observations = Observations(
        locations=places,
        runs=whole.runs.drop(columns="origin"),
        counts=whole.counts,
        timeline=whole.timeline,
        floor_plan=plan,
        failed=pd.concat([survey.failed for survey in surveys] or [pd.DataFrame()], ignore_index=True),
        equipment=_equipment(surveys),
        warnings=tuple(dict.fromkeys(warnings)),
        simulated=any(survey.simulated for survey in surveys),
    )
    if not beamwidths_deg:
        return observations
    from fitting.budget.antenna import with_elevation_gain

    return with_elevation_gain(observations, beamwidths_deg, ap_height_m)


def _parts(paths: list[Path], request: Request, redecode: bool, mapped: list[set[str]]) -> Iterator[Part]:
    """`mapped` gains, for each table, the names for which `--column` found a header."""
    kinds = [kind_of(path) for path in paths]
    named = [(path, str(path)) for path in paths]
    refuse_repeats(named)
    if redecode and Kind.SURVEY not in kinds:
        request.warn("--redecode is for surveys, and none is given.")
    lone: list[RunFile] = []
    for path, kind in zip(paths, kinds, strict=True):
        files, places = None, None
        if kind is Kind.SURVEY:
            yield _survey(path, request, redecode)
        elif kind is Kind.FOLDER:
            files = in_folder(path, request.warn)
        elif kind is Kind.TABLE or (kind is Kind.EMPTY and not names_a_run(path)):
            table = read_table(path, request.columns, warn=request.warn)
            mapped.append(table.attrs["mapped"])
            if is_table_of_runs(table, path):
                files, places = in_table(table, path)
            else:
                yield read_measurements(table, path, request)
        else:
            lone.append(lone_file(path, kind, request.warn))
        if files:
            named += [(file.path, file.origin) for file in files]
            refuse_repeats(named)
            yield count_files(files, path, str(path), request, places)
    if lone:
        yield count_files(lone, lone[0].path, listed([file.path for file in lone], 2), request)


def _survey(folder: Path, request: Request, redecode: bool) -> Part:
    from collector.survey import read_observations

    survey = read_observations(folder, timeline=request.timeline, redecode=redecode)
    for warning in survey.warnings:
        request.warn(warning)
    locations = geometry.as_written(survey.locations, survey.floor_plan)
    return Part(
        folder, locations, survey.runs.assign(origin=str(folder)), survey.counts, survey.timeline, survey
    )


def _floor_plan(path: Name | None, surveys: Sequence[Observations]) -> FloorPlan | None:
    if path is not None:
        from collector.floor_plans import read_floor_plan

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
