"""An architect's DXF drawing. The walls are the lines on some of its layers."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from collector.errors import InputError
from collector.files.plans.assembly import Assembly, material_name, some
from collector.files.plans.definition import ImportedPlan, PlanFile, PlanFormat
from collector.files.plans.pictures import PROVISIONAL_WIDTH_M

if TYPE_CHECKING:
    from fitting.statistics.arrays import Floats

_BINARY = b"AutoCAD Binary DXF"
_TEXT = re.compile(r"\s*(999\n.*\n\s*)*0\s*\nSECTION\s*\n")
# By $INSUNITS.
_UNITS_M = {1: 0.0254, 2: 0.3048, 4: 0.001, 5: 0.01, 6: 1.0, 7: 1000.0, 10: 0.9144, 14: 0.1, 21: 1200 / 3937}
_WALL_WORDS = re.compile(
    r"wall|w[aä]e?nd|mauer|(?<![a-z])(murs?|mur[oi]s?|muur|muren)(?![a-z])|cloison|pared|paret[ei]|tabique|"
    r"v[aä]gg|[sś]cian|duvar|стен|墙|壁|벽"
)
_NOT_WALL_WORDS = re.compile(
    r"hatch|patt|text|anno|dims?(?![a-z])|dimension|iden|note|label|tag|demo|furn|light|outlet|cabinet"
)
_MATERIALS = (
    *("drywall", "plasterboard", "plaster", "gypsum", "partition", "concrete", "brick", "masonry"),
    *("stone", "block", "steel", "metal", "glass", "wood"),
)
_WALLS_BY_THEMSELVES = _MATERIALS[:8]
_HEAVY_FROM_M = 0.18


def _read(file: PlanFile) -> ImportedPlan:
    import numpy as np

    from collector.files.plans.dxf_lines import read_lines
    from fitting.floorplan.faces import centre_lines

    drawing, plan = read_lines(file.content, file.name), Assembly(file.name)
    counts = {layer: len(lines) for layer, lines in drawing.lines.items()}
    if not counts:
        raise InputError(f"{file.name} has no lines in its model space. Export the floor's plan view again.")
    if file.layers is None:
        layers = _guessed_layers([layer for layer in counts if layer not in drawing.hidden] or list(counts))
        if others := [layer for layer in counts if layer not in layers]:
            taken = f"walls are read from the layers {some(list(layers))}" if layers else "no walls are read"
            plan.warn(f"{taken}. Left out: {some(others)}. To choose, list the layers under [[drawings]].")
    else:
        layers = _chosen_layers(file.layers, counts, file.name)
    if not layers:
        return replace(plan.finished(), layers=counts)

    lines = np.concatenate([drawing.lines[layer] for layer in layers])
    m_per_unit = file.m_per_unit or _scale(lines, drawing.unit, plan)
    scale = m_per_unit or PROVISIONAL_WIDTH_M / _span(lines)
    materials = np.repeat(list(layers.values()), [counts[layer] for layer in layers])
    for wall in centre_lines(lines * scale, file.name):
        material = str(materials[wall.line])
        if not material and wall.thickness_m:
            material = "heavy_wall" if wall.thickness_m >= _HEAVY_FROM_M else "light_wall"
            plan.warn(f"a wall of no named material is taken as heavy from {_HEAVY_FROM_M:g} m thick.")
        plan.add_wall(wall.ends_m, material or "wall", wall.thickness_m, None, 0)
    return replace(plan.finished(scaled=m_per_unit is not None), layers=counts)


def _guessed_layers(names: list[str]) -> dict[str, str]:
    """Each with its material, or "" if its name gives none."""
    layers = {}
    for name in names:
        lower = name.lower()
        material = next((each for each in _MATERIALS if each in lower), "")
        of_walls = _WALL_WORDS.search(lower) or (
            material in _WALLS_BY_THEMSELVES and not re.search("slab|floor|ceil|beam|pav", lower)
        )
        if len(names) == 1 or (of_walls and not _NOT_WALL_WORDS.search(lower.replace("lightw", ""))):
            layers[name] = material
    return layers


def _chosen_layers(chosen: Mapping[str, str], counts: Mapping[str, int], name: str) -> dict[str, str]:
    spelt = {layer.lower(): layer for layer in counts}
    for layer in chosen:
        if layer.lower() not in spelt:
            raise InputError(
                f"{name} has no lines on a layer {layer!r}. Its layers are {some([*counts], 40)}."
            )
    return {spelt[layer.lower()]: material and material_name(material) for layer, material in chosen.items()}


def _span(lines: "Floats") -> float:
    return float((lines.max(axis=(0, 1)) - lines.min(axis=(0, 1))).max())


def _scale(lines: "Floats", unit: int, plan: Assembly) -> float | None:
    span = _span(lines)
    cure = "If that is wrong, give m_per_unit under [[drawings]]."
    if unit in _UNITS_M:
        if not 2 <= span * _UNITS_M[unit] <= 1000:
            plan.warn(f"by its own unit the walls span {span * _UNITS_M[unit]:,.4g} m. {cure}")
        return _UNITS_M[unit]
    # Between these a building could as well be in centimetres or inches.
    for word, scale, low, high in (("metres", 1.0, 2, 300), ("millimetres", 0.001, 5_000, 1_000_000)):
        if low <= span <= high:
            plan.warn(
                f"it names no unit. In {word}, as it is read, the walls span {span * scale:.4g} m. {cure}"
            )
            return scale
    return None


FORMAT = PlanFormat(
    "a DXF drawing",
    lambda file: file.content.startswith(_BINARY) or _TEXT.match(file.head),
    _read,
    takes=("layers", "m_per_unit"),
)
