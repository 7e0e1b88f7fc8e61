"""One source as it was read, before it joins the others."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from collector.tables.dialect import Dialect
from collector.tables.problems import Warn
from collector.tables.table_reader import Holds, read_table
from fitting.data.accounts import ColumnAccount

if TYPE_CHECKING:
    from collector.tables.grid import Grid
    from fitting.data.observations import Observations

LINK_PREFIX = "link_"


@dataclass(frozen=True)
class Request:
    """What the user said about the sources, and where warnings go."""

    warn: Warn
    columns: Mapping[str, str] = field(default_factory=dict)
    bssid: str | None = None
    station: str | None = None
    redecode: bool = False
    timeline: bool = False
    ap: str | None = None
    ssid: str | None = None
    dialect: Dialect = field(default_factory=Dialect)
    mapped: set[str] = field(default_factory=set)  # the `columns` whose header some table has had so far
    served: set[str] = field(default_factory=set)  # likewise, the fields of the `dialect`
    accounts: list[ColumnAccount] = field(default_factory=list)

    def table(self, path: Path) -> pd.DataFrame:
        """Of runs or of measurements."""
        from collector.sources.formats import foreign_grid

        return self._read(path, self.dialect, Holds.READINGS, foreign_grid(path, self.warn))

    def side_table(self, path: Path) -> pd.DataFrame:
        """Of locations or of APs. `--sheet` is the source's, if that is a workbook too."""
        dialect = replace(self.dialect, sheet=None) if "sheet" in self.served else self.dialect
        return self._read(path, dialect, Holds.PLACES, None)

    def _read(self, path: Path, dialect: Dialect, holds: Holds, grid: Grid | None) -> pd.DataFrame:
        table = read_table(path, self.columns, warn=self.warn, dialect=dialect, holds=holds, grid=grid)
        self.mapped.update(table.attrs["mapped"])
        self.accounts.append(table.attrs.pop("account"))
        served = {
            "sheet": table.attrs["sheet"],
            "encoding": not table.attrs["sheet"],
            "not_heard": table.attrs["marks"],
            "unsigned_rssi": "rssi_dbm" in table,
            "m_per_unit": "x_m" in table,
        }
        self.served.update(name for name, used in served.items() if used)
        return table


@dataclass(frozen=True, eq=False)
class Part:
    """The tables of `Observations`, holding only what the source says.

    Each run also has an `origin` for messages: its file, and its row if it has one. It may have a `bssid` and
    an `ssid`; and its link's own geometry, such as `link_distance_m`, where that differs among a place's APs.
    """

    path: Path
    locations: pd.DataFrame
    runs: pd.DataFrame
    counts: pd.DataFrame
    timeline: pd.DataFrame | None = None
    survey: Observations | None = None
    metric: bool = False  # whether the coordinates' headers name a unit of length
    by_name: bool = False  # whether the distances are from the names of files
    aps: pd.DataFrame | None = None  # those that a table's own rows place

    def of_runs(self, kept: np.ndarray) -> Part:
        """The locations all stay."""

        def renumbered(table: pd.DataFrame) -> pd.DataFrame:
            table = table[kept[table["run"]]]
            return table.assign(run=(np.cumsum(kept) - 1)[table["run"]])

        if kept.all():
            return self
        timeline = None if self.timeline is None else renumbered(self.timeline)
        runs = self.runs[kept].reset_index(drop=True)
        return replace(self, runs=runs, counts=renumbered(self.counts), timeline=timeline)

    def at(self, kept: pd.Series[bool]) -> Part:
        """Those of the locations, with their runs."""
        locations = self.locations[kept].reset_index(drop=True)
        return replace(
            self.of_runs(self.runs["location"].isin(locations["location"]).to_numpy()), locations=locations
        )
