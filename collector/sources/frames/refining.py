"""What the user may ask of tables of frames: only some rows, and columns that the source lacks."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache, reduce
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from collector.errors import InputError


def between(
    tables: Iterable[pa.Table], addresses: Mapping[str, str], warn: Callable[[str], None]
) -> Iterator[pa.Table]:
    """The rows with those addresses, given by column. A table's transmitter is its BSSID."""
    rows = 0
    for table in tables:
        for name, address in addresses.items():
            names = _having(table, name, "bssid" if name == "transmitter" else name)
            if not names:
                raise InputError(f"The source has no {name} addresses. Leave out --bssid and --station.")
            # Wireshark's CSV may hold only an address's second half.
            table = _where(table, names, [address, f"00:00:00{address[8:]}"])
        rows += len(table)
        yield table
    if not rows:
        wanted = " and ".join(f"the {name} {address}" for name, address in addresses.items())
        warn(f"no frame has {wanted}. Run without --bssid and --station to see the addresses that there are.")


def _having(table: pa.Table, *names: str) -> list[str]:
    return [name for name in names if name in table.column_names]


def _where(table: pa.Table, names: Sequence[str], values: Sequence[str]) -> pa.Table:
    """The rows in which any of those columns has any of those values."""
    found = (pc.is_in(table[name].cast(pa.string()), pa.array(values, pa.string())) for name in names)
    return table.filter(reduce(pc.or_, found))


def _distinct(table: pa.Table, names: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(each for name in names for each in pc.unique(table[name]).to_pylist() if each))


def of_sender(tables: Iterable[pa.Table], option: str, wanted: str) -> Iterator[pa.Table]:
    """The rows of one `ap`, which is named as for a fit, or of one `ssid`."""
    from collector.tables.aps import table_of
    from collector.tables.problems import listed, quoted
    from collector.tables.radios import Directory
    from fitting.floorplan.drawing import Ap

    seen: dict[str, None] = {}
    found = False
    for table in tables:
        names = _having(table, "ap", "bssid", "transmitter") if option == "ap" else _having(table, "ssid")
        if not names:
            raise InputError(f"--{option}: the rows of this source name no network. Choose with --bssid.")
        values = _distinct(table, names)
        seen.update(dict.fromkeys(values))
        name = wanted if wanted in values else None
        if name is None and option == "ap" and values:
            name = Directory(table_of(Ap(0, 0, ap=value) for value in values)).find(wanted)
        if name:
            found = True
            yield _where(table, names, [name])
    if not found:
        raise InputError(
            f"--{option} {quoted(wanted)}: no row has it. There are {listed([*map(quoted, seen)])}."
        )


def without(tables: Iterable[pa.Table], excluded: Sequence[str]) -> Iterator[pa.Table]:
    from collector.sources.placing import loose_name

    unseen = {loose_name(name): name for name in excluded}
    wanted = set(unseen)
    for table in tables:
        names = [name for name in _distinct(table, ["location"]) if loose_name(name) in wanted]
        for name in names:
            unseen.pop(loose_name(name), None)
        yield table.filter(pc.invert(pc.is_in(table["location"], pa.array(names, table["location"].type))))
    if unseen:
        raise InputError(f"--exclude {next(iter(unseen.values()))}: there is no location of that name.")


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
