"""How much the RSSI at one location varies over time, nearby spots and channels (the TMB paper, IV.A)."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fitting.data.observations import Observations

# The shadowing of the 802.11ax simulation scenarios. Below it, one run stands for its location.
SHADOWING_DB = 5.0

_RADIATION = ["bandwidth_mhz", "tx_power_dbm", "gain_db"]


@dataclass(frozen=True)
class LocationVariance:
    """None is not measured. Only runs of equal settings are compared, so a sweep of powers adds nothing."""

    location: str
    time_std_db: float | None = None
    spot_gap_db: Mapping[str, float] | None = None  # each spot's mean less the centre's
    channel_mean_dbm: Mapping[str, float] | None = None  # the lowest channel first
    notes: tuple[str, ...] = ()  # what was measured but could not be compared
    ap: str = ""  # among several

    @property
    def space_max_db(self) -> float | None:
        return max(map(abs, self.spot_gap_db.values())) if self.spot_gap_db else None

    @property
    def channel_max_db(self) -> float | None:
        """The greatest gap to the lowest channel, which is the paper's reference."""
        if not self.channel_mean_dbm:
            return None
        reference, *others = self.channel_mean_dbm.values()
        return max(abs(mean - reference) for mean in others)

    @property
    def figures_db(self) -> dict[str, float | None]:
        return {"time": self.time_std_db, "space": self.space_max_db, "channel": self.channel_max_db}

    def to_json(self) -> dict[str, Any]:
        return {
            **({"ap": self.ap} if self.ap else {}),
            "location": self.location,
            "time_std_db": self.time_std_db,
            "space_max_db": self.space_max_db,
            "channel_mean_dbm": self.channel_mean_dbm,
            "channel_max_db": self.channel_max_db,
            "spot_gap_db": self.spot_gap_db,
            "within_5_db": {
                name: None if figure is None else figure < SHADOWING_DB
                for name, figure in self.figures_db.items()
            },
        }


@dataclass(frozen=True)
class _Cell:
    """The packets of one spot and setting, over all its runs."""

    spot: str
    tuning: str
    frequency_mhz: float
    radiation: int  # stands for the bandwidth, power and gain
    packets: int
    mean_dbm: float
    squares: float  # of the deviations from the mean
    absolute: bool  # false where only the loss is known, which gives differences but no RSSI


def variance(observations: Observations) -> list[LocationVariance]:
    """One for each location that has runs, in their order; of several APs, one for each link."""
    if len(observations.aps) > 1:  # a link that was never heard has nothing to vary
        runs = observations.runs
        heard = runs.groupby(["ap", "location"])["packets"].transform("sum").to_numpy() > 0
        observations = observations.of_runs(heard)
        names = observations.runs["ap"]
        apart = {name: observations.of_runs((names == name).to_numpy()) for name in names.unique()}
        return [replace(each, ap=name) for name, alone in apart.items() for each in variance(alone)]
    cells = _cells(observations)
    runs = observations.runs
    silent = runs["silent"].groupby(runs["location"]).sum().to_dict()
    return [
        _at_location(name, cells.get(name, []), int(silent[name]))
        for name in observations.locations["location"]
        if name in silent
    ]


def _cells(observations: Observations) -> dict[str, list[_Cell]]:
    runs, counts = observations.runs, observations.counts
    runs = runs.assign(tuning=_tunings(runs), radiation=runs.groupby(_RADIATION, dropna=False).ngroup())
    keys = ["location", "spot", "tuning", "radiation"]
    table = runs[[*keys, "frequency_mhz"]].iloc[counts["run"]].reset_index(drop=True)
    table["absolute"] = counts["rssi_dbm"].notna()
    cell = table.groupby([*keys, "absolute"], sort=False).ngroup().to_numpy()
    level = counts["rssi_dbm"].fillna(-counts["path_loss_db"]).to_numpy()
    packets = counts["packets"].to_numpy()
    total = np.bincount(cell, packets)
    mean = np.bincount(cell, packets * level) / total
    table = table[~pd.Series(cell).duplicated()].assign(
        packets=total.astype(int),
        mean_dbm=mean,
        squares=np.bincount(cell, packets * (level - mean[cell]) ** 2),
    )
    found: dict[str, list[_Cell]] = {}
    for row in table.to_dict("records"):
        found.setdefault(row.pop("location"), []).append(_Cell(**{str(k): v for k, v in row.items()}))
    return found


def _tunings(runs: pd.DataFrame) -> list[str]:
    """The channel's number; or the frequency, at 6 GHz where numbers repeat and off the channel grid."""

    def name(channel: float, mhz: float) -> str:
        if math.isnan(channel):
            channel = 14 if mhz == 2484 else (mhz - (2407 if mhz < 3000 else 5000)) / 5
        if mhz < 5925 and channel >= 1 and float(channel).is_integer():
            return f"{channel:g}"
        return f"{mhz:g} MHz" if not math.isnan(mhz) else "" if math.isnan(channel) else f"{channel:g}"

    return [name(*pair) for pair in zip(runs["channel"], runs["frequency_mhz"], strict=True)]


def _at_location(name: str, cells: list[_Cell], silent_runs: int) -> LocationVariance:
    freedom = sum(cell.packets - 1 for cell in cells)
    gaps, means = _spot_gaps(cells), _channel_means(cells)
    notes = []
    if gaps is None and len({cell.spot for cell in cells}) > 1:
        notes.append(
            "no spot was heard at the same setting as the centre, which is the run with an empty spot"
        )
    if means is None and len({cell.tuning for cell in cells} - {""}) > 1:
        notes.append("no spot, bandwidth and power has an RSSI on all of its channels")
    if silent_runs and cells:
        notes.append("its silent runs are not counted, so it may vary more than is shown")
    time_std_db = math.sqrt(sum(cell.squares for cell in cells) / freedom) if freedom else None
    return LocationVariance(name, time_std_db, gaps, means, tuple(notes))


def _spot_gaps(cells: list[_Cell]) -> dict[str, float] | None:
    centre = {(cell.tuning, cell.radiation, cell.absolute): cell.mean_dbm for cell in cells if not cell.spot}
    gaps: dict[str, list[float]] = {}
    for cell in cells:
        if cell.spot and (setting := (cell.tuning, cell.radiation, cell.absolute)) in centre:
            gaps.setdefault(cell.spot, []).append(cell.mean_dbm - centre[setting])
    return {spot: float(np.mean(each)) for spot, each in gaps.items()} or None


def _channel_means(cells: list[_Cell]) -> dict[str, float] | None:
    tuned = sorted((cell for cell in cells if cell.tuning and cell.absolute), key=lambda c: c.frequency_mhz)
    channels = list(dict.fromkeys(cell.tuning for cell in tuned))
    by_condition: dict[tuple[str, int], dict[str, float]] = {}
    for cell in tuned:
        by_condition.setdefault((cell.spot, cell.radiation), {})[cell.tuning] = cell.mean_dbm
    complete = [means for means in by_condition.values() if len(means) == len(channels)]
    if len(channels) < 2 or not complete:
        return None
    return {channel: float(np.mean([means[channel] for means in complete])) for channel in channels}
