"""The frames of any sources, as tables that share one schema.

A capture needs neither pandas nor the readers of other sources, which take longer to import than half a
million frames take to decode. So those are imported where they are used.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

import pyarrow as pa

from collector.errors import InputError
from collector.tables.dialect import Dialect
from drivers.frames import Frames, decode_raw, is_capture, read_capture, select_test_frames, to_arrow

STANDARD_INPUT = Path("-")


@dataclass(frozen=True)
class Datagrams:
    bssid: str
    station: str
    datagram_bytes: int


@dataclass(frozen=True)
class FrameRequest:
    warn: Callable[[str], None]
    columns: Mapping[str, str] = field(default_factory=dict)
    redecode: bool = False
    only: Datagrams | None = None
    exact_time: bool = False  # of captures, where there is no other kind of source
    by_location: bool = False  # a lone file's name then gives its `location`
    silent_runs: bool = False  # a survey's, each as a row with no signal
    dialect: Dialect = field(default_factory=Dialect)


def read_tables(sources: Sequence[Path], reading: FrameRequest) -> Iterator[pa.Table]:
    """At least one table. With several sources, the column `source` says which each row is from."""
    if not all(map(_is_capture, sources)):
        from collector.sources.meaning import meant

        sources = [
            each
            for path in sources
            for each in ([path] if _is_capture(path) else meant([path], reading.warn))
        ]
    others = {path: _other_tables(path, reading) for path in sources if not _is_capture(path)}
    if reading.silent_runs and not any(path.is_dir() for path in others):
        reading.warn("--silent-runs is for surveys, and none is given.")
    if reading.dialect != Dialect() and not others:
        reading.warn("The options that say how a table is written are not used: no table is given.")
    if reading.only and others:
        raise InputError(
            f"{next(iter(others))} is not a capture, and only a capture has the lengths that "
            "--datagram-bytes goes by. Leave the option out."
        )
    if len(sources) > 1:
        from collector.sources.run_files import refuse_repeats

        refuse_repeats((path, str(path)) for path in sources if path.is_file() or path.is_dir())
    exact_time = reading.exact_time and not others
    no_frames = to_arrow(decode_raw([]), exact_time=exact_time)
    firsts = {path: next(tables, no_frames) for path, tables in others.items()}
    schemas = [firsts.get(path, no_frames).schema for path in sources]
    schemas += [pa.schema({"location": pa.string()})] * reading.by_location
    schema = pa.unify_schemas(schemas, promote_options="permissive").remove_metadata()
    for path in sources:
        if path in others:
            tables = chain([firsts.pop(path)], others[path])
        else:
            batches = _captured(path, reading)
            # An empty table comes last, so that nothing is written before a capture has proved readable.
            tables = chain((to_arrow(frames, exact_time=exact_time) for frames in batches), [no_frames])
        for table in tables:
            if reading.by_location and "location" not in table.column_names:
                table = table.append_column("location", pa.repeat(_named_location(path), len(table)))
            table = _conformed(table, schema)
            if len(sources) > 1:
                table = table.append_column("source", pa.repeat(_printable(str(path)), len(table)))
            yield table


def _is_capture(path: Path) -> bool:
    """A pipe can be read only once, so it is taken on trust."""
    return path == STANDARD_INPUT or path.is_fifo() or is_capture(path)


def _captured(path: Path, reading: FrameRequest) -> Iterator[Frames]:
    for frames in read_capture(Path("/dev/stdin") if path == STANDARD_INPUT else path, reading.warn):
        yield select_test_frames(frames, **vars(reading.only)) if reading.only else frames


def _other_tables(path: Path, reading: FrameRequest) -> Iterator[pa.Table]:
    from collector.sources.recognition import Kind, kind_of

    if kind_of(path) is Kind.SURVEY:
        from collector.sources.frames.surveys import survey_tables

        yield from survey_tables(
            path, redecode=reading.redecode, silent_runs=reading.silent_runs, warn=reading.warn
        )
    else:
        from collector.sources.frames.file_sets import frame_tables

        for table in frame_tables(path, columns=reading.columns, warn=reading.warn, dialect=reading.dialect):
            table.attrs.clear()  # Arrow would try to store them
            yield pa.Table.from_pandas(table, preserve_index=False, nthreads=1)


def _conformed(table: pa.Table, schema: pa.Schema) -> pa.Table:
    if table.schema == schema:
        return table
    columns = [
        table[name].cast(kind) if name in table.column_names else pa.nulls(len(table), kind)
        for name, kind in zip(schema.names, schema.types, strict=True)
    ]
    return pa.Table.from_arrays(columns, schema=schema)


def _named_location(path: Path) -> str:
    from collector.sources.recognition import Kind
    from collector.sources.run_files import lone_file

    return _printable(str(lone_file(path, Kind.CAPTURE, lambda message: None).said["location"]))


def _printable(name: str) -> str:
    """A file's name need not be valid Unicode."""
    return name.encode(errors="backslashreplace").decode()
