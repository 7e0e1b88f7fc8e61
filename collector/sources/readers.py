"""Each source, by the reader of its kind."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from collector.errors import InputError
from collector.sources.counting import count_files
from collector.sources.measurements import read_measurements
from collector.sources.names import names_a_run
from collector.sources.part import Part, Request
from collector.sources.placing import as_written
from collector.sources.recognition import Kind, kind_of
from collector.sources.run_files import (
    RunFile,
    in_folder,
    in_table,
    is_table_of_runs,
    lone_file,
    named_locations,
    refuse_repeats,
)
from collector.tables.problems import listed, storable, unheard


def read_parts(paths: Sequence[Path], request: Request) -> Iterator[Part]:
    """Captures and exports that were named one by one are read last, as one set."""
    kinds = [kind_of(path) for path in paths]
    named = [(path, str(path)) for path in paths]
    refuse_repeats(named)
    if request.redecode and Kind.SURVEY not in kinds:
        request.warn("--redecode is for surveys, and none is given.")
    lone: list[RunFile] = []
    for path, kind in zip(paths, kinds, strict=True):
        files: list[RunFile] = []
        if kind is Kind.SURVEY:
            yield _survey(path, request)
        elif kind is Kind.FOLDER:
            files = in_folder(path, request.warn, tables=True)
            locations, by_name = named_locations(files), True
        elif kind is Kind.TABLE or (kind is Kind.EMPTY and not names_a_run(path)):
            table = request.table(path)
            if is_table_of_runs(table, path):
                files, locations = in_table(table, path, tables=True)
                by_name = "distance_m" not in table
            elif _is_of_one_place(table) and "distance_m" in lone_file(path, kind, unheard).said:
                file = lone_file(path, kind, request.warn)
                yield replace(_table_as_run(table, file, named_locations([file]), request), by_name=True)
            else:
                yield read_measurements(table, path, request)
        else:
            lone.append(lone_file(path, kind, request.warn))
        if files:
            named += [(file.path, file.origin) for file in files]
            refuse_repeats(named)
            yield from (replace(part, by_name=by_name) for part in _runs(files, path, locations, request))
    if lone:
        name = listed([file.path for file in lone], 2)
        yield replace(count_files(lone, lone[0].path, name, request, named_locations(lone)), by_name=True)


def _runs(files: list[RunFile], path: Path, locations: pd.DataFrame, request: Request) -> Iterator[Part]:
    if with_frames := [file for file in files if file.kind is not Kind.TABLE]:
        yield count_files(with_frames, path, str(path), request, locations)
    for file in files:
        if file.kind is Kind.TABLE:
            yield _table_as_run(request.table(file.path), file, locations, request)


def _is_of_one_place(table: pd.DataFrame) -> bool:
    return not {"location", "distance_m", "x_m"} & set(table.columns)


def _table_as_run(table: pd.DataFrame, file: RunFile, locations: pd.DataFrame, request: Request) -> Part:
    """Readings of one place, which the file's name or a table of runs gives."""
    if not _is_of_one_place(table):
        raise InputError(
            f"{file.origin}: {file.path.name} is neither a capture nor the readings of one place, since it "
            "has locations of its own. Give it as a source by itself."
        )
    place = locations[locations["location"] == file.said["location"]].dropna(axis=1).iloc[0].to_dict()
    said = {name: value for name, value in file.said.items() if name != "distance_m"} | place
    table = table.assign(**{str(name): value for name, value in said.items() if name not in table})
    return read_measurements(table, file.path, request)


def _survey(folder: Path, request: Request) -> Part:
    from collector.survey import read_observations

    survey = read_observations(folder, timeline=request.timeline, redecode=request.redecode, by_bssid=True)
    for warning in survey.warnings:
        request.warn(warning)
    locations = as_written(survey.locations, survey.floor_plan)
    runs = survey.runs.assign(origin=storable(folder))
    return Part(folder, locations, runs, survey.counts, survey.timeline, survey)
