"""Each source, by the reader of its kind."""

from collections.abc import Iterator, Sequence
from pathlib import Path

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
from collector.tables.problems import listed, storable


def read_parts(paths: Sequence[Path], request: Request) -> Iterator[Part]:
    """Captures and exports that were named one by one are read last, as one set."""
    kinds = [kind_of(path) for path in paths]
    named = [(path, str(path)) for path in paths]
    refuse_repeats(named)
    if request.redecode and Kind.SURVEY not in kinds:
        request.warn("--redecode is for surveys, and none is given.")
    lone: list[RunFile] = []
    for path, kind in zip(paths, kinds, strict=True):
        files, locations = None, None
        if kind is Kind.SURVEY:
            yield _survey(path, request)
        elif kind is Kind.FOLDER:
            files = in_folder(path, request.warn)
            locations = named_locations(files)
        elif kind is Kind.TABLE or (kind is Kind.EMPTY and not names_a_run(path)):
            table = request.table(path)
            if is_table_of_runs(table, path):
                files, locations = in_table(table, path)
            else:
                yield read_measurements(table, path, request)
        else:
            lone.append(lone_file(path, kind, request.warn))
        if files:
            named += [(file.path, file.origin) for file in files]
            refuse_repeats(named)
            yield count_files(files, path, str(path), request, locations)
    if lone:
        yield count_files(
            lone, lone[0].path, listed([file.path for file in lone], 2), request, named_locations(lone)
        )


def _survey(folder: Path, request: Request) -> Part:
    from collector.survey import read_observations

    survey = read_observations(folder, timeline=request.timeline, redecode=request.redecode, by_bssid=True)
    for warning in survey.warnings:
        request.warn(warning)
    locations = as_written(survey.locations, survey.floor_plan)
    runs = survey.runs.assign(origin=storable(folder))
    return Part(folder, locations, runs, survey.counts, survey.timeline, survey)
