"""What a survey covered: its ranges, its locations and its APs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fitting.data.observations import Observations
from fitting.data.phy import ASSUMED_FREQUENCY_MHZ, band
from fitting.floorplan.drawing import Ap
from fitting.statistics.arrays import Floats


@dataclass(frozen=True)
class Extent:
    """What the survey covered. A prediction outside it is an extrapolation."""

    frequency_mhz: float = ASSUMED_FREQUENCY_MHZ
    gain_db: float = 0.0
    distance_range_m: tuple[float, float] | None = None
    rssi_range_dbm: tuple[float, float] | None = None
    most_walls: float | None = None
    most_floors: float | None = None
    bandwidths_mhz: tuple[float, ...] = ()
    tx_powers_dbm: tuple[float, ...] = ()
    heard_locations: int | None = None

    @classmethod
    def of(cls, observations: Observations, distance_m: Floats, walls: Floats, floors: Floats) -> "Extent":
        """The arrays are of the links that were heard."""
        runs = observations.runs
        level_gain_db = (runs["gain_db"] - runs["elevation_gain_db"]).round(6)
        return cls(
            frequency_mhz=float(runs["frequency_mhz"].mode().iloc[0]),
            gain_db=float(level_gain_db.mode().iloc[0]),
            distance_range_m=_span(distance_m),
            rssi_range_dbm=_span(observations.counts["rssi_dbm"].to_numpy()),
            most_walls=None if np.isnan(walls).all() else float(np.nanmax(walls)),
            most_floors=float(floors.max()),
            bandwidths_mhz=_values(runs["bandwidth_mhz"]),
            tx_powers_dbm=_values(runs["tx_power_dbm"]),
            heard_locations=runs["location"][~runs["silent"]].nunique(),
        )

    @property
    def band(self) -> str:
        return band(self.frequency_mhz)


@dataclass(frozen=True)
class MeasuredLocation:
    location: str
    x_m: float
    y_m: float
    floor: int = 0
    height_m: float | None = None


@dataclass(frozen=True, kw_only=True)
class FittedAp(Ap):
    """An entry of a fit's `aps`."""

    position_radius_m: float | None = None  # it lies within this nine times in ten; None if it was given
    locations_heard: int = 0
    outside: bool = False  # it seems to lie beyond the surveyed area


@dataclass(frozen=True)
class Neighbours:
    """The networks on one channel that a scan did not keep."""

    frequency_mhz: float
    count: int  # the most at one location
    rssi_dbm: float  # the strongest, as its median over the locations


def neighbours_of(observations: Observations) -> tuple[Neighbours, ...]:
    if observations.neighbours.empty:
        return ()
    table = observations.neighbours.dropna(subset=["frequency_mhz", "count", "rssi_dbm"])
    channels = table.groupby("frequency_mhz").agg({"count": "max", "rssi_dbm": "median"}).reset_index()
    return tuple(Neighbours(mhz, int(count), dbm) for mhz, count, dbm in channels.to_numpy(float).tolist())


def locations_of(observations: Observations) -> tuple[MeasuredLocation, ...]:
    """Those that have coordinates and a run."""
    table = observations.locations.dropna(subset=["x_m", "y_m"])
    table = table[table["location"].isin(observations.runs["location"])]
    floors = table["floor"].fillna(table["floors"]).fillna(observations.usual_floor).astype(int)
    heights_m = [None if np.isnan(height_m) else height_m for height_m in table["height_m"]]
    return tuple(map(MeasuredLocation, table["location"], table["x_m"], table["y_m"], floors, heights_m))


def _span(values: Floats) -> tuple[float, float] | None:
    return None if np.isnan(values).all() else (float(np.nanmin(values)), float(np.nanmax(values)))


def _values(column: pd.Series) -> tuple[float, ...]:
    return tuple(sorted(float(value) for value in column.dropna().unique()))
