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
from collector.sources.recognition import Kind, kind_of
from collector.sources.run_files import RunFile, in_folder, in_table, is_table_of_runs, refuse_repeats
from collector.tables.problems import Warn, python_warning, rows_named, storable
from collector.tables.table_reader import read_table
from drivers.frames import PHYS, SCHEMA, format_address, to_arrow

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
_NULLABLE = {
    **dict.fromkeys((pa.int32(), pa.int64()), pd.Int64Dtype()),
    pa.bool_(): pd.BooleanDtype(),
    pa.string(): pd.StringDtype(),
}


def frame_tables(
    path: Path, *, columns: Mapping[str, str] | None = None, warn: Warn = python_warning
) -> Iterator[pd.DataFrame]:
    """At least one table, all with the same columns and types. A set of files also gives each frame's run."""
    kind = kind_of(path)
    if kind is Kind.FOLDER:
        files = in_folder(path, warn)
    elif kind in (Kind.TABLE, Kind.EMPTY):
        table = read_table(path, columns, warn=warn)
        if not is_table_of_runs(table, path):
            yield _readings(table, path)
            return
        files = in_table(table, path)[0]
    else:
        yield from _tables(RunFile(path, kind, {}, str(path)), _schema([kind]), warn)
        return
    refuse_repeats((file.path, file.origin) for file in files)
    schema = _schema([file.kind for file in files])
    for file in files:
        known = {name: value for name, value in file.said.items() if value != ""}
        for frames in _tables(file, schema, warn):
            shown = file.path.relative_to(path) if kind is Kind.FOLDER else file.path
            frames["file"] = pd.Series(storable(shown.as_posix()), frames.index, "string")
            for name, said, dtype in _OF_RUNS:
                frames[name] = pd.Series([known.get(said)] * len(frames), frames.index, dtype)
            yield frames


def _schema(kinds: list[Kind]) -> pa.Schema:
    return SCHEMA if Kind.CAPTURE in kinds else pa.schema([SCHEMA.field(name) for name in _OF_EXPORTS])


def _tables(file: RunFile, schema: pa.Schema, warn: Warn) -> Iterator[pd.DataFrame]:
    tables = (
        _exported(batch, file.path, schema, warn) if isinstance(batch, ExportedFrames) else to_arrow(batch)
        for batch in read_run(file.path, Reading(warn))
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
