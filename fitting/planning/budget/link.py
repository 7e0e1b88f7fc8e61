"""The link budget of Heereman et al., (7) to (9), solved for the range or for the power."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from fitting.data import phy
from fitting.errors import FitError
from fitting.planning.budget.curve import Curve, Propagation
from fitting.planning.budget.radio import Antennas, chosen_phy, european_eirp_limit_dbm, sensitivities_dbm
from fitting.prediction.cautions import doubts_of
from fitting.statistics.arrays import Floats

NEAREST_M, FARTHEST_M = 1.0, 10_000.0
_PAPER_GAIN_DB = 4.0  # 2 dBi at each end
_BOUNDS = {
    "tx_power_dbm": (-50, 60),
    "range_m": (NEAREST_M, FARTHEST_M),
    "area_m2": (1, 1e9),
    "coverage_percent": (50, 99.999),
    "fading_margin_db": (0, 60),
    "sigma_db": (0, 60),
    "gain_db": (-100, 100),
    "ap_gain_dbi": (-50, 50),
    "eirp_limit_dbm": (-50, math.inf),
}


@dataclass(frozen=True)
class Link:
    """The question. With `range_m`, the power is solved for, and `tx_power_dbm` is the AP's most."""

    frequency_mhz: float | None = None  # the survey's
    bandwidth_mhz: int = 20
    antennas: str = "1x1"
    phy: str | None = None
    tx_power_dbm: float | None = None  # the survey's; with no survey, all that the EIRP limit allows
    range_m: float | None = None
    area_m2: float | None = None
    coverage_percent: float = 90.0  # of the places at the edge of the range
    fading_margin_db: float = 5.8
    sigma_db: float | None = None  # the model's
    gain_db: float | None = None  # antenna gains less cable losses, at both ends: the survey's
    ap_gain_dbi: float | None = None  # what counts toward the EIRP: half of `gain_db`
    eirp_limit_dbm: float | None = None  # Europe's for the band

    def __post_init__(self) -> None:
        for name, (low, high) in _BOUNDS.items():
            if (value := getattr(self, name)) is not None and not low <= value <= high:
                raise FitError(f"{name} is {value:g}. Give a number from {low:g} to {high:g}.")


@dataclass(frozen=True)
class McsBudget:
    """One rate's answer. What needs an area, or a range that the rate does not have, is None without it."""

    mcs: int
    nss: int
    phy_rate_mbps: float
    sensitivity_dbm: float
    range_m: float | None  # None where it does not reach 1 m
    tx_power_dbm: float
    shadowing_margin_db: float | None
    possible: bool  # it has a range, at a power that is allowed
    extrapolated: bool
    access_points: float | None = None  # (8)
    radiated_mw: float | None = None  # (9)
    whole_access_points: int | None = None
    whole_radiated_mw: float | None = None


@dataclass(frozen=True)
class Budget:
    """The answer, with the keys of `plan --json`."""

    model: str
    frequency_mhz: float
    bandwidth_mhz: int
    antennas: str
    phy: str
    max_tx_power_dbm: float
    gain_db: float
    eirp_limit_dbm: float | None
    coverage_percent: float
    fading_margin_db: float
    range_m: float | None
    area_m2: float | None
    best_mcs: int | None
    best_phy_rate_mbps: float | None
    rates: tuple[McsBudget, ...]
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "rates": [asdict(rate) for rate in self.rates], "warnings": list(self.warnings)}


