"""A fitted site: an answer for each amount of detail that a point may give, and their JSON."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fitting.data.points import Input, Points
from fitting.errors import FitError
from fitting.models.site.field import Field
from fitting.models.site.kernels import positions
from fitting.models.site.levels import Levels, Reduction, frequency_db
from fitting.models.site.offsets import Offset, offsets_at
from fitting.models.site.terms import Terms
from fitting.models.site.trend import Trend
from fitting.statistics.arrays import Floats, Mask

_FORMAT = 2  # written only for a map with the AP overhead
_FEWEST_PLACED = 5
# A floor takes 10 dB in one building and 35 in the next.
_UNMEASURED_FLOOR_DB = 13.0


@dataclass(frozen=True)
class Site:
    trends: tuple[Trend, ...]  # least detail first
    fields: tuple[Field, ...]  # one for each trend, or none without coordinates
    frequency_mhz: float
    offsets: list[Offset]
    run_sigma_db: float
    most_floors: float | None = None  # crossed to a location that was heard

    @classmethod
    def fit(cls, reduction: Reduction, like: Site | None = None) -> Site:
        """The maps of less than full detail take their kernels, which are most of the work, from `like`."""
        levels = reduction.levels
        details = Terms.of(levels.places)
        borrowed = dict(enumerate(like.fields[: len(details) - 1] if like else ()))
        mapped = enumerate(details if is_mapped(levels) else ())
        return cls(
            tuple(Trend.fit(terms, levels) for terms in details),
            tuple(Field.fit(terms, levels, borrowed.get(index)) for index, terms in mapped),
            reduction.frequency_mhz,
            reduction.offsets,
            reduction.run_sigma_db,
            float(levels.places.floors[~levels.silent].max()),
        )

    def at(self, points: Points) -> tuple[Floats, Floats]:
        """The loss, and the deviation of a new run's mean."""
        loss_db, variance = offsets_at(self.offsets, points)
        loss_db += frequency_db(points.frequency_mhz, self.frequency_mhz)
        variance += self.run_sigma_db**2
        if self.most_floors is not None:
            variance += _UNMEASURED_FLOOR_DB**2 * np.maximum(points.floors - self.most_floors, 0)
        for layer, rows, some in self._layers(points):
            found = (
                layer.at(some) if isinstance(layer, Field) else (layer.loss_db(some), layer.variance(some))
            )
            loss_db[rows] += found[0]
            variance[rows] += found[1]
        return loss_db, np.sqrt(variance)

    def _layers(self, points: Points) -> Iterator[tuple[Trend | Field, Mask, Points]]:
        """The points that each layer answers: every point goes to the one that uses most of what it gives."""
        given = points.gives(Input.WALLS).astype(int) + points.gives(Input.WALL_TYPES)
        detail = np.minimum(given, len(self.trends) - 1)
        placed = points.gives(Input.COORDINATES) & bool(self.fields)
        kinds: list[tuple[Sequence[Trend | Field], Mask]] = [(self.trends, ~placed), (self.fields, placed)]
        for layers, kind in kinds:
            for index, layer in enumerate(layers):
                if (rows := kind & (detail == index)).any():
                    yield layer, rows, points if rows.all() else points.take(rows)

    def to_json(self) -> dict[str, Any]:
        return {
            "format": _FORMAT if any(field.overhead_m for field in self.fields) else 1,
            "frequency_mhz": self.frequency_mhz,
            "offsets": self.offsets,
            "run_sigma_db": self.run_sigma_db,
            "most_floors": self.most_floors,
            "trends": [trend.to_json() for trend in self.trends],
            "fields": [field.to_json() for field in self.fields],
            "locations": _levels_json(self.fields[0].levels) if self.fields else None,
        }

    @classmethod
    def from_json(cls, state: Mapping[str, Any]) -> Site:
        if state["format"] > _FORMAT:
            raise FitError("The site model was fitted by a newer release. Upgrade tmb-survey.")
        trends, fields = tuple(map(Trend.from_json, state["trends"])), []
        if not trends:
            raise KeyError("trends")
        if state["fields"]:
            columns = {name: np.array(values, float) for name, values in state["locations"].items()}
            levels = Levels(
                Points.of(columns), columns["loss_db"], columns["variance"], columns["silent"] > 0
            )
            pairs = zip(state["fields"], trends, strict=True)
            fields = [Field.from_json(field, trend.terms, levels) for field, trend in pairs]
        return cls(
            trends,
            tuple(fields),
            state["frequency_mhz"],
            state["offsets"],
            state["run_sigma_db"],
            state.get("most_floors"),
        )


def is_mapped(levels: Levels) -> bool:
    """Whether enough locations have coordinates for a residual over space."""
    return bool((levels.places.gives(Input.COORDINATES) & ~levels.silent).sum() >= _FEWEST_PLACED)


def _levels_json(levels: Levels) -> dict[str, list[float | None]]:
    """Coordinates are stored from the AP, so that they need no floor plan."""
    places = levels.places
    columns = {
        **dict(zip(("x_m", "y_m", "distance_m", "floor"), positions(places).T, strict=True)),
        "floors": places.floors,
        "walls": places.walls,
        **{f"walls_{name}": count for name, count in places.walls_by_type.items()},
        "loss_db": levels.loss_db,
        "variance": levels.variance,
        "silent": levels.silent.astype(int),
    }
    return {name: [None if v != v else v for v in values.tolist()] for name, values in columns.items()}
