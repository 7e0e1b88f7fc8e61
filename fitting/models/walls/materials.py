"""Published wall losses. The papers know two kinds of wall, light and heavy, so each material is one."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from fitting.data.points import Points
from fitting.models.definition import Estimate
from fitting.statistics.arrays import Floats

if TYPE_CHECKING:
    from fitting.floorplan.plan import FloorPlan

FLOOR_DB = 18.3  # COST 231's, the only floor loss that these papers give
_LIGHT = {
    "light",
    "drywall",
    "plaster",
    "plasterboard",
    "gypsum",
    "partition",
    "wood",
    "door",
    "glass",
    "window",
}
_HEAVY = {"heavy", "concrete", "brick", "block", "masonry", "stone", "metal", "steel"}


def kind_of(material: str, plan: FloorPlan | None) -> str | None:
    """As the plan says, or by a word of its name: `reinforced_concrete` is heavy."""
    if plan and material in (kinds := dict(plan.material_kinds)):
        return kinds[material]
    words = set(material.lower().split("_"))
    return "heavy" if words & _HEAVY else "light" if words & _LIGHT else None


def published(
    light_db: tuple[float, float], heavy_db: tuple[float, float], note: str, **parameters: float
) -> Estimate:
    """Each wall loss is given at 2.4 GHz, then at 5 GHz, which serves 6 GHz too."""
    return Estimate(
        {
            **{"light_wall_2g4_db": light_db[0], "light_wall_5g_db": light_db[1]},
            **{"heavy_wall_2g4_db": heavy_db[0], "heavy_wall_5g_db": heavy_db[1]},
            "floor_db": FLOOR_DB,
            **parameters,
        },
        {"other materials": "name it light or heavy, or say which it is under [materials] in the floor plan"},
        notes=(note,),
    )


def published_wall_db(parameters: Mapping[str, float], kind: str | None, points: Points) -> Floats:
    """NaN for a material of no known kind, and for parameters that were fitted."""
    low_db, high_db = (parameters.get(f"{kind}_wall_{band}_db", np.nan) for band in ("2g4", "5g"))
    return np.where(points.frequency_mhz < 3000, low_db, high_db)
