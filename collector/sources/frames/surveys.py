"""A survey's frames, each with all that a fit needs to know of its run and its place."""

from collections.abc import Callable, Iterator
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from collector.survey import read_frames, read_observations
from fitting.data.observations import Observations, geometry_columns

_OF_APS = {"x_m": "ap_x_m", "y_m": "ap_y_m", "floor": "ap_floor", "height_m": "ap_height_m"}
# A silent run's columns, by their names among frames.
_OF_RUNS = {
    **{name: name for name in ("location", "spot", "round", "channel", "frequency_mhz", "tx_power_dbm")},
    **{name: name for name in ("method", "bssid", "ssid")},
    **{"run": "file", "run_bandwidth_mhz": "bandwidth_mhz"},
}


def survey_tables(
    folder: Path, *, redecode: bool, silent_runs: bool, warn: Callable[[str], None]
) -> Iterator[pa.Table]:
    survey = read_observations(folder)
    runs, aps = survey.runs, _aps_by_bssid(survey)
    gains = runs.drop_duplicates("file").set_index("file")[["gain_db"]]
    places = survey.locations.set_index("location")[geometry_columns(survey.locations)]

    def completed(table: pa.Table) -> pa.Table:
        table = joined(
            joined(table, "location", places), "run", gains if gains["gain_db"].any() else gains[[]]
        )
        if "bssid" in table.column_names:
            return joined(table, "bssid", aps)
        for name, value in aps[:1].dropna(axis=1, how="all").items():
            table = table.append_column(str(name), pa.repeat(value.iloc[0], len(table)))
        return table

    schema = None
    for table in read_frames(folder, redecode=redecode, warn=warn):
        schema = table.schema
        yield completed(table)
    if silent_runs and schema:
        silent = (
            runs[runs["silent"]].reindex(columns=list(_OF_RUNS.values())).set_axis(list(_OF_RUNS), axis=1)
        )
        silent["bssid"] = silent["bssid"].astype(str).str.partition(" ")[0] if len(silent) else ""
        columns = [
            pa.array(silent[name], from_pandas=True).cast(kind)
            if name in silent
            else pa.nulls(len(silent), kind)
            for name, kind in zip(schema.names, schema.types, strict=True)
        ]
        yield completed(pa.Table.from_arrays(columns, schema=schema))


def _aps_by_bssid(survey: Observations) -> pd.DataFrame:
    """A sweep's one AP is listed only if a plan places it, since it is otherwise at the origin."""
    aps = survey.aps
    if not (survey.runs["method"] == "scan").any():
        drawn = survey.floor_plan.aps if survey.floor_plan else ()
        placed = (
            aps if aps["x_m"].notna().any() else pd.DataFrame(map(vars, drawn if len(drawn) == 1 else ()))
        )
        return placed.reindex(columns=list(_OF_APS)).astype(float).rename(columns=_OF_APS)
    aps = aps.assign(bssid=aps["bssid"].str.split()).explode("bssid").dropna(subset="bssid")
    return aps.drop_duplicates("bssid").set_index("bssid")[["ap", *_OF_APS]].rename(columns=_OF_APS)


def joined(table: pa.Table, key: str, known: pd.DataFrame) -> pa.Table:
    """With those columns of `known`, which is indexed by the key, that say anything."""
    rows = pc.index_in(table[key], pa.array(list(known.index), table[key].type))
    for name, values in known.dropna(axis=1, how="all").items():
        kind = pa.float64() if values.dtype.kind in "fi" else pa.string()
        table = table.append_column(str(name), pa.array(values.tolist(), kind, from_pandas=True).take(rows))
    return table
