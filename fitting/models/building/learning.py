"""From readings to a building: the size of each part, the limit of hearing, and stand-ins for silence."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fitting.floorplan.drawing import Ap
from fitting.floorplan.plan import FloorPlan
from fitting.models.building import kernels, terms
from fitting.models.building.hearing import Hearing
from fitting.models.building.line import Line
from fitting.models.building.links import Places, Rays, Readings, Source
from fitting.models.building.model import Building
from fitting.models.building.solution import STORED_DIGITS, Block, Solution
from fitting.models.building.terms import Terms
from fitting.models.site.censored import widening
from fitting.statistics.arrays import Floats

_USUAL_DB = {**kernels.SIZES_DB, "noise": kernels.NOISE_DB, **terms.SIZES_DB}
_LOG_SPREAD = 0.9  # of a part's variance about the usual one
# The links kept for one AP and for all; and those that the sizes are learned from.
_AP_LINKS, _ALL_LINKS, _FEWEST_LINKS = 400, 50_000, 30
_SAMPLE_AP_LINKS, _SAMPLE_LINKS = 64, 2400
_SILENT_LINKS, _SILENT_SHARE = 40, 0.5  # kept for one AP: so many, or this share of its heard ones
_ROUNDS, _QUICK_ROUNDS, _SETTLING_ROUNDS = 12, 6, 2
_MERGED_SAY = 0.5  # a silent link that stands for n counts n to this power times
_SIZES_FITTED, _POSITION_FITTED = 1.5, 2.5  # in degrees of freedom, for each AP
_OFF_DB, _MISSES_TOO_MANY = -70.0, 3
_FOLDS = 5


def learned(
    places: Places,
    links: Sequence[tuple[Source, Readings]],
    plan: FloorPlan,
    *,
    quick: bool = False,
) -> Building:
    hearing = Hearing.guessed(np.concatenate([each.rssi_dbm[each.heard] for _, each in links]))

    def rays(source: Source, readings: Readings) -> Rays:
        return Rays(source, places.take(readings.place), plan)

    shared = Terms.of(places, [rays(source, each.take(each.heard)) for source, each in links])
    line = Line.fit([(rays(*link), link[1]) for link in links], hearing, shared.turn)

    links = [(_off_if_unheard(rays(*link), link[1], line, hearing), link[1]) for link in links]

    def lined_dbm(index: int, readings: Readings) -> Floats:
        towards = rays(links[index][0], readings)
        return np.asarray(
            line.along(towards) + line.levels_db[index] + (towards.source.power_db <= _OFF_DB) * _OFF_DB
        )

    def block(index: int, readings: Readings) -> Block:
        value_dbm, doubt = hearing.stand_ins(
            lined_dbm(index, readings), np.full(len(readings), 1.5 * line.scatter_db**2)
        )
        stand_ins = (
            np.where(readings.heard, readings.rssi_dbm, value_dbm),
            np.where(readings.heard, 0, doubt + 0.01),
        )
        return Block(shared, rays(links[index][0], readings), readings, stand_ins)

    most = int(np.clip(_ALL_LINKS // len(links), _FEWEST_LINKS, _AP_LINKS // 2 if quick else _AP_LINKS))
    telling = []
    for index, (_, readings) in enumerate(links):
        above_limit = (lined_dbm(index, readings) - hearing.limit_dbm) / line.scatter_db
        telling.append(_telling(places, readings, above_limit))
    blocks = [
        block(index, readings.thinned(places, lined_dbm(index, readings), most))
        for index, readings in enumerate(telling)
    ]
    sample = _sample(places, telling, _SAMPLE_LINKS // 2 if quick else _SAMPLE_LINKS)
    whole = sum(map(len, sample.values())) == sum(map(len, telling)) == sum(len(b.readings) for b in blocks)
    sampled = blocks if whole else [block(index, readings) for index, readings in sample.items()]
    sizes_db, hearing = _sizes(shared, sampled, hearing, _QUICK_ROUNDS if quick else _ROUNDS)

    covariances = [each.covariance(sizes_db) for each in blocks]
    deviations = shared.deviations(sizes_db)
    solution = Solution.of(blocks, covariances, deviations)
    large = sum(len(each.readings) for each in blocks) > _SAMPLE_LINKS
    if not whole and not all(each.readings.heard.all() for each in blocks):
        for _ in range(_SETTLING_ROUNDS):
            _settle(solution, hearing, roughly=large)
            solution = Solution.of(blocks, covariances, deviations)
    checked = solution.aps[:: 3 if large else 1]
    errors = np.concatenate([_errors(*each.left_out(), each.block) for each in checked])
    wider = widening(errors, 4 + len(errors) / 2)
    return Building(places, plan, shared, sizes_db, hearing, wider, solution)


def of_one_ap(ap: Ap, places: Places, rssi_dbm: Floats, plan: FloorPlan) -> Building:
    """With the usual sizes, since these signals are another model's and have none of a reading's noise."""
    readings = Readings(
        np.arange(len(places)), rssi_dbm, np.ones(len(places)), np.zeros(len(places), np.intp)
    )
    readings = readings.thinned(places, rssi_dbm, _AP_LINKS)
    rays = Rays(Source(ap), places.take(readings.place), plan)
    shared = Terms.of(places, [rays])
    block = Block(shared, rays, readings, (readings.rssi_dbm, np.zeros(len(readings))))
    solution = Solution.of([block], [block.covariance(_USUAL_DB)], shared.deviations(_USUAL_DB))
    return Building(places, plan, shared, _USUAL_DB, Hearing(), 1.0, solution)


def held_out_dbm(building: Building) -> tuple[Floats, Floats]:
    """Each heard link as it was read, and as predicted with a fifth of the places left out.

    The parts' sizes and the APs' positions stay as all the places made them.
    """
    readings = [each.block.readings for each in building.solution.aps]
    fold_of = np.random.default_rng(0).permutation(len(building.places)) % _FOLDS
    pairs = []
    for fold in range(_FOLDS):
        hidden = [fold_of[each.place] == fold for each in readings]
        for each, rows, found_dbm in zip(readings, hidden, building.solution.without(hidden), strict=True):
            pairs.append(np.array([each.rssi_dbm[rows], found_dbm])[:, each.heard[rows]])
    read_dbm, predicted_dbm = np.hstack(pairs)
    return read_dbm, predicted_dbm


def fitted_errors_db(building: Building) -> Floats:
    """The fit less the reading, on each heard link."""
    noise = building.sizes_db["noise"] ** 2
    solved = [(each.pull, each.block.readings) for each in building.solution.aps]
    return np.concatenate([(-noise / readings.merged * pull)[readings.heard] for pull, readings in solved])


def _off_if_unheard(rays: Rays, readings: Readings, line: Line, hearing: Hearing) -> Source:
    """Silence everywhere, even where a usual AP is sure to be heard, is no run of missed scans."""
    chance = hearing.chance_of_silence(line.along(rays), 2 * line.scatter_db**2)
    off = not readings.heard.any() and (chance < 2 * hearing.miss).sum() >= _MISSES_TOO_MANY
    return replace(rays.source, power_db=_OFF_DB) if off else rays.source


def _errors(predicted_dbm: Floats, variance: Floats, block: Block) -> Floats:
    """In deviations. Raised, since a link left out still had its say in its AP's position and sizes."""
    errors = ((block.value_dbm - predicted_dbm) / np.sqrt(variance))[block.readings.heard]
    fitted = _SIZES_FITTED + (_POSITION_FITTED if block.source.spread_m else 0)
    return np.asarray(errors * np.sqrt(1 + fitted / max(len(errors), 4)))


