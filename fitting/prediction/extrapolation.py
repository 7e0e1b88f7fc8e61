"""The ways in which a point lies outside what its model was fitted on."""

from collections.abc import Iterator, Mapping
from typing import Any

from fitting.data import phy
from fitting.estimation.extent import Extent
from fitting.prediction.path_loss import ModelSet

# The TMB paper's survey. The authors' function refuses what lies outside it.
_PAPER = Extent(rssi_range_dbm=(-97, -22), tx_powers_dbm=(4, 10, 23), bandwidths_mhz=(20, 40, 80))


def extrapolations(model_set: ModelSet, row: Mapping[Any, Any]) -> list[str]:
    extent = model_set.fit.extent if model_set.fit else _PAPER
    reasons = list(_of_signal(extent, row))
    if row["model"]:
        reasons = [*_of_place(extent if model_set.fit else _published(model_set, row), row), *reasons]
    return [f"Extrapolated: {reason}." for reason in reasons]


def _published(model_set: ModelSet, row: Mapping[Any, Any]) -> Extent:
    state = model_set.estimate(row["model"]).state
    if "distance_range_m" not in state:
        return Extent()
    nearest_m, farthest_m = state["distance_range_m"]
    return Extent(
        distance_range_m=(nearest_m, farthest_m),
        most_walls=state.get("most_walls"),
        most_floors=state.get("most_floors"),
    )


def _of_place(extent: Extent, row: Mapping[Any, Any]) -> Iterator[str]:
    distance_m = row["distance_m"]
    if extent.distance_range_m is None:
        if distance_m < 1:
            yield f"{distance_m:g} m is nearer than the model's reference distance of 1 m"
    elif not extent.distance_range_m[0] <= distance_m <= extent.distance_range_m[1]:
        nearest_m, farthest_m = extent.distance_range_m
        yield f"{distance_m:.4g} m is outside the {nearest_m:.4g} to {farthest_m:.4g} m that were measured"
    for name, most in (("walls", extent.most_walls), ("floors", extent.most_floors)):
        if most is not None and row[name] > most:
            yield f"no measurement crossed more than {most:g} {name}"


def _of_signal(extent: Extent, row: Mapping[Any, Any]) -> Iterator[str]:
    if phy.band(row["frequency_mhz"]) != extent.band:
        yield f"the measurements are of the {extent.band} band, not {phy.band(row['frequency_mhz'])}"
    if extent.bandwidths_mhz and row["bandwidth_mhz"] not in extent.bandwidths_mhz:
        yield f"{row['bandwidth_mhz']:g} MHz was not measured"
    if (
        extent.tx_powers_dbm
        and not extent.tx_powers_dbm[0] <= row["tx_power_dbm"] <= extent.tx_powers_dbm[-1]
    ):
        yield f"{row['tx_power_dbm']:g} dBm is outside the TX powers that were measured"
    if extent.rssi_range_dbm and not extent.rssi_range_dbm[0] <= row["rssi_dbm"] <= extent.rssi_range_dbm[1]:
        side = "weaker" if row["rssi_dbm"] < extent.rssi_range_dbm[0] else "stronger"
        yield f"{row['rssi_dbm']:.1f} dBm is {side} than any packet that was measured"
