"""A table in Parquet, such as `frames -o` writes."""

from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa

from collector.errors import InputError
from collector.files.packed import MEGABYTE
from collector.sources.formats.definition import Format, Reading
from collector.tables.grid import MAX_COLUMNS, MAX_ROWS

_MAX_UNPACKED_BYTES = 1024 * MEGABYTE


def _rows(path: Path, reading: Reading) -> Iterator[list[str]]:
    import pyarrow.parquet

    try:
        with path.open("rb") as opened:
            file = pyarrow.parquet.ParquetFile(opened)
            about = file.metadata
            size = sum(about.row_group(n).total_byte_size for n in range(about.num_row_groups))
            if about.num_rows > MAX_ROWS or about.num_columns > MAX_COLUMNS or size > _MAX_UNPACKED_BYTES:
                raise InputError(
                    f"{path} is over the limit of {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns and "
                    f"{_MAX_UNPACKED_BYTES // MEGABYTE:,} MB. Split it, or give the source it was made from."
                )
            names = [field.name for field in file.schema_arrow if not pa.types.is_nested(field.type)]
            yield names
            for batch in file.iter_batches(8192, columns=names, use_threads=False):
                columns = (column.cast(pa.string()).fill_null("").to_pylist() for column in batch.columns)
                yield from map(list, zip(*columns, strict=True))
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(f"{path}: the Parquet file cannot be read ({error}). Save it as CSV.") from None


FORMAT = Format("a Parquet file", lambda head: head.content[:4] == b"PAR1" and not head.text, rows=_rows)