def _telling(places: Places, readings: Readings, above_limit: Floats) -> Readings:
    """Most links of a scan are silent, and the farther beyond hearing, the fewer of them say as much as all.

    `above_limit` is the signal expected on each link, in deviations over the limit of hearing.
    """
    silent = np.flatnonzero(~readings.heard)
    most = max(_SILENT_LINKS, int(_SILENT_SHARE * readings.heard.sum()))
    if len(silent) <= most:
        return readings
    some = readings.take(silent)
    some = some.thinned(places, np.zeros(len(some)), most, np.clip(1 + above_limit[silent] / 3, 0.2, 1))
    parts = zip(vars(readings.take(readings.heard)).values(), vars(some).values(), strict=True)
    return Readings(*map(np.concatenate, parts))


def _sample(places: Places, readings: Sequence[Readings], most: int) -> dict[int, Readings]:
    """Some links of some APs. Close neighbours show the short scales, and the others the long."""
    random = np.random.default_rng(0)
    sample: dict[int, Readings] = {}
    each_most = _SAMPLE_AP_LINKS if len(readings) > 8 else 2 * _SAMPLE_AP_LINKS
    for index in random.permutation(len(readings)).tolist():
        each = readings[index]
        if len(each) > each_most:
            here, order = places.take(each.place), random.permutation(len(each))
            gap_m = here.take(order[: each_most // 4]).gaps_m(here)
            beside = np.argsort(gap_m, axis=1)[:, 1]
            each = each.take(np.union1d(order[: 3 * each_most // 4], beside))
        sample[index] = each
        if (most := most - len(each)) < 0:
            break
    return sample


def _sizes(
    shared: Terms, blocks: Sequence[Block], hearing: Hearing, rounds: int
) -> tuple[dict[str, float], Hearing]:
    """The likeliest sizes under log-normal priors, by the Fellner-Schall iteration, in step with silence."""
    own = [*kernels.SIZES_DB, "noise"]
    stacks = []
    for block in blocks:
        parts = block.ends.kernels() | {"noise": np.diag(1 / block.readings.merged)}
        stacks.append(np.array([parts[name].ravel() for name in own], np.float32))
    usual = 2 * np.log(list(_USUAL_DB.values()))
    log_variance = usual.copy()
    for done in range(rounds):
        variance = np.exp(log_variance)
        sizes_db = dict(zip(_USUAL_DB, np.sqrt(variance).tolist(), strict=True))
        variances = variance[: len(own)].astype(np.float32)
        covariances = [
            (variances @ stack).reshape(len(block.readings), -1) + block.offsets()
            for block, stack in zip(blocks, stacks, strict=True)
        ]
        solution = Solution.of(blocks, covariances, shared.deviations(sizes_db))
        # What each part explains, and what it would if its size were right.
        seen, due = np.zeros((2, len(usual)))
        for solved, stack in zip(solution.aps, stacks, strict=True):
            seen[: len(own)] += variances * (stack @ np.outer(solved.pull, solved.pull).ravel())
            due[: len(own)] += variances * (
                stack @ (solved.inverse - solved.shared @ solved.shared.T).ravel()
            )
        doubt = (solution.root**2).sum(axis=1)
        for index, name in enumerate(terms.SIZES_DB, len(own)):
            columns = shared.groups[name]
            seen[index] = (solution.weights[columns] ** 2).sum() / variance[index]
            due[index] = (1 - doubt[columns] / variance[index]).sum()
        slope = (seen - due) / 2 - (log_variance - usual) / _LOG_SPREAD**2
        log_variance += np.clip(1.4 * slope / ((seen + due) / 4 + _LOG_SPREAD**-2), -1, 1)
        hearing = _settle(solution, hearing, refit=done % 3 == 1)
    return dict(zip(_USUAL_DB, np.exp(log_variance / 2).tolist(), strict=True)), hearing


def _settle(solution: Solution, hearing: Hearing, *, refit: bool = False, roughly: bool = False) -> Hearing:
    """Moves each silent link's stand-in towards what the other links now predict of it."""
    unheard = [(each, ~each.block.readings.heard) for each in solution.aps]
    unheard = [(each, silent) for each, silent in unheard if silent.any()]
    if not unheard:
        return replace(hearing, miss=Hearing().miss)
    predicted_dbm, variance = np.hstack(
        [np.array(each.left_out(roughly=roughly))[:, silent] for each, silent in unheard]
    )
    if refit:
        readings = [each.block.readings for each in solution.aps]
        rssi_dbm, merged = np.hstack([[each.rssi_dbm, each.merged] for each in readings])
        hearing = Hearing.fit(rssi_dbm, merged, predicted_dbm, variance)
    stand_ins = np.array(hearing.stand_ins(predicted_dbm, variance))
    ends = np.cumsum([silent.sum() for _, silent in unheard])[:-1]
    for (each, silent), (value_dbm, doubt) in zip(unheard, np.split(stand_ins, ends, axis=1), strict=True):
        # Neighbours that all move at once overshoot, so each goes only part of the way.
        block = each.block
        new, old = 0.7 * block.readings.merged[silent] ** _MERGED_SAY / doubt, 0.3 / block.doubt[silent]
        value_dbm = (new * value_dbm + old * block.value_dbm[silent]) / (new + old)
        block.value_dbm[silent], block.doubt[silent] = np.round(
            [value_dbm, 0.01 + 1 / (new + old)], STORED_DIGITS
        )
    return hearing
