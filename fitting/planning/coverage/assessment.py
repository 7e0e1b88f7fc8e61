"""From a fit to the share of the floor that is covered, its gaps, and the APs that would close them."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from fitting.errors import FitError
from fitting.estimation.result import Fit
from fitting.floorplan.drawing import Ap, Xy
from fitting.planning.coverage import candidates as places
from fitting.planning.coverage.additions import MOST_ADDED, Additions
from fitting.planning.coverage.area import floor_area, given_area, measured
from fitting.planning.coverage.gaps import gaps
from fitting.planning.coverage.ground import Ground
from fitting.planning.coverage.odds import Reaches, chance
from fitting.planning.coverage.requirement import USUAL_MIN_RSSI_DBM, Requirement
from fitting.planning.coverage.result import Added, Coverage, FloorShare, percent
from fitting.planning.coverage.sampling import Draws
from fitting.prediction.ap_changes import with_changes
from fitting.prediction.cautions import doubts_of
from fitting.prediction.rate_curve import RateCurve
from fitting.prediction.signal import SignalMap
from fitting.wording import counted, listed

Warn = Callable[[str], None]

_FAR_M = 15.0  # from every location, so that the answer rests on the trend alone
_ELSEWHERE_M = 100.0
_IDLE_CHANCE = 1e-3  # an AP that is less likely than this to count anywhere is not drawn


def coverage(
    fit: Fit,
    *,
    min_rssi_dbm: float | None = None,
    min_rate_mbps: float | None = None,
    second_ap_dbm: float | None = None,
    area: Sequence[Xy] | None = None,
    points: pd.DataFrame | None = None,
    floors: Sequence[int] = (),
    aps: Sequence[Ap] = (),
    only: Sequence[str] = (),
    add: int | Sequence[Ap] = 0,
    target: float | None = None,
    candidates: Sequence[Ap] | None = None,
    tx_power_dbm: float | None = None,
    bandwidth_mhz: float | None = None,
) -> Coverage:
    """The share of the floor that reaches a signal (by default -67 dBm) or a PHY rate, with a 90 % interval.

    `second_ap_dbm` also requires another AP at that level. The floor is the polygon `area`, the table of
    `points`, or else the fit's own; `floors` keeps some of its floors. `aps` adds APs to the fit's or moves
    them, and `only` names the fit's APs or SSIDs that count. `add` places that many more APs (or values those
    that it lists), and `target` the fewest that reach that share: anywhere, or among the `candidates`.
    """
    _check_additions(add, target, candidates)
    warnings = list(doubts_of(fit))
    signal_map = SignalMap(fit, tx_power_dbm=tx_power_dbm, bandwidth_mhz=bandwidth_mhz)
    requirement = _requirement(
        fit, min_rssi_dbm, min_rate_mbps, second_ap_dbm, bandwidth_mhz, warnings.append
    )
    ground = _ground(signal_map, area, points, floors)
    storeys = sorted({*building_floors(signal_map), *ground.area.shapes})
    changed = with_changes(signal_map.aps, aps)
    own = [ap for ap in changed if ap not in signal_map.aps]
    places.refuse_strays(own, ground.cells, storeys, "AP")
    counting = {ap.ap for ap in (*_counting(signal_map.aps, only, warnings.append), *own)}
    standing = [ap for ap in changed if ap.ap in counting]
    warnings += _unmeasured(ground)

    signals = ground.signals(standing)
    reaches = Reaches.of(signals, Requirement(requirement.weakest_dbm))
    likely = [ap for ap, row in zip(standing, reaches.first, strict=True) if row.max() > _IDLE_CHANCE]
    draws = Draws.empty(signal_map, ground.cells, ground.weights, requirement).with_aps(likely)

    if candidates is not None:
        candidates = places.checked(candidates, standing, ground.cells, storeys, warnings.append)
    additions = Additions(ground.coarser(), requirement, standing)
    added = additions.valued(_new_aps(additions, draws, add, target, candidates), draws)
    warnings += _about_additions(signal_map, added, draws.share().share, target, candidates)
    warnings += signal_map.remarks([*standing, *(each.ap for each in added)])
    known = {"tx_power_dbm": fit.extent.tx_powers_dbm, "bandwidth_mhz": fit.extent.bandwidths_mhz}
    if fit.is_building and bandwidth_mhz is not None and min_rate_mbps is None:
        warnings.append("The bandwidth is not used: in a fit of a building it only matters to a rate.")
    on_floor = {number: (ground.cells["floor"] == number).to_numpy() for number in ground.area.shapes}
    return Coverage(
        **vars(draws.share()),
        floors=tuple(
            FloorShare(
                **vars(draws.share(on)), floor=number, area_m2=round(ground.area.shapes[number].area, 1)
            )
            for number, on in on_floor.items()
        ),
        gaps=gaps(ground.cells, chance(signals, requirement), signals.rssi_dbm.max(axis=0, initial=-np.inf)),
        added=added,
        warnings=tuple(warnings),
        requirement=requirement,
        area=ground.area,
        aps=tuple(standing),
        setting={name: signal_map.setting[name] for name in known if known[name] and not fit.is_building},
        target=target,
    )


def building_floors(signal_map: SignalMap) -> list[int]:
    """Every floor that has a location, an AP, a wall or an outline."""
    plan = signal_map.plan
    things = (signal_map.fit.locations, signal_map.aps, plan.walls, plan.outlines)
    return sorted({each.floor for group in things for each in group})


def _check_additions(add: int | Sequence[Ap], target: float | None, candidates: Sequence[Ap] | None) -> None:
    if isinstance(add, int) and not 0 <= add <= MOST_ADDED:
        raise FitError(f"{add} APs cannot be added. Give a number from 0 to {MOST_ADDED}.")
    if target is not None and not 0 < target <= 1:
        example = target / 100 if 1 < target <= 100 else 0.95
        raise FitError(f"The target is {target:g}. Give a share above 0 and up to 1, such as {example:g}.")
    if add and target is not None:
        raise FitError("Give the number of APs to add (--add) or the share to reach (--target), not both.")
    if candidates is not None and not add and target is None:
        raise FitError("Candidates are places for new APs. Say how many, with --add N or --target SHARE.")


def _requirement(
    fit: Fit,
    min_rssi_dbm: float | None,
    min_rate_mbps: float | None,
    second_ap_dbm: float | None,
    bandwidth_mhz: float | None,
    warn: Warn,
) -> Requirement:
    if min_rate_mbps is None:
        return Requirement(USUAL_MIN_RSSI_DBM if min_rssi_dbm is None else min_rssi_dbm, second_ap_dbm)
    if not 0 < min_rate_mbps < np.inf:
        raise FitError(f"The rate required is {min_rate_mbps:g} Mbit/s. Give a PHY rate above 0.")
    curve = RateCurve.of(fit, bandwidth_mhz=bandwidth_mhz)
    if not curve.measured:
        warn(f"Rates are {curve.source}.")
    needed_dbm = round(float(curve.needed_dbm(min_rate_mbps)), 1)
    if min_rssi_dbm is not None and Requirement(min_rssi_dbm).min_rssi_dbm > needed_dbm:
        needed_dbm = min_rssi_dbm
    return Requirement(needed_dbm, second_ap_dbm, min_rate_mbps)


def _ground(
    signal_map: SignalMap, area: Sequence[Xy] | None, points: pd.DataFrame | None, floors: Sequence[int]
) -> Ground:
    if area is not None and points is not None:
        raise FitError("Give the floor as an area (--area) or as points (--points), not both.")
    building = building_floors(signal_map)
    if points is None and area is None:
        whole = floor_area(signal_map.fit)
        return Ground.of_area(signal_map, whole.on(floors) if floors else whole)
    usual = list(floors) or sorted({each.floor for each in signal_map.fit.locations}) or building
    if points is not None:
        if floors and "floor" in points:
            points = points[points["floor"].isin(floors) | points["floor"].isna()]
        ground = Ground.of_points(signal_map, points, usual[0] if len(usual) == 1 else None)
    else:
        ground = Ground.of_area(signal_map, given_area(area or (), usual))
    known = [(each.x_m, each.y_m) for each in signal_map.fit.locations]
    if (away_m := np.min(KDTree(known).query(ground.cells[["x_m", "y_m"]])[0])) > _ELSEWHERE_M:
        raise FitError(
            f"Of {ground.area.basis}, the nearest part is {away_m:,.0f} m from the survey. Give coordinates "
            "in metres, from the same origin as the locations."
        )
    if strays := [n for n in ground.area.shapes if not building[0] - 3 <= n <= building[-1] + 3]:
        raise FitError(
            f"Floor {strays[0]} is far from any that was surveyed. The building has floor "
            f"{', '.join(map(str, building))}."
        )
    return ground


def _counting(aps: Sequence[Ap], only: Sequence[str], warn: Warn) -> list[Ap]:
    def names(ap: Ap) -> set[str]:
        return {name.casefold() for name in (ap.ap, ap.ssid, *ap.bssid.split()) if name}

    for name in only:
        if not any(name.casefold() in names(ap) for ap in aps):
            known = list(dict.fromkeys(name for ap in aps for name in (ap.ssid, ap.ap) if name))
            raise FitError(
                f"The fit has no AP or network {name!r}. It has: {listed(known) or 'one, unnamed'}."
            )
    kept = [ap for ap in aps if not only or names(ap) & {name.casefold() for name in only}]
    networks = list(dict.fromkeys(ap.ssid for ap in kept if ap.ssid))
    if len(networks) > 1 and not only:
        warn(f"The APs of {len(networks)} networks count as coverage: {listed(networks)}. --ssid keeps one.")
    return kept


def _unmeasured(ground: Ground) -> list[str]:
    locations, warnings = measured(ground.signal_map.fit), []
    if bare := [str(number) for number in ground.area.shapes if number not in {*locations["floor"]}]:
        warnings.append(
            f"Nothing was measured on floor {listed(bare)}: its share is a guess from the others."
        )
    far = 0.0
    for number, here in locations.groupby("floor"):
        on = (ground.cells["floor"] == number).to_numpy()
        away_m = KDTree(here[["x_m", "y_m"]]).query(ground.cells.loc[on, ["x_m", "y_m"]])[0]
        far += float(ground.weights[on] @ (np.asarray(away_m) > _FAR_M))
    if far > 0.2:
        warnings.append(
            f"{percent(far)} of the floor is over {_FAR_M:g} m from any location measured. Measure there "
            "before relying on it."
        )
    return warnings


def _new_aps(
    additions: Additions,
    draws: Draws,
    add: int | Sequence[Ap],
    target: float | None,
    candidates: Sequence[Ap] | None,
) -> Sequence[Ap]:
    if target is not None:
        return additions.fewest(target, draws, candidates)
    if not isinstance(add, int):
        return places.named(add, additions.standing)
    if candidates is not None and add > len(candidates):
        raise FitError(
            f"{counted(add, 'AP')} cannot be chosen from {counted(len(candidates), 'candidate')}. "
            "List more, or add fewer."
        )
    return additions.placed(add, candidates) if add else ()


def _about_additions(
    signal_map: SignalMap,
    added: Sequence[Added],
    before: float,
    target: float | None,
    candidates: Sequence[Ap] | None,
) -> list[str]:
    warnings = []
    reached = added[-1].share if added else before
    if target is not None and reached < target:
        why = (
            f"no more than {MOST_ADDED} APs are placed"
            if len(added) == MOST_ADDED
            else "no other candidate helps"
            if candidates
            else "more APs would gain next to nothing"
        )
        with_them = f"with {counted(len(added), 'new AP')} " if added else ""
        warnings.append(
            f"The target of {percent(target)} cannot be met: {with_them}the share is {percent(reached)}, "
            f"and {why}."
        )
    if target is None and (idle := [each.ap.ap for each in added if each.gain < 0.005]):
        warnings.append(f"{listed(idle)} would gain under half a point: fewer APs would do as well.")
    if added and not signal_map.fit.neighbours and all(ap.frequency_mhz is None for ap in signal_map.aps):
        warnings.append(
            "The survey does not say which channels are in use, so those proposed for the new APs only "
            "keep them apart from each other."
        )
    return warnings
