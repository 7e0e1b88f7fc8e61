"""Observations as the arrays that estimators work on, cheap to take apart by location."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fitting.data.observations import Observations
from fitting.data.points import Points
from fitting.statistics.arrays import Floats, Indices, Mask


@dataclass(frozen=True, eq=False)
class Training:
    """Three levels: locations, their runs, and their packets. Every location has a run, heard or silent."""

    names: tuple[str, ...]
    places: Points  # one for each location, at its runs' mean frequency

    run_location: Indices
    runs: Points  # one for each run, with its setting
    run_loss_db: Floats  # the mean over its packets; NaN for a silent run
    run_packets: Floats
    run_gain_db: Floats

    # The packets, as the count of each loss at each location.
    sample_location: Indices
    sample_loss_db: Floats
    sample_packets: Floats

    breakpoint_m: float | None = None  # where the user says that the slope changes

    @classmethod
    def of(cls, observations: Observations, breakpoint_m: float | None = None) -> Training:
        runs, counts, plan = observations.runs, observations.counts, observations.floor_plan
        locations = observations.locations[observations.locations["location"].isin(runs["location"])]
        names = tuple(locations["location"])
        run_location = locations.set_index("location").index.get_indexer(runs.set_index("location").index)
        mean_mhz = np.bincount(run_location, runs["frequency_mhz"]) / np.bincount(run_location)
        settings = {
            name: runs[name].to_numpy() for name in ("frequency_mhz", "bandwidth_mhz", "tx_power_dbm")
        }
        samples = counts.groupby([run_location[counts["run"]], "path_loss_db"])["packets"].sum()
        return cls(
            names=names,
            places=Points.of(locations.assign(frequency_mhz=mean_mhz), plan),
            run_location=run_location,
            runs=Points.of(locations.iloc[run_location].assign(**settings), plan),
            run_loss_db=runs["path_loss_db"].to_numpy(),
            run_packets=runs["packets"].to_numpy(float),
            run_gain_db=runs["gain_db"].to_numpy(),
            sample_location=samples.index.get_level_values(0).to_numpy(np.intp),
            sample_loss_db=samples.index.get_level_values(1).to_numpy(float),
            sample_packets=samples.to_numpy(float),
            breakpoint_m=breakpoint_m,
        )

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def packets(self) -> Floats:
        """Of each location."""
        return np.bincount(self.run_location, self.run_packets, len(self)).astype(float)

    @cached_property
    def worked_out(self) -> dict[str, Any]:
        """Where an estimator keeps a result that several models start from."""
        return {}

    @property
    def samples(self) -> Points:
        return self.places.take(self.sample_location)

    @property
    def placed(self) -> bool:
        """False for frames that were captured who knows where."""
        return not np.isnan(self.places.distance_m).all()

    @property
    def heard(self) -> Mask:
        """The locations with a packet."""
        return self.packets > 0

    @cached_property
    def loss_db(self) -> Floats:
        """Each location's mean over its packets; NaN where every run was silent."""
        return self.location_means(self.run_loss_db)

    def location_means(self, run_values: Floats) -> Floats:
        """Averages a value of each run by location, as the measured loss is averaged."""
        weighted = np.where(self.run_packets > 0, run_values * self.run_packets, 0.0)
        return np.bincount(self.run_location, weighted, len(self)) / np.where(
            self.heard, self.packets, np.nan
        )

    def take(self, locations: Indices | Mask) -> Training:
        """Those locations. One that is named twice, as in a bootstrap, becomes two."""
        chosen = np.flatnonzero(locations) if locations.dtype == bool else locations.astype(np.intp)
        runs, run_location = _rows_of(self.run_location, chosen)
        samples, sample_location = _rows_of(self.sample_location, chosen)
        return Training(
            names=tuple(self.names[index] for index in chosen),
            places=self.places.take(chosen),
            run_location=run_location,
            runs=self.runs.take(runs),
            run_loss_db=self.run_loss_db[runs],
            run_packets=self.run_packets[runs],
            run_gain_db=self.run_gain_db[runs],
            sample_location=sample_location,
            sample_loss_db=self.sample_loss_db[samples],
            sample_packets=self.sample_packets[samples],
            breakpoint_m=self.breakpoint_m,
        )


def _rows_of(owner: Indices, chosen: Indices) -> tuple[Indices, Indices]:
    """The rows of each chosen owner in turn, and their owners' new numbers."""
    order = np.argsort(owner, kind="stable")
    first = np.searchsorted(owner[order], chosen, "left")
    sizes = np.searchsorted(owner[order], chosen, "right") - first
    new_owner = np.repeat(np.arange(len(chosen)), sizes)
    within = np.arange(sizes.sum()) - (np.cumsum(sizes) - sizes)[new_owner]
    return order[first[new_owner] + within], new_owner