def link_budget(propagation: Propagation, link: Link) -> Budget:
    fit = propagation.fit
    frequency_mhz = propagation.frequency_mhz if link.frequency_mhz is None else link.frequency_mhz
    antennas = Antennas.parse(link.antennas)
    liked = (
        "ht"
        if propagation.preset
        else fit.rate_counts.phy_at(link.bandwidth_mhz)
        if fit and fit.rate_counts.rows
        else None
    )
    phy_name = chosen_phy(frequency_mhz, link.bandwidth_mhz, antennas.streams, link.phy, liked)
    # A fitted loss holds whatever gain the survey did not declare, so adding more would count it twice.
    gain_db = _first(
        link.gain_db, fit.extent.gain_db if fit else _PAPER_GAIN_DB if propagation.preset else 0.0
    )
    limit_dbm = _first(link.eirp_limit_dbm, european_eirp_limit_dbm(frequency_mhz))
    power_dbm, warnings = _most_power_dbm(
        propagation, link, limit_dbm - _first(link.ap_gain_dbi, gain_db / 2)
    )
    curve = propagation.curve(frequency_mhz, link.bandwidth_mhz, power_dbm)
    if link.sigma_db is None and np.isnan(curve.at(np.array([10.0]))[1][0]):
        warnings.append(f"{curve.model} has no sigma, so there is no shadowing margin. Give --sigma DB.")

    def margin_db(sigma_db: Floats) -> Floats:
        sigma_db = np.nan_to_num(sigma_db) if link.sigma_db is None else np.full_like(sigma_db, link.sigma_db)
        return NormalDist().inv_cdf(link.coverage_percent / 100) * sigma_db

    def needed_db(distance_m: Floats) -> Floats:
        """By how much the TX power must exceed the sensitivity."""
        loss_db, sigma_db = curve.at(distance_m)
        return loss_db + margin_db(sigma_db) + link.fading_margin_db - gain_db

    by_mcs = sensitivities_dbm(phy_name, link.bandwidth_mhz, antennas)
    sensitivity_dbm = np.array(list(by_mcs.values()))
    if link.range_m is None:
        ranges_m, powers_dbm = (
            reach_m(needed_db, power_dbm - sensitivity_dbm),
            np.full(len(by_mcs), power_dbm),
        )
    else:
        ranges_m = np.full(len(by_mcs), float(link.range_m))
        powers_dbm = sensitivity_dbm + needed_db(ranges_m)
    margins_db = margin_db(curve.at(np.nan_to_num(ranges_m, nan=NEAREST_M))[1])
    rates = tuple(
        McsBudget(
            mcs=mcs,
            nss=antennas.streams,
            phy_rate_mbps=phy.phy_rate_mbps(phy_name, mcs, antennas.streams, link.bandwidth_mhz),
            sensitivity_dbm=by_mcs[mcs],
            range_m=None if math.isnan(range_m) else range_m,
            tx_power_dbm=dbm,
            shadowing_margin_db=None if math.isnan(range_m) else margin,
            possible=not math.isnan(range_m) and dbm <= power_dbm + 1e-9,
            extrapolated=_is_beyond(curve, range_m),
            **_covering(link.area_m2, range_m, dbm),
        )
        for mcs, range_m, dbm, margin in zip(
            by_mcs, ranges_m.tolist(), powers_dbm.tolist(), margins_db.tolist(), strict=True
        )
    )
    best = next((rate for rate in reversed(rates) if rate.possible), None)
    return Budget(
        model=curve.model,
        frequency_mhz=frequency_mhz,
        bandwidth_mhz=link.bandwidth_mhz,
        antennas=str(antennas),
        phy=phy_name,
        max_tx_power_dbm=power_dbm,
        gain_db=gain_db,
        eirp_limit_dbm=limit_dbm if math.isfinite(limit_dbm) else None,
        coverage_percent=link.coverage_percent,
        fading_margin_db=link.fading_margin_db,
        range_m=link.range_m,
        area_m2=link.area_m2,
        best_mcs=best.mcs if best else None,
        best_phy_rate_mbps=best.phy_rate_mbps if best else None,
        rates=rates,
        warnings=(*doubts_of(fit), *curve.warnings, *warnings),
    )


def _first(given: float | None, default: float) -> float:
    return default if given is None else given


def _most_power_dbm(propagation: Propagation, link: Link, allowed_dbm: float) -> tuple[float, list[str]]:
    fit, wanted_dbm = propagation.fit, link.tx_power_dbm
    if wanted_dbm is None and ((fit and link.range_m is None) or math.isinf(allowed_dbm)):
        wanted_dbm = propagation.tx_power_dbm
    if wanted_dbm is None or wanted_dbm <= allowed_dbm:
        return _first(wanted_dbm, allowed_dbm), []
    return allowed_dbm, [
        f"{wanted_dbm:g} dBm is over the EIRP limit, so {allowed_dbm:g} dBm is used. If your country allows "
        "more, give --eirp-limit DBM."
    ]


def reach_m(needed_db: Callable[[Floats], Floats], available_db: Floats) -> Floats:
    """The distance at which each budget is first used up: coverage beyond a hole does not count."""
    low_m, high_m = (np.full(len(available_db), end) for end in (NEAREST_M, FARTHEST_M))
    rows = np.arange(len(available_db))
    for _ in range(3):
        steps_m = np.geomspace(low_m, high_m, 128, axis=1)
        over = needed_db(steps_m.ravel()).reshape(steps_m.shape) > available_db[:, None]
        over[:, -1] = True
        first = over.argmax(axis=1)
        low_m, high_m = steps_m[rows, np.maximum(first - 1, 0)], steps_m[rows, first]
    return np.where(high_m > NEAREST_M, high_m, np.nan)


def _is_beyond(curve: Curve, range_m: float) -> bool:
    nearest_m, farthest_m = curve.measured_m or (NEAREST_M, FARTHEST_M - 1)
    return range_m < nearest_m or range_m > farthest_m


def _covering(area_m2: float | None, range_m: float, tx_power_dbm: float) -> dict[str, Any]:
    if area_m2 is None or math.isnan(range_m):
        return {}
    count, each_mw = area_m2 / (math.pi * range_m**2), 10 ** (min(tx_power_dbm, 300) / 10)
    whole = max(math.ceil(count - 1e-9), 1)
    return {
        "access_points": count,
        "radiated_mw": count * each_mw,
        "whole_access_points": whole,
        "whole_radiated_mw": whole * each_mw,
    }
