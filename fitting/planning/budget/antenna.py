"""The gain that an omnidirectional antenna loses away from the horizontal (Heereman et al., (2) and (3))."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fitting.data.observations import Observations
from fitting.data.points import Points
from fitting.errors import FitError
from fitting.floorplan.drawing import Ap
from fitting.floorplan.geometry import level_distance_m
from fitting.floorplan.plan import FloorPlan
from fitting.statistics.arrays import Floats
from fitting.wording import listed

_HALF_POWER_DB = 10 * np.log10(0.5)
# Indoors, reflections fill a pattern's nulls.
_DEEPEST_DB = -20.0
_ROUNDING_M = 0.05


def pattern_db(elevation_deg: Floats | float, beamwidth_deg: float) -> Floats:
    """The gain less the horizontal gain, for a vertical 3 dB beamwidth.

    It is a thin dipole's, where one no longer than a wavelength has that beamwidth (48 to 90 degrees).
    Otherwise it is a parabola in dB, the usual shape of a main lobe.
    """
    if not 0 < beamwidth_deg <= 180:
        raise FitError(f"The beamwidth is {beamwidth_deg:g}. Give degrees above 0, up to 180, such as 80.")
    half_lengths = np.linspace(np.pi, 0.01, 2000)  # kL
    edge_db = _dipole_db(beamwidth_deg / 2, half_lengths)
    if 40 < beamwidth_deg < 90 and edge_db[0] <= _HALF_POWER_DB <= edge_db[-1]:
        gain_db = _dipole_db(elevation_deg, float(np.interp(_HALF_POWER_DB, edge_db, half_lengths)))
    else:
        gain_db = _HALF_POWER_DB * (2 * np.asarray(elevation_deg) / beamwidth_deg) ** 2
    return np.asarray(np.maximum(gain_db, _DEEPEST_DB))


def _dipole_db(elevation_deg: Floats | float, kl: Floats | float) -> Floats:
    angle = np.radians(elevation_deg)
    field = (np.cos(kl * np.sin(angle)) - np.cos(kl)) / (np.cos(angle) * (1 - np.cos(kl)))
    return np.asarray(20 * np.log10(np.maximum(np.abs(field), 1e-9)))


def with_elevation_gain(
    observations: Observations, beamwidths_deg: Sequence[float], ap_height_m: float | None = None
) -> Observations:
    """Takes each upright antenna's pattern out of the losses. It replaces any earlier such correction.

    `beamwidths_deg` has one value for each antenna that is corrected: the AP's, the laptop's, or both.
    """
    if not beamwidths_deg:
        return observations
    if len(beamwidths_deg) > 2:
        raise FitError("A link has two antennas. Give at most two beamwidths: the AP's and the laptop's.")
    runs, counts = observations.runs, observations.counts
    elevation_deg = _elevations_deg(observations, ap_height_m)
    gain_db = np.sum([pattern_db(elevation_deg, beamwidth) for beamwidth in beamwidths_deg], axis=0)
    change_db = gain_db - runs["elevation_gain_db"].to_numpy()
    return replace(
        observations,
        runs=runs.assign(gain_db=runs["gain_db"] + change_db, elevation_gain_db=gain_db),
        counts=counts.assign(path_loss_db=counts["path_loss_db"] + change_db[counts["run"]]),
    )


def _elevations_deg(observations: Observations, ap_height_m: float | None) -> Floats:
    """Of each run."""
    plan = observations.floor_plan or FloorPlan((Ap(0.0, 0.0),))
    ap_height_m = plan.ap_height_m if ap_height_m is None else ap_height_m
    if ap_height_m is None or not np.isfinite(ap_height_m):
        raise FitError("The antenna's pattern needs the AP's height above its floor. Give --ap-height M.")
    table = observations.locations.set_index("location").loc[observations.runs["location"]]
    places = Points.of(table)
    for name in ("height_m", "distance_m"):
        if len(lacking := table.index[table[name].isna()].unique()):
            raise FitError(
                f"Location {listed(list(lacking))} has no {name}, and the antenna's pattern needs it. "
                "Give it, or leave the beamwidth out."
            )
    rise_m = (plan.floors_of(places) - plan.ap_floor) * plan.floor_height_m + places.height_m - ap_height_m
    level_m = level_distance_m(places.x_m, places.y_m, plan.ap_xy_m)
    # Between floors the rise is partly a guess, so there it is not held against the distance.
    steep = (np.abs(rise_m) > places.distance_m + _ROUNDING_M) & (places.floors == 0) & np.isnan(level_m)
    if steep.any():
        row = int(np.argmax(steep))
        raise FitError(
            f"Location {table.index[row]} is {abs(rise_m[row]):.3g} m above or below the AP, but only "
            f"{places.distance_m[row]:.3g} m from it. Give the straight distance, and heights in metres."
        )
    level_m = np.where(np.isnan(level_m), np.sqrt((places.distance_m**2 - rise_m**2).clip(0)), level_m)
    return np.asarray(np.degrees(np.arctan2(rise_m, level_m)))
