"""A table of points as a program writes it, read many times faster than one that a person may have typed."""

from pathlib import Path

import numpy as np
import pandas as pd

from collector.tables.columns import column

_LEAST_BYTES, _MOST_BYTES = 50_000, 200_000_000
_NUMBERS = {
    *("x_m", "y_m", "floor", "height_m", "distance_m", "walls", "floors", "rssi_dbm", "path_loss_db"),
    *("frequency_mhz", "bandwidth_mhz", "tx_power_dbm"),
}
# Names that need no tidying, and cannot be a comment or a row of totals.
_NAMES = {
    "location": r"^([A-Za-z][A-Za-z_ -]*)?[0-9]([A-Za-z0-9_-]*[A-Za-z0-9])?$",
    "ap": r"^([A-Za-z0-9]([A-Za-z0-9_:-]*[A-Za-z0-9])?)?$",
    "phy": r"^[a-z]*$",
}


def read_plain_points(path: Path) -> pd.DataFrame | None:
    """What `read_points` would give for a large CSV of our own columns, with a number in every cell.

    None for any other file: `read_points` then reads it, or says what is wrong with it.
    """
    if not (path.is_file() and _LEAST_BYTES <= path.stat().st_size <= _MOST_BYTES):
        return None
    with path.open("rb") as file:
        names = file.readline(1000).decode("ascii", "replace").rstrip("\r\n").split(",")
    known = len({*names} & {*_NUMBERS, *_NAMES}) == len(names) and ("x_m" in names) == ("y_m" in names)
    if not (known and {*names} & {"x_m", "distance_m", "rssi_dbm", "path_loss_db"}):
        return None

    import pyarrow as pa
    from pyarrow import compute, csv

    types = {name: pa.string() if name in _NAMES else pa.float64() for name in names}
    try:
        read = csv.read_csv(
            path,
            csv.ReadOptions(use_threads=False),
            csv.ParseOptions(ignore_empty_lines=False),
            csv.ConvertOptions(column_types=types, null_values=[]),
        )
    except pa.ArrowInvalid:
        return None
    for name in names:
        if name in _NAMES:
            plain = compute.all(compute.match_substring_regex(read[name], _NAMES[name])).as_py()
        else:
            plain = all(map(column(name).allows, np.unique(read[name].to_numpy()).tolist()))
        if not plain:
            return None
    return pd.DataFrame(read.to_pandas()).set_axis(pd.RangeIndex(2, len(read) + 2, name="row"))
