"""The ways in which a point lies outside what its model was fitted on."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fitting.data import phy
from fitting.estimation.extent import Extent
from fitting.models.definition import Estimate
from fitting.prediction.remarks import Remark, extrapolation

# The TMB paper's survey. The authors' function refuses what lies outside it.
PAPER = Extent(rssi_range_dbm=(-97, -22), tx_powers_dbm=(4, 10, 23), bandwidths_mhz=(20, 40, 80))


def published_extent(estimate: Estimate) -> Extent:
    state = estimate.state
    if "distance_range_m" not in state:
        return Extent()
    nearest_m, farthest_m = state["distance_range_m"]
    return Extent(
        distance_range_m=(nearest_m, farthest_m),
        most_walls=state.get("most_walls"),
        most_floors=state.get("most_floors"),
    )


def of_place(extent: Extent, table: pd.DataFrame) -> Iterator[Remark]:
    distance_m = table["distance_m"].to_numpy()
    if extent.distance_range_m is None:
        where = "nearer than the model's reference distance of 1 m"
        beyond = distance_m < 1
    else:
        nearest_m, farthest_m = extent.distance_range_m
        where = f"outside the {nearest_m:.4g} to {farthest_m:.4g} m that were measured"
        beyond = (distance_m < nearest_m) | (distance_m > farthest_m)
    yield extrapolation(beyond, f"the distance is {where}", lambda row: f"{distance_m[row]:.4g} m is {where}")
    for name, most in (("walls", extent.most_walls), ("floors", extent.most_floors)):
        if most is not None:
            reason = f"no measurement crossed more than {most:g} {name}"
            yield extrapolation(table[name].to_numpy() > most, reason)


def of_signal(extent: Extent, table: pd.DataFrame) -> Iterator[Remark]:
    frequency_mhz, width_mhz, power_dbm, rssi_dbm = (
        table[name].to_numpy() for name in ("frequency_mhz", "bandwidth_mhz", "tx_power_dbm", "rssi_dbm")
    )
    bands = {mhz: phy.band(mhz) for mhz in pd.unique(frequency_mhz)}
    for band in sorted({*bands.values()} - {extent.band}):
        rows = np.isin(frequency_mhz, [mhz for mhz in bands if bands[mhz] == band])
        yield extrapolation(rows, f"the measurements are of the {extent.band} band, not {band}")
    for width in sorted({*pd.unique(width_mhz)} - {*extent.bandwidths_mhz}) if extent.bandwidths_mhz else ():
        yield extrapolation(width_mhz == width, f"{width:g} MHz was not measured")
    if extent.tx_powers_dbm:
        where = "outside the TX powers that were measured"
        rows = (power_dbm < extent.tx_powers_dbm[0]) | (power_dbm > extent.tx_powers_dbm[-1])
        yield extrapolation(rows, f"the power is {where}", lambda row: f"{power_dbm[row]:g} dBm is {where}")

    def beyond(side: str, rows: np.ndarray) -> Remark:
        where = f"{side} than any packet that was measured"
        return extrapolation(
            rows, f"the signal is {where}", lambda row: f"{rssi_dbm[row]:.1f} dBm is {where}"
        )

    if extent.rssi_range_dbm:
        yield beyond("weaker", rssi_dbm < extent.rssi_range_dbm[0])
        yield beyond("stronger", rssi_dbm > extent.rssi_range_dbm[1])
