"""One row a frame, for the sources that are neither a lone capture nor a survey."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from collector.sources.formats import read_run
from collector.sources.formats.definition import Reading
from collector.sources.formats.exported import ExportedFrames
from collector.sources.measurements import checked_readings
from collector.sources.part import Request
from collector.sources.recognition import Kind, kind_of
from collector.sources.run_files import (
    RunFile,
    in_folder,
    in_table,
    is_table_of_runs,
    named_locations,
    refuse_repeats,
)
from collector.tables.dialect import Dialect
from collector.tables.problems import Warn, python_warning, rows_named, storable
from drivers.frames import PHYS, SCHEMA, format_address, to_arrow
from fitting.data.observations import geometry_columns

_OF_EVERY_SOURCE = (
    "frame",
    "time_s",
    "rssi_dbm",
    "phy",
    "mcs",
    "nss",
    "bandwidth_mhz",
    "transmitter",
    "receiver",
)
_OF_EXPORTS = (*_OF_EVERY_SOURCE, "frequency_mhz", "length_bytes")
# Our name for it among frames, its name in a table of runs, and its type.
_OF_RUNS = (
    ("location", "location", "string"),
    ("spot", "spot", "string"),
    ("channel", "channel", "Int64"),
    ("run_bandwidth_mhz", "bandwidth_mhz", "Int64"),
    ("tx_power_dbm", "tx_power_dbm", "float64"),
)
_COORDINATES = ("x_m", "y_m", "ap_x_m", "ap_y_m")
_NULLABLE = {
    **dict.fromkeys((pa.int32(), pa.int64()), pd.Int64Dtype()),
    pa.bool_(): pd.BooleanDtype(),
    pa.string(): pd.StringDtype(),
}


def frame_tables(
    path: Path,
    *,
    columns: Mapping[str, str] | None = None,
    warn: Warn = python_warning,
    dialect: Dialect | None = None,
) -> Iterator[pd.DataFrame]:
    """At least one table, all with the same columns and types. A set of files also gives each frame's run."""
    kind, request = kind_of(path), Request(warn, columns or {}, dialect=dialect or Dialect())
    if kind is Kind.FOLDER:
        files = in_folder(path, warn)
        locations = named_locations(files)
    elif kind in (Kind.TABLE, Kind.EMPTY):
        table = request.table(path)
        if not is_table_of_runs(table, path):
            yield _scaled(_readings(table, path), request)
            return
        files, locations = in_table(table, path)
    else:
        yield from _tables(RunFile(path, kind, {}, str(path)), _schema([kind]), request)
        return
    refuse_repeats((file.path, file.origin) for file in files)
    schema = _schema([file.kind for file in files])
    places = _scaled(locations.set_index("location")[geometry_columns(locations)], request)
    places = places.dropna(axis=1, how="all").astype(float)
    for file in files:
        known = {name: value for name, value in file.said.items() if value != ""}
        for frames in _tables(file, schema, request):
            shown = file.path.relative_to(path) if kind is Kind.FOLDER else file.path
            frames["file"] = pd.Series(storable(shown.as_posix()), frames.index, "string")
            for name, said, dtype in _OF_RUNS:
                frames[name] = pd.Series([known.get(said)] * len(frames), frames.index, dtype)
            for name in places.columns:
                frames[name] = places[name].get(file.said["location"], np.nan)
            yield frames


def _scaled(table: pd.DataFrame, request: Request) -> pd.DataFrame:
    scale = request.dialect.m_per_unit
    return table.assign(**{name: scale * table[name] for name in _COORDINATES if scale and name in table})


def _schema(kinds: list[Kind]) -> pa.Schema:
    return SCHEMA if Kind.CAPTURE in kinds else pa.schema([SCHEMA.field(name) for name in _OF_EXPORTS])


def _tables(file: RunFile, schema: pa.Schema, request: Request) -> Iterator[pd.DataFrame]:
    warn = request.warn
    tables = (
        _exported(batch, file.path, schema, warn) if isinstance(batch, ExportedFrames) else to_arrow(batch)
        for batch in read_run(file.path, Reading(warn, request.columns))
    )
    yield next(tables, schema.empty_table()).to_pandas(types_mapper=_NULLABLE.get)
    yield from (table.to_pandas(types_mapper=_NULLABLE.get) for table in tables)


def _exported(frames: ExportedFrames, path: Path, schema: pa.Schema, warn: Warn) -> pa.Table:
    if positive := frames.row[frames.rssi_dbm > 0].tolist():
        warn(f"{path}, {rows_named(positive)}: an RSSI above 0 dBm, which a fit leaves out.")
    columns = {name: getattr(frames, name) for name in _OF_EXPORTS}
    columns["phy"] = np.array([None, *PHYS[1:]], object)[frames.phy]
    for end in ("transmitter", "receiver"):
        addresses, index = np.unique(columns[end], return_inverse=True)
        columns[end] = np.array([format_address(n) if n >= 0 else None for n in addresses], object)[index]
    arrays = [
        pa.array(columns[field.name], field.type, from_pandas=True)
        if field.name in columns
        else pa.nulls(len(frames), field.type)
        for field in schema
    ]
    return pa.Table.from_arrays(arrays, schema=schema)


def _readings(table: pd.DataFrame, path: Path) -> pd.DataFrame:
    """A table of measurements holds no frames, but each of its readings may pass for one."""
    table = checked_readings(table, path)[0].reset_index(drop=True)
    table["frame"] = np.arange(1, len(table) + 1)
    table = table.reindex(columns=list(dict.fromkeys([*_OF_EVERY_SOURCE, *table.columns])))
    whole = [name for name in ("mcs", "nss", "bandwidth_mhz", "channel") if name in table]
    text = dict.fromkeys(("phy", "transmitter", "receiver"), "string")
    return table.astype(dict.fromkeys(whole, "Int64") | text).replace("", None)
