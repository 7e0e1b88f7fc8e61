"""What follows from a drawing for a point on it: its distance, floors and walls from the AP."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from fitting.errors import FitError
from fitting.floorplan.drawing import Ap, Drawing
from fitting.floorplan.geometry import level_distance_m
from fitting.statistics.arrays import Floats, Indices

if TYPE_CHECKING:
    import pandas as pd

    from fitting.floorplan.rays import Crossings
    from fitting.floorplan.routes import Routes
    from fitting.floorplan.segments import Segments


class Positions(Protocol):
    """Arrays of one length."""

    @property
    def x_m(self) -> Floats: ...
    @property
    def y_m(self) -> Floats: ...
    @property
    def floor(self) -> Floats: ...
    @property
    def floors(self) -> Floats: ...
    @property
    def height_m(self) -> Floats: ...


@dataclass(frozen=True)
class FloorPlan(Drawing):
    @classmethod
    def from_json(cls, document: Mapping[str, Any], where: str = "The stored floor plan") -> FloorPlan:
        from fitting.floorplan.plan_file import from_document

        return cls(**vars(from_document(document, where)))

    def to_json(self, *, pictures: bool = False) -> dict[str, Any]:
        """With `pictures`, their bytes go in too."""
        from fitting.floorplan.plan_file import to_document

        return to_document(self, pictures)

    @cached_property
    def segments(self) -> Segments:
        from fitting.floorplan.segments import Segments

        return Segments.of(self)

    def seen_from(self, ap: Ap) -> FloorPlan:
        """The same building with that AP alone. Every link's distance, floors and walls come from here."""
        plan = replace(self, aps=(ap,))
        vars(plan).update(segments=self.segments, materials=self.materials)  # they do not depend on the AP
        return plan

    def locate(self, table: pd.DataFrame) -> pd.DataFrame:
        """Fills in the distance, floors and walls of each row that has coordinates. Given values stay."""
        located, geometry = table.copy(), self._geometry(table)
        located["walls"] = _counted_walls(table)
        # A row that counts its walls otherwise than the plan does cannot take their materials from it.
        own_walls = np.abs(located["walls"].to_numpy() - geometry["walls"]) > 0
        own_walls |= _by_type(table).notna().any(axis=1).to_numpy()
        for name, drawn in geometry.items():
            given = _column(located, name)
            kept = ~np.isnan(given) | (own_walls & name.startswith("walls_"))
            located[name] = np.where(kept, given, drawn)
        return located

    def disagreements(self, table: pd.DataFrame) -> list[str]:
        """Warnings of rows whose own figures contradict the plan, as they do when its origin is wrong."""
        names = table["location"].to_numpy() if "location" in table else np.arange(1, len(table) + 1)
        geometry, found = self._geometry(table), []
        slack = {"distance_m": np.maximum(1.0, 0.1 * geometry["distance_m"]), "walls": 0.0, "floors": 0.0}
        for name, allowed in slack.items():
            given, drawn = _counted_walls(table) if name == "walls" else _column(table, name), geometry[name]
            rows = np.flatnonzero(np.abs(given - drawn) > allowed)
            if len(rows):
                others = f" ({len(rows) - 1} more differ too)" if len(rows) > 1 else ""
                found.append(
                    f"Location {names[rows[0]]} gives {name} {given[rows[0]]:g}, but the floor plan gives "
                    f"{drawn[rows[0]]:.3g}{others}. The given value is used; leave it out to use the plan's."
                )
        return found

    def floors_of(self, points: Positions) -> Indices:
        """The floor that each point is on."""
        return self._floors(points.floor, points.floors)

    def crossings(self, points: Positions) -> Crossings:
        """The walls on the straight line from the AP to each point. One without coordinates crosses none."""
        return self._crossings(points.x_m, points.y_m, self.floors_of(points), points.height_m)

    @cached_property
    def routes(self) -> Routes:
        from fitting.floorplan.routes import Routes

        return Routes(self, self.segments)

    def _floors(self, floor: Floats, floors: Floats) -> Indices:
        apart = np.nan_to_num(floors)
        drawn = [wall.floor for wall in self.walls]
        above, below = max(drawn, default=0) > self.ap_floor, min(drawn, default=0) < self.ap_floor
        if drawn and above and below and (np.isnan(floor) & (apart > 0)).any():
            raise FitError(
                "The floor plan has floors both above and below the AP's, so `floors` does not say where a "
                "location is. Give its `floor`, numbered as in the plan."
            )
        guessed = self.ap_floor + (-apart if drawn and below else apart)
        return np.where(np.isnan(floor), guessed, floor).astype(np.intp)

    def _rise_m(self, floor: Indices, height_m: Floats) -> Floats:
        """How far above the AP. Unless both heights are known, they are taken to be equal."""
        within = 0.0 if self.ap_height_m is None else np.nan_to_num(height_m - self.ap_height_m)
        return np.asarray((floor - self.ap_floor) * self.floor_height_m + within, dtype=float)

    def _crossings(self, x_m: Floats, y_m: Floats, floor: Indices, height_m: Floats) -> Crossings:
        from fitting.floorplan.rays import crossed

        targets = np.column_stack([x_m, y_m])
        targets[np.isnan(targets).any(axis=1)] = self.ap_xy_m
        start_m = self.floor_height_m / 2 if self.ap_height_m is None else self.ap_height_m
        rise_m = self._rise_m(floor, height_m)

        def floor_at(ray: Indices, share: Floats) -> Floats:
            reached = self.ap_floor + np.floor((start_m + share * rise_m[ray]) / self.floor_height_m)
            # An AP in a hall may hang higher than one storey, and still be on its own floor.
            ends = floor[ray], self.ap_floor
            return np.asarray(np.clip(reached, np.minimum(*ends), np.maximum(*ends)))

        return crossed(self.segments, np.array([self.ap_xy_m]), targets, floor_at)

    def _geometry(self, table: pd.DataFrame) -> dict[str, Floats]:
        x_m, y_m, height_m = (_column(table, name) for name in ("x_m", "y_m", "height_m"))
        placed = np.isfinite(x_m) & np.isfinite(y_m)
        x_m, y_m = np.where(placed, x_m, np.nan), np.where(placed, y_m, np.nan)
        given_floor = _column(table, "floor")
        floor = self._floors(given_floor, np.where(placed, _column(table, "floors"), 0.0))
        crossings = self._crossings(x_m, y_m, floor, height_m)
        counts = crossings.totals(self.segments.material, len(self.materials))
        level_m = level_distance_m(x_m, y_m, self.ap_xy_m)
        columns = {
            "distance_m": np.hypot(level_m, self._rise_m(floor, height_m)),
            # A plan that only places the AP on a picture does not say that there are no walls.
            "walls": counts.sum(axis=1) if self.walls else np.full(len(table), np.nan),
            "floor": floor,
            **{f"walls_{name}": counts[:, index] for index, name in enumerate(self.materials)},
        }
        return {
            **{name: np.where(placed, values, np.nan) for name, values in columns.items()},
            "floors": np.where(placed | ~np.isnan(given_floor), np.abs(floor - self.ap_floor), np.nan),
        }


def parse_floor_plan(text: str, where: str = "The floor plan") -> FloorPlan:
    from fitting.floorplan.plan_file import parse_toml

    return FloorPlan.from_json(parse_toml(text, where), where)


def _by_type(table: pd.DataFrame) -> pd.DataFrame:
    return table[[name for name in table.columns if str(name).startswith("walls_")]].astype(float)


def _counted_walls(table: pd.DataFrame) -> Floats:
    walls = _column(table, "walls")
    return np.where(np.isnan(walls), _by_type(table).sum(axis=1, min_count=1).to_numpy(float), walls)


def _column(table: pd.DataFrame, name: str) -> Floats:
    if name not in table:
        return np.full(len(table), np.nan)
    return table[name].to_numpy(dtype=float, na_value=np.nan)
