"""Tables of APs, and of places where one could hang."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, fields
from pathlib import Path

import pandas as pd

from collector.tables.bssids import split_bssids
from collector.tables.channels import USUAL_MHZ, check_channels, stated_mhz
from collector.tables.dialect import Dialect
from collector.tables.limits import check_size
from collector.tables.locations import check_coordinates
from collector.tables.problems import Warn, python_warning, quoted, row_error
from collector.tables.table_reader import read_table, require
from fitting.floorplan.drawing import Ap

AP_TEXT = ["ap", "bssid", "ssid"]
AP_NUMBERS = [field.name for field in fields(Ap) if field.name not in AP_TEXT]


def read_aps(
    path: Path | str,
    columns: Mapping[str, str] | None = None,
    *,
    warn: Warn = python_warning,
    m_per_unit: float | None = None,
    floor: int | None = None,
) -> tuple[Ap, ...]:
    """APs or candidates, each with its position. One that the table does not name has the name "".

    A row that names no floor is on `floor`; without that, it is a `FloorlessAp`.
    """
    from fitting.prediction.ap_changes import FloorlessAp

    table = read_table(path, columns, warn=warn, dialect=Dialect(m_per_unit=m_per_unit))
    if table.empty and "x_m" in table:
        return ()
    require(table, ("x_m",), path, "a table of APs or candidates")
    aps = as_aps(table, path)
    if len(lost := aps.index[aps["x_m"].isna()]):
        raise row_error(path, list(lost), "there is no x_m and y_m. Fill them in, or remove the row.")
    aps[["x_m", "y_m"]] *= m_per_unit or 1.0
    rows = (aps if floor is None else aps.fillna({"floor": floor})).to_dict("records")
    return tuple((FloorlessAp if pd.isna(row["floor"]) else Ap).from_row(row) for row in rows)


def as_aps(table: pd.DataFrame, path: Path | str) -> pd.DataFrame:
    """A row for each AP, with the fields of `Ap`. The rows of one name, each with a BSSID, become one."""
    require(table, ("ap", "bssid", "x_m"), path, "a table of APs")
    check_coordinates(table, path)
    check_channels(table, path)
    if "ap" not in table and "location" in table:
        table = table.rename(columns={"location": "ap"})
    usual_mhz = table.reindex(columns=["band"])["band"].map(USUAL_MHZ)
    aps = completed(table.assign(frequency_mhz=stated_mhz(table).fillna(usual_mhz)))
    aps["ap"] = [name or bssid.partition(" ")[0] for name, bssid in zip(aps["ap"], aps["bssid"], strict=True)]
    again = aps["ap"].duplicated(keep=False) & (aps["ap"] != "")
    for name, rows in aps[again].groupby("ap", sort=False):
        aps.loc[rows.index[0]] = _one(rows, str(name), path)
    aps = aps[~(again & aps["ap"].duplicated())]
    check_size(path, int((aps["bssid"] != "").sum()))
    owners = aps["bssid"].str.split().explode().dropna()
    if len(twice := owners[owners.duplicated()]):
        raise row_error(path, list(twice.index), f"{twice.iloc[0]} is another AP's BSSID too. Keep one.")
    return aps


def table_of(aps: Iterable[Ap]) -> pd.DataFrame:
    return completed(pd.DataFrame([asdict(ap) for ap in aps]))


def completed(table: pd.DataFrame) -> pd.DataFrame:
    """With just the fields of `Ap`. Unknown text is "", and an unknown number NaN."""
    text = table.reindex(columns=AP_TEXT).astype(object).fillna("").astype(str)
    text["bssid"] = pd.Series([" ".join(split_bssids(cell)) for cell in text["bssid"]], text.index, str)
    return text.join(table.reindex(columns=AP_NUMBERS).astype(float))


def _one(rows: pd.DataFrame, name: str, path: Path | str) -> pd.Series:
    one = rows.bfill().iloc[0].copy()
    for column in ("x_m", "y_m", "floor", "height_m"):
        if rows[column].nunique() > 1:
            problem = f"the AP {quoted(name)} has another {column} in row {rows.index[0]}."
            raise row_error(path, list(rows.index[1:]), f"{problem} Give each AP a name of its own.")
    for column in ("tx_power_dbm", "frequency_mhz"):  # of its radios on two bands
        if rows[column].nunique() > 1:
            one[column] = float("nan")
    one["bssid"] = " ".join(dict.fromkeys(" ".join(rows["bssid"]).split()))
    one["ssid"] = ", ".join(dict.fromkeys(filter(None, rows["ssid"])))
    return one
