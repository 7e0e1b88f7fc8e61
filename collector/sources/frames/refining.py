"""What the user may ask of tables of frames: one link only, and columns that the source lacks."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from collector.errors import InputError


def between(
    tables: Iterable[pa.Table], addresses: Mapping[str, str], warn: Callable[[str], None]
) -> Iterator[pa.Table]:
    """The rows with those addresses, given by column."""
    rows = 0
    for table in tables:
        for name, address in addresses.items():
            if name not in table.column_names:
                raise InputError(f"The source has no {name} addresses. Leave out --bssid and --station.")
            table = table.filter(pc.equal(table[name], address))
        rows += len(table)
        yield table
    if not rows:
        wanted = " and ".join(f"the {name} {address}" for name, address in addresses.items())
        warn(f"no frame has {wanted}. Run without --bssid and --station to see the addresses that there are.")


def filled(table: pa.Table, values: Mapping[str, float]) -> pa.Table:
    """With those values wherever their columns are empty or absent."""
    for name, value in values.items():
        number = int(value) if value == int(value) else value
        if name in table.column_names:
            table = table.set_column(table.column_names.index(name), name, pc.coalesce(table[name], number))
        else:
            table = table.append_column(name, pa.repeat(number, len(table)))
    return table


def located(
    tables: Iterable[pa.Table], path: Path, columns: Mapping[str, str], warn: Callable[[str], None]
) -> Iterator[pa.Table]:
    """With each row's geometry from a table of locations, whose values win."""
    import pandas as pd

    from collector.sources import placing
    from collector.tables import read_locations
    from collector.tables.problems import listed, quoted

    locations = placing.LocationTable(path, read_locations(path, columns, warn=warn))

    @lru_cache(1)  # a location's runs come together
    def geometry_of(*names: str) -> pd.DataFrame:
        wanted = pd.DataFrame({"location": pd.Series(names, dtype=str)})
        geometry = placing.located(wanted, locations, None, lambda about_a_fit: None).set_index("location")
        missing.update(dict.fromkeys(geometry.index[geometry.isna().all(axis=1)]))
        return geometry

    missing: dict[str, None] = {}
    for table in tables:
        names = pc.unique(table["location"]).drop_null()
        geometry = geometry_of(*names.to_pylist())
        rows = pc.index_in(table["location"], names)
        for name in geometry.columns:
            values = pa.array(geometry[name], pa.float64()).take(rows)
            if name in table.column_names:
                values, table = pc.coalesce(values, table[name]), table.drop_columns(name)
            table = table.append_column(name, values)
        yield table
    if missing:
        warn(f"{path} has no location {listed([quoted(name) for name in missing])}. Add a row for each.")
