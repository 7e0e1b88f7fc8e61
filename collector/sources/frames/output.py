"""Writes a stream of tables as one CSV or Parquet file, holding only a few of them at a time."""

import string
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO

import pyarrow as pa

from collector.errors import InputError
from collector.files.atomic import replacing
from collector.tables.csv_writer import inert

CSV, PARQUET = ".csv", ".parquet"
_ROW_GROUP = 100_000
_HARMLESS = (string.ascii_letters + string.digits + "_.:/").encode()


def format_of(output: Path | None) -> str:
    suffix = output.suffix.lower() if output else CSV
    if output and suffix not in (CSV, PARQUET):
        if output.exists() and not (output.is_file() or output.is_dir()):  # a pipe or a device
            return CSV
        raise InputError(
            f"{output}: the name does not say which format to write. End it in .csv or .parquet."
        )
    return suffix


def write_file(tables: Iterable[pa.Table], output: Path) -> int:
    """Whole or not at all. The tables share one schema, and there is at least one. Returns the rows."""
    write = write_csv if format_of(output) == CSV else _write_parquet
    with replacing(output) as scratch, scratch.open("wb") as file:
        return write(tables, file)


def write_csv(tables: Iterable[pa.Table], file: BinaryIO) -> int:
    import pyarrow.csv

    started = False

    def write(table: pa.Table) -> None:
        nonlocal started
        if not started:
            file.write(",".join(table.column_names).encode() + b"\n")
            started = True
        quoting = "none"
        for index, column in enumerate(table.columns):
            if not all(map(_is_harmless, column.chunks)):
                table, quoting = table.set_column(index, table.column_names[index], _inert(column)), "needed"
        text = pa.BufferOutputStream()
        pyarrow.csv.write_csv(
            table, text, pyarrow.csv.WriteOptions(include_header=False, quoting_style=quoting)
        )
        file.write(text.getvalue())

    return _beside_reading(tables, write)


def _is_harmless(array: pa.Array) -> bool:
    """Whether no cell needs quotes or could be a formula. The bytes tell far sooner than the cells."""
    if not (pa.types.is_string(array.type) or pa.types.is_large_string(array.type)):
        return True
    characters = array.buffers()[2]
    return characters is None or not characters.to_pybytes().translate(None, _HARMLESS)


def _inert(column: pa.ChunkedArray) -> pa.Array:
    coded = column.cast(pa.string()).combine_chunks().dictionary_encode()
    return pa.array(map(inert, coded.dictionary.to_pylist()), pa.string()).take(coded.indices)


def _write_parquet(tables: Iterable[pa.Table], file: BinaryIO) -> int:
    import pyarrow.parquet

    with ExitStack() as stack:
        writer = None

        def write(table: pa.Table) -> None:
            nonlocal writer
            if writer is None:
                # Without Arrow's own schema in the file, coded text reads back as plain text.
                writer = stack.enter_context(
                    pyarrow.parquet.ParquetWriter(
                        file,
                        table.schema,
                        store_schema=False,
                        use_dictionary=[
                            name for name in table.column_names if name not in ("frame", "time_s")
                        ],
                    )
                )
            writer.write_table(table)

        return _beside_reading(_row_groups(tables), write)


def _row_groups(tables: Iterable[pa.Table]) -> Iterator[pa.Table]:
    waiting, rows = [], 0
    for table in tables:
        waiting.append(table)
        rows += len(table)
        if rows >= _ROW_GROUP:
            yield pa.concat_tables(waiting)
            waiting, rows = [], 0
    if waiting:
        yield pa.concat_tables(waiting)


def _beside_reading(tables: Iterable[pa.Table], write: Callable[[pa.Table], None]) -> int:
    """Arrow encodes without the interpreter's lock, so one table is written while the next is decoded."""
    rows = 0
    writing: Future[None] | None = None
    with ThreadPoolExecutor(1) as thread:
        for table in tables:
            if writing:
                writing.result()
            writing = thread.submit(write, table)
            rows += len(table)
        if writing:
            writing.result()
    return rows
