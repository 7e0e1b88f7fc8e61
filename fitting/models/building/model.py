"""A fitted building: the signal of any AP at any place, and its JSON."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fitting.floorplan.drawing import Ap
from fitting.floorplan.plan import FloorPlan
from fitting.models.building.hearing import Hearing
from fitting.models.building.kernels import Ends
from fitting.models.building.links import Places, Rays, Readings, Source, same_spot
from fitting.models.building.solution import Block, Solution, Solved
from fitting.models.building.terms import Terms
from fitting.statistics.arrays import Floats, Singles

_CELLS_AT_ONCE = 48_000  # small enough for the processor's cache
_UNMEASURED_FLOOR_DB = 8.0
_CLEAR_DB_PER_DECADE = 17.0  # a corridor carries a little better than free space


@dataclass(frozen=True, eq=False)
class View:
    """One AP, measured or not, ready to be asked about places. It works in single precision, for speed."""

    building: Building
    source: Source
    solved: Solved | None = None  # its own readings, if it stands where they were taken
    shift_db: float = 0.0  # over the level that those readings, or a usual AP, would give

    def at(self, places: Places, *, sigma: bool = True) -> tuple[Floats, Floats]:
        """The RSSI and, if it is asked for, the deviation of a new reading about it."""
        rssi_dbm, sigma_db = np.full((2, len(places)), np.nan)
        for rows in self._chunks(len(places)):
            links = Links(self, places.take(rows))
            rssi_dbm[rows] = links.rssi_dbm
            if sigma:
                sigma_db[rows] = links.sigma_db
        return rssi_dbm, sigma_db

    @cached_property
    def clearest_dbm(self) -> float:
        """The RSSI at 1 m of the AP's clearest line, by the signal right below it or by what was read."""
        ap = self.source.ap
        below = Links(self, Places.of({"x_m": [ap.x_m], "y_m": [ap.y_m]}, ap.floor))
        shown_dbm = self.building.clear_dbm
        if self.solved:
            shown_dbm = _at_one_metre(self.solved.block).max(initial=shown_dbm) + self.source.power_db
        return max(float((below.unbounded_dbm + below.clear_loss_db)[0]), shown_dbm + self.shift_db)

    def _chunks(self, count: int) -> Iterator[slice]:
        size = max(_CELLS_AT_ONCE // max(len(self.solved.pull) if self.solved else 0, 60), 256)
        return (slice(start, start + size) for start in range(0, count, size))


class Links:
    """One AP's links to some places: their posterior mean, and the parts of their covariance."""

    def __init__(self, view: View, places: Places) -> None:
        self._view, self._building = view, view.building
        self._rays = Rays(view.source, places, view.building.plan)
        self._expected_dbm, self._columns = view.building.terms.at(self._rays)
        self.ends = Ends.of(self._rays, view.building.terms.turn)

    @cached_property
    def rssi_dbm(self) -> Floats:
        """A patch that is clearer than the average acts as a gain, but no ray beats a clear line."""
        return np.minimum(self.unbounded_dbm, self._view.clearest_dbm - self.clear_loss_db)

    @property
    def clear_loss_db(self) -> Floats:
        return _CLEAR_DB_PER_DECADE * np.log10(self._rays.distance_m)

    @property
    def unbounded_dbm(self) -> Floats:
        rssi_dbm = self._expected_dbm + self._view.shift_db + self._columns @ self._building.solution.weights
        if solved := self._view.solved:
            rssi_dbm += self.with_known @ solved.pull
        return np.asarray(rssi_dbm)

    @cached_property
    def with_known(self) -> Singles:
        """The covariance with the AP's measured links."""
        assert self._view.solved
        return self.ends.covariance(self._view.solved.block.ends, self._building.sizes_db)

    @cached_property
    def explained(self) -> Singles:
        """Times its transpose, the covariance that the AP's own readings take away."""
        solved = self._view.solved
        return (
            self.with_known @ solved.whitening.T if solved else np.zeros((len(self._columns), 0), np.float32)
        )

    @cached_property
    def shared(self) -> Singles:
        """How each link follows the independent errors of the shared weights."""
        solved = self._view.solved
        columns = self._columns - self.explained @ solved.white if solved else self._columns
        return columns @ self._building.solution.root

    @cached_property
    def own_variance(self) -> Singles:
        """Given the shared weights, and with the noise of one reading."""
        variance = self.ends.variance(self._building.sizes_db)
        variance = np.maximum(variance - np.einsum("ij,ij->i", self.explained, self.explained), 0)
        return np.asarray(variance + self._building.sizes_db["noise"] ** 2)

    def own_covariance(self, others: Links) -> Singles:
        return (
            self.ends.covariance(others.ends, self._building.sizes_db) - self.explained @ others.explained.T
        )

    @cached_property
    def unmeasured_db(self) -> Floats:
        return self._building.unmeasured_db(self._rays.floors)

    @property
    def sigma_db(self) -> Floats:
        variance = self.own_variance + np.einsum("ij,ij->i", self.shared, self.shared)
        return np.asarray(np.sqrt(self._building.widening**2 * variance + self.unmeasured_db**2))


@dataclass(frozen=True, eq=False)
class Building:
    places: Places
    plan: FloorPlan
    terms: Terms
    sizes_db: dict[str, float]
    hearing: Hearing
    widening: float  # on every deviation, so that the intervals hold
    solution: Solution

    def view(self, ap: Ap, shift_db: float = 0.0) -> View:
        """The AP of that name, moved if it stands elsewhere; or a usual one that is not there yet."""
        solved = self._by_name.get(ap.ap)
        if solved is None:
            return View(self, Source(ap), shift_db=shift_db)
        source = solved.block.source
        if same_spot(ap, source.ap):
            return View(self, source, solved, shift_db)
        return View(self, Source(ap), shift_db=shift_db + self.level_db(ap.ap))

    def level_db(self, name: str) -> float:
        """How much stronger the AP is than a usual one."""
        solved = self._by_name[name]
        return solved.block.source.power_db + self.sizes_db["level"] ** 2 * float(solved.pull.sum())

    @cached_property
    def _by_name(self) -> dict[str, Solved]:
        return {each.block.source.ap.ap: each for each in self.solution.aps}

    @cached_property
    def clear_dbm(self) -> float:
        """The RSSI at 1 m that the clearest few of all heard links point to, at the usual TX power."""
        return float(np.quantile(np.concatenate([_at_one_metre(s.block) for s in self.solution.aps]), 0.95))

    def unmeasured_db(self, floors: Floats) -> Floats:
        """The deviation for floors crossed beyond those that any heard link crossed."""
        return _UNMEASURED_FLOOR_DB * np.clip(floors - self._most_floors, 0, 2)

    @cached_property
    def _most_floors(self) -> float:
        blocks = (each.block for each in self.solution.aps)
        return max(float(np.abs(b.ends.floors[b.readings.heard]).max(initial=0)) for b in blocks)

    def to_json(self) -> dict[str, Any]:
        """The readings and the sizes. The solution is worked out again from them, which is quick."""
        places = {
            name: [None if v != v else v for v in getattr(self.places, name).tolist()] for name in _PLACE
        }
        return {
            "places": places,
            "terms": self.terms.to_json(),
            "sizes_db": self.sizes_db,
            "hearing": asdict(self.hearing),
            "widening": self.widening,
            "aps": [_block_json(each.block) for each in self.solution.aps],
        }

    @classmethod
    def from_json(cls, state: Mapping[str, Any], aps: Mapping[str, Ap], plan: FloorPlan) -> Building:
        places, terms = Places.of(state["places"]), Terms.from_json(state["terms"], plan.materials)
        sizes_db = {name: float(size) for name, size in state["sizes_db"].items()}
        blocks = []
        for entry in state["aps"]:
            source = Source(aps[entry["ap"]], entry["spread_m"], entry["outside"], entry["power_db"])
            value_dbm, doubt, merged = (np.array(entry[n], float) for n in ("rssi_dbm", "doubt", "merged"))
            place, method = (np.array(entry[name], np.intp) for name in ("place", "method"))
            readings = Readings(place, np.where(doubt > 0, np.nan, value_dbm), merged, method)
            blocks.append(Block(terms, Rays(source, places.take(place), plan), readings, (value_dbm, doubt)))
        covariances = [block.covariance(sizes_db) for block in blocks]
        solution = Solution.of(blocks, covariances, terms.deviations(sizes_db))
        if not blocks or not np.isfinite(solution.weights).all():
            raise ValueError("its readings are not all numbers")
        hearing = replace(Hearing(), **state["hearing"])
        return cls(places, plan, terms, sizes_db, hearing, float(state["widening"]), solution)


_PLACE = ("x_m", "y_m", "floor", "height_m")


def _at_one_metre(block: Block) -> Floats:
    """Each heard link, if it were a clear line at the usual TX power."""
    rows = block.readings.heard & (block.readings.method == 0)
    clear_db = _CLEAR_DB_PER_DECADE * np.log10(block.distance_m)
    return np.asarray((block.value_dbm + clear_db - block.source.power_db)[rows])


def _block_json(block: Block) -> dict[str, Any]:
    """A link with a `doubt` was silent, and its `rssi_dbm` is the stand-in's."""
    source, readings = block.source, block.readings
    return {
        "ap": source.ap.ap,
        "spread_m": source.spread_m,
        "outside": source.outside,
        "power_db": source.power_db,
        "place": readings.place.tolist(),
        "rssi_dbm": block.value_dbm.tolist(),
        "doubt": block.doubt.tolist(),
        "merged": readings.merged.astype(int).tolist(),
        "method": readings.method.tolist(),
    }
