"""What every source becomes, and every fit starts from: counts of frames, beside runs, locations and APs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from fitting.data.accounts import ColumnAccount
from fitting.errors import FitError
from fitting.floorplan.drawing import Ap
from fitting.floorplan.geometry import distances_m
from fitting.floorplan.plan import FloorPlan
from fitting.statistics.arrays import Mask

GEOMETRY = ("distance_m", "walls", "floors", "floor", "height_m", "x_m", "y_m")
WALL_TYPE_PREFIX = "walls_"
_RUN_TEXT = ("location", "spot", "file", "ap", "method")
_RUN_NUMBERS = (
    *("channel", "frequency_mhz", "bandwidth_mhz", "tx_power_dbm", "gain_db", "elevation_gain_db"),
    *("time_s", "round", "frames_expected", "frames_dropped", "busy_share", "noise_dbm"),
)
_AP_TEXT = ("ap", "bssid", "ssid")
_AP_NUMBERS = ("x_m", "y_m", "floor", "height_m", "tx_power_dbm", "frequency_mhz")
_COUNT_NUMBERS = ("rssi_dbm", "path_loss_db", "mcs", "nss", "frame_bandwidth_mhz")


@dataclass(frozen=True, eq=False)
class Observations:
    """Columns that are left out are added as unknown. An unknown number is NaN and unknown text is "".

    locations: `location`, `distance_m`, `walls`, `floors` (crossed), `floor` (the floor plan's number),
        `height_m`, `x_m`, `y_m`, and a `walls_<material>` for each type of wall that was counted. Distance,
        walls and floors crossed belong to a link, so they stand here only while there is one AP; see `links`.
    aps: `ap` (its name, which a lone AP may lack), `bssid` (several are separated by spaces), `ssid`, `x_m`,
        `y_m`, `floor`, `height_m`, `tx_power_dbm`, `frequency_mhz`. Any that the runs name are added. Among
        several, one without a position is to be located; a lone one only if `locate` is set.
    runs: heard and silent runs, never failed ones. A scan is one run for each AP. Row i is run i. `ap`,
        `method` (`monitor`, `station` or `scan`), `busy_share`, `noise_dbm`,
        `location`, `spot`, `file`, `channel`,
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
    stated_links: geometry that a source gives for one link among several APs' links: `ap`, `location` and
        any of `distance_m`, `walls`, `floors` and `walls_<material>`.
    neighbours: the networks that a scan did not keep, by channel: `location`, `frequency_mhz`, `count` and
        the strongest `rssi_dbm`.
    columns: how each table's headers were read.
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
    aps: pd.DataFrame = field(default_factory=pd.DataFrame)
    locate: bool = False
    stated_links: pd.DataFrame = field(default_factory=pd.DataFrame)
    neighbours: pd.DataFrame = field(default_factory=pd.DataFrame)
    columns: tuple[ColumnAccount, ...] = ()

    def __post_init__(self) -> None:
        wall_types = tuple(name for name in self.locations.columns if name.startswith(WALL_TYPE_PREFIX))
        locations = _completed(self.locations, ("location",), (*GEOMETRY, *wall_types))
        runs = _completed(self.runs, _RUN_TEXT, _RUN_NUMBERS)
        counts = _completed(self.counts, ("phy",), _COUNT_NUMBERS)
        counts["run"] = np.asarray(counts.get("run", counts.index), dtype=np.int64)
        counts["packets"] = np.asarray(counts.get("packets", np.ones(len(counts))), dtype=np.int64)
        aps = _with_those_of_runs(_completed(self.aps, _AP_TEXT, _AP_NUMBERS), runs)
        _check_references(locations, runs, counts)

        # With a plan, its reader has worked the distances out.
        if self.floor_plan is None and len(aps) <= 1 and aps["x_m"].isna().all() and not self.locate:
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

        for name, table in (("locations", locations), ("runs", runs), ("counts", counts), ("aps", aps)):
            object.__setattr__(self, name, table)

    @cached_property
    def links(self) -> pd.DataFrame:
        """`ap`, `location` and the geometry between them, for each pair that has a run."""
        measured = self.runs.groupby("ap")["location"].unique()
        tables = [self._seen_from(name, measured[name])[1].assign(ap=name) for name in measured.index]
        return pd.concat(tables or [self.locations[:0].assign(ap="")], ignore_index=True)

    @property
    def usual_floor(self) -> int:
        """That of a location or an AP that names none: the commonest among those that do."""
        named = (table["floor"].mode() for table in (self.locations, self.aps))
        return next((int(floors.iloc[0]) for floors in named if len(floors)), 0)

    def of_runs(self, kept: Mask) -> Observations:
        """Those runs, and the APs that they are of."""

        def renumbered(table: pd.DataFrame) -> pd.DataFrame:
            table = table[kept[table["run"]]]
            return table.assign(run=(np.cumsum(kept) - 1)[table["run"]])

        return replace(
            self,
            runs=self.runs[kept],
            counts=renumbered(self.counts),
            timeline=None if self.timeline is None else renumbered(self.timeline),
            aps=self.aps[self.aps["ap"].isin(self.runs["ap"][kept])],
        )

    def of_ap(self, name: str) -> Observations:
        """One AP's runs, with its links' geometry in `locations` and itself alone on the floor plan."""
        alone = self.of_runs((self.runs["ap"] == name).to_numpy())
        plan, locations = self._seen_from(name, alone.runs["location"])
        lost = len(self.aps) > 1 and bool(alone.aps["x_m"].isna().all())
        lost &= bool(locations["distance_m"].isna().all())
        return replace(
            alone,
            locations=locations,
            floor_plan=plan,
            locate=self.locate or lost,
            stated_links=pd.DataFrame(),
        )

    def _seen_from(self, name: str, measured: Iterable[str]) -> tuple[FloorPlan | None, pd.DataFrame]:
        locations = self.locations[self.locations["location"].isin(measured)]
        if len(self.stated_links) and (stated := self.stated_links["ap"] == name).any():
            own = self.stated_links[stated].drop(columns="ap").dropna(axis=1, how="all")
            locations = locations.drop(columns=own.columns.drop("location"), errors="ignore")
            locations = locations.merge(own, how="left", on="location")
        row = self.aps[self.aps["ap"] == name].iloc[0]
        if np.isnan(row["x_m"]):
            return self.floor_plan, locations
        plan = (self.floor_plan or FloorPlan()).seen_from(Ap.from_row(row.to_dict()))
        return plan, plan.locate(locations)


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


def _with_those_of_runs(aps: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    if (twice := aps["ap"].duplicated()).any():
        raise FitError(f"The AP {aps['ap'][twice].iloc[0]!r} is listed twice. Keep one row.")
    if len(aps) == 1 and (runs["ap"] == "").all():
        runs["ap"] = aps["ap"].iloc[0]
    names = list(dict.fromkeys([*aps["ap"], *runs["ap"].unique()]))
    return _completed(
        aps.set_index("ap").reindex(names).rename_axis("ap").reset_index(), _AP_TEXT, _AP_NUMBERS
    )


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
