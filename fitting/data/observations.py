"""What every source becomes, and every fit starts from: counts of frames, beside runs and locations."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fitting.errors import FitError
from fitting.floorplan.geometry import distances_m

if TYPE_CHECKING:
    from fitting.floorplan.plan import FloorPlan

GEOMETRY = ("distance_m", "walls", "floors", "floor", "height_m", "x_m", "y_m")
WALL_TYPE_PREFIX = "walls_"
_RUN_TEXT = ("location", "spot", "file")
_RUN_NUMBERS = (
    *("channel", "frequency_mhz", "bandwidth_mhz", "tx_power_dbm", "gain_db", "elevation_gain_db"),
    *("time_s", "round", "frames_expected", "frames_dropped"),
)
_COUNT_NUMBERS = ("rssi_dbm", "path_loss_db", "mcs", "nss", "frame_bandwidth_mhz")


@dataclass(frozen=True, eq=False)
class Observations:
    """Columns that are left out are added as unknown. An unknown number is NaN and unknown text is "".

    locations: `location`, `distance_m`, `walls`, `floors` (crossed), `floor` (the floor plan's number),
        `height_m`, `x_m`, `y_m`, and a `walls_<material>` for each type of wall that was counted.
    runs: heard and silent runs, never failed ones. Row i is run i. `location`, `spot`, `file`, `channel`,
        `frequency_mhz`, `bandwidth_mhz` (as configured), `tx_power_dbm`, `gain_db` (antenna gains less cable
        losses), `elevation_gain_db` (the part of it that the antennas' patterns give), `time_s` (start, Unix
        time), `round`, `frames_expected`, `frames_dropped`. `packets`, `silent`,
        `rssi_dbm` and `path_loss_db` (means) are worked out from the counts.
    counts: `run`, `rssi_dbm` or `path_loss_db` (each gives the other), `phy`, `mcs`, `nss`,
        `frame_bandwidth_mhz` (as sent) and `packets`. Every row has a signal; a silent run has no row.
    timeline: where it was asked for, `run`, `second` (from the run's first frame), `rssi_dbm` (the mean in
        that second) and `packets`.
    failed: runs that are not data: `location`, `spot`, `channel`, `bandwidth_mhz`, `tx_power_dbm`, `reason`.
    equipment: the versions used, such as `firmware`, each with every value that was seen.
    """

    locations: pd.DataFrame
    runs: pd.DataFrame
    counts: pd.DataFrame
    timeline: pd.DataFrame | None = None
    floor_plan: FloorPlan | None = None
    failed: pd.DataFrame = field(default_factory=pd.DataFrame)
    equipment: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    simulated: bool = False

    def __post_init__(self) -> None:
        wall_types = tuple(name for name in self.locations.columns if name.startswith(WALL_TYPE_PREFIX))
        locations = _completed(self.locations, ("location",), (*GEOMETRY, *wall_types))
        runs = _completed(self.runs, _RUN_TEXT, _RUN_NUMBERS)
        counts = _completed(self.counts, ("phy",), _COUNT_NUMBERS)
        counts["run"] = np.asarray(counts.get("run", counts.index), dtype=np.int64)
        counts["packets"] = np.asarray(counts.get("packets", np.ones(len(counts))), dtype=np.int64)
        _check_references(locations, runs, counts)

        if self.floor_plan is None:  # with a plan, its reader has worked the distances out
            locations["distance_m"] = distances_m(locations)
        if wall_types:
            locations["walls"] = locations["walls"].fillna(
                locations[list(wall_types)].sum(axis=1, min_count=1)
            )

        runs = runs.fillna({"gain_db": 0.0, "elevation_gain_db": 0.0})
        run, packets = counts["run"].to_numpy(), counts["packets"].to_numpy()
        radiated_dbm = (runs["tx_power_dbm"] + runs["gain_db"]).to_numpy()[run]
        counts["path_loss_db"] = counts["path_loss_db"].fillna(radiated_dbm - counts["rssi_dbm"])
        counts["rssi_dbm"] = counts["rssi_dbm"].fillna(radiated_dbm - counts["path_loss_db"])
        runs["packets"] = np.bincount(run, packets, len(runs)).astype(np.int64)
        runs["silent"] = runs["packets"] == 0
        for name in ("rssi_dbm", "path_loss_db"):
            total = np.bincount(run, packets * counts[name].to_numpy(), len(runs))
            runs[name] = total / runs["packets"].where(~runs["silent"])

        for name, table in (("locations", locations), ("runs", runs), ("counts", counts)):
            object.__setattr__(self, name, table)


def geometry_columns(table: pd.DataFrame) -> list[str]:
    """Those of the table's columns that say where a location is."""
    wall_types = sorted(name for name in table.columns if name.startswith(WALL_TYPE_PREFIX))
    return [*(name for name in GEOMETRY if name in table), *wall_types]


def _completed(table: pd.DataFrame, text: tuple[str, ...], numbers: tuple[str, ...]) -> pd.DataFrame:
    table = table.reset_index(drop=True)
    for name in text:
        table[name] = table[name].astype(object).fillna("").astype(str) if name in table else ""
    for name in numbers:
        table[name] = table[name].to_numpy(dtype=float, na_value=np.nan) if name in table else np.nan
    return table


def _check_references(locations: pd.DataFrame, runs: pd.DataFrame, counts: pd.DataFrame) -> None:
    names = locations["location"]
    if names.duplicated().any():
        raise FitError(f"Location {names[names.duplicated()].iloc[0]!r} is listed twice. Keep one row.")
    unknown = runs["location"][~runs["location"].isin(names)]
    if len(unknown):
        raise FitError(f"Location {unknown.iloc[0]!r} has runs but is not among the locations. Add it.")
    if not counts["run"].between(0, len(runs) - 1).all():
        raise FitError("The counts name a run that is not a row of the runs.")
    if (counts["rssi_dbm"].isna() & counts["path_loss_db"].isna()).any():
        raise FitError("A count has neither rssi_dbm nor path_loss_db. A silent run has no count.")
