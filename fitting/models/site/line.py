"""The parameters that `site` reports: a straight line in log d, walls and floors, by censored likelihood."""

from dataclasses import replace

import numpy as np

from fitting.models.site.censored import regress
from fitting.models.site.levels import Levels
from fitting.models.site.terms import Terms
from fitting.statistics.arrays import Floats

# These are measurements, so the priors only keep them finite where the locations are very few.
_WIDER, _SIGMA_WEIGHT = 2.5, 0.2


def line_parameters(levels: Levels, draws: Floats | float = 1.0) -> dict[str, Floats]:
    """Each parameter, for each row of `draws`: how often each location counts."""
    terms = Terms.of(levels.places)[-1]
    columns = list(terms.named.values())
    mean, deviation = terms.prior("straight")[:, None, columns]
    found = regress(
        terms.design(levels.places)[:, columns],
        replace(levels, variance=levels.variance + terms.doubt(levels.places)),
        (mean, _WIDER * deviation),
        sigma_weight=_SIGMA_WEIGHT,
        draws=draws,
    )
    values = dict(zip(terms.named, found.coefficients.T, strict=True))
    values["l0_db"] = values["l0_db"] - 10 * values["gamma"] * np.log10(terms.middle_m)
    if terms.materials:
        # A type's column is its departure from the common loss, which alone says nothing. Report the mean.
        crossed = {name: np.nansum(levels.places.walls_by_type[name]) for name in terms.materials}
        values |= {f"k_{name}_db": values["k_db"] + values[f"k_{name}_db"] for name in crossed}
        values["k_db"] = sum(values[f"k_{name}_db"] * n for name, n in crossed.items()) / sum(
            crossed.values()
        )
    if not levels.places.floors.any():
        del values["floor_db"]
    return {**values, "sigma_db": found.sigma_db}


def undetermined(levels: Levels) -> dict[str, str]:
    """The parameters of which the survey says nothing, each with the reason."""
    places = levels.places
    reasons: dict[str, str] = {}
    if np.ptp(places.distance_m) < 1e-9:
        reasons |= dict.fromkeys(("l0_db", "gamma"), "every location is at one distance")
    counts = {f"k_{name}_db": count for name, count in places.walls_by_type.items()}
    for name, count in {"k_db": places.walls, **counts, "floor_db": places.floors}.items():
        known = count[~np.isnan(count)]
        what = "floor" if name == "floor_db" else "wall" if name == "k_db" else "such wall"
        if known.any() and np.ptp(known) == 0:
            reasons[name] = f"every location is behind the same number of {what}s"
        elif name == "k_db" and len(known) and not known.any():
            reasons[name] = "no location is behind a wall"
    if (~levels.silent).sum() < 3:
        reasons["sigma_db"] = "fewer than three locations were heard"
    return reasons
