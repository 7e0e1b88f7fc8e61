"""Models with nothing to fit: free space, and those of the IEEE task groups and the ITU."""

import numpy as np

from fitting.data.points import Input, Points
from fitting.models.definition import Estimate, Model, free_space_db
from fitting.statistics.arrays import Floats

_TGAX_SHADOWING = {"sigma_db": 5.0}


def _tgax_db(estimate: Estimate, points: Points) -> Floats:
    breakpoint_m = estimate.parameters["breakpoint_m"]
    return np.asarray(
        40.05
        + 20 * np.log10(points.frequency_mhz / 2400)
        + 20 * np.log10(np.minimum(points.distance_m, breakpoint_m))
        + 35 * np.log10(np.maximum(points.distance_m / breakpoint_m, 1))
        + estimate.parameters["k_db"] * points.walls
    )


def _tgax_residential_db(estimate: Estimate, points: Points) -> Floats:
    floors = points.floors
    return _tgax_db(estimate, points) + 18.3 * floors ** ((floors + 2) / (floors + 1) - 0.46)


def _itu_db(_: Estimate, points: Points) -> Floats:
    """An office. Above 2.4 GHz only one floor's loss is tabled; each further floor adds 2.4 GHz's 4 dB."""
    low_band = points.frequency_mhz < 3000
    floors_db = np.where(points.floors > 0, np.where(low_band, 15, 16) + 4 * (points.floors - 1), 0)
    distance_db = np.where(low_band, 30, 31) * np.log10(points.distance_m)
    return np.asarray(20 * np.log10(points.frequency_mhz) + distance_db + floors_db - 28)


def _tgn(letter: str, breakpoint_m: float, far_sigma_db: float) -> Model:
    def loss_db(_: Estimate, points: Points) -> Floats:
        near_db = free_space_db(np.minimum(points.distance_m, breakpoint_m), points.frequency_mhz)
        return np.asarray(near_db + 35 * np.log10(np.maximum(points.distance_m / breakpoint_m, 1)))

    return Model(
        f"tgn-{letter}",
        f"IEEE 802.11 TGn channel model {letter.upper()}",
        f"FS(d) to {breakpoint_m:g} m, then 35 log d; sigma 3 dB, then {far_sigma_db:g} dB",
        loss_db,
        published=Estimate({"breakpoint_m": breakpoint_m}),
        sigma_db=lambda _, points: np.where(points.distance_m <= breakpoint_m, 3.0, far_sigma_db),
    )


FREE_SPACE = Model(
    "free-space",
    "Friis",
    "FS(d)",
    lambda _, points: free_space_db(points.distance_m, points.frequency_mhz),
    published=Estimate(),
)
MODELS = (
    FREE_SPACE,
    Model(
        "tgax-residential",
        "IEEE 802.11ax, in Adame, Carrascosa and Bellalta, (1)",
        "40.05 + 20 log(f / 2400) + 20 log min(d, 5) + 35 log max(d / 5, 1) + 5 W"
        " + 18.3 F^((F + 2) / (F + 1) - 0.46)",
        _tgax_residential_db,
        published=Estimate({"breakpoint_m": 5.0, "k_db": 5.0}, state=_TGAX_SHADOWING),
        needs=(Input.WALLS,),
    ),
    Model(
        "tgax-enterprise",
        "IEEE 802.11ax, in Adame, Carrascosa and Bellalta, (2)",
        "40.05 + 20 log(f / 2400) + 20 log min(d, 10) + 35 log max(d / 10, 1) + 7 W",
        _tgax_db,
        published=Estimate({"breakpoint_m": 10.0, "k_db": 7.0}, state=_TGAX_SHADOWING),
        needs=(Input.WALLS,),
    ),
    Model(
        "itu-p1238",
        "ITU-R P.1238 for offices, in Adame, Carrascosa and Bellalta, (7)",
        "20 log f + N log d + Lf - 28; N is 30 and Lf 11 + 4 F at 2.4 GHz, else 31 and 12 + 4 F; Lf(0) = 0",
        _itu_db,
        published=Estimate(),
    ),
    _tgn("a", 5.0, 4.0),
    _tgn("b", 5.0, 4.0),
    _tgn("c", 5.0, 5.0),
    _tgn("d", 10.0, 5.0),
    _tgn("e", 20.0, 6.0),
    _tgn("f", 30.0, 6.0),
)
