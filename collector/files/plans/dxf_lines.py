"""The straight lines of a DXF drawing by layer, with blocks put in place and curves cut into chords."""

import io
import logging
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from ezdxf import recover
from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.path import make_path

from collector.errors import InputError
from collector.files.packed import MEGABYTE
from fitting.statistics.arrays import Floats

MAX_DXF_BYTES = 64 * MEGABYTE
MAX_LINES = 2_000_000  # counting every copy of a block
_MAX_DEPTH = 16
_CHORD_DEG = 15
_PATHS = ("LWPOLYLINE", "POLYLINE", "SPLINE", "ELLIPSE", "SOLID", "TRACE")
_INHERITS = "0"  # what a block has on this layer is on the layer that it is inserted on

_ByLayer = dict[str, Floats]  # each of shape (lines, 2 ends, x and y)


@dataclass(frozen=True)
class DrawnLines:
    lines: _ByLayer
    hidden: frozenset[str]  # the layers that are off or frozen
    unit: int


def read_lines(content: bytes, name: str) -> DrawnLines:
    if len(content) > MAX_DXF_BYTES:
        raise InputError(
            f"{name} is over the limit of {MAX_DXF_BYTES // MEGABYTE} MB. Export only the layers with walls."
        )
    logging.getLogger("ezdxf").setLevel(logging.CRITICAL)  # it would print each repair
    try:
        if content.startswith(b"AutoCAD Binary"):
            document = Drawing.load(binary_tags_loader(content))
        elif b"EOF" not in content[-4096:].split():
            raise InputError(f"{name}: the DXF is cut short, so walls may be missing. Copy it again.")
        else:
            lines = map(bytes.rstrip, content.removeprefix(b"\xef\xbb\xbf").splitlines())
            document = recover.read(io.BytesIO(b"\n".join([*lines, b""])))[0]
        with np.errstate(all="ignore"):
            found = _Walk(name).lines(document.modelspace(), 0)
        hidden = {layer.dxf.name.lower() for layer in document.layers if layer.is_off() or layer.is_frozen()}
        # ezdxf supplies metres where a file has no header.
        unit = int(document.header.get("$INSUNITS", 0)) if b"$INSUNITS" in content else 0
    except InputError:
        raise
    except Exception as error:  # ezdxf raises all kinds for a damaged file
        raise InputError(f"{name}: the DXF is damaged ({error!s:.200}). Export it again.") from None
    if not all((np.abs(lines) < 1e12).all() for lines in found.values()):
        raise InputError(f"{name}: the DXF has a coordinate that is no number. Export it again.")
    kept = {layer: lines[(lines[:, 0] != lines[:, 1]).any(axis=1)] for layer, lines in found.items()}
    kept = {layer: lines for layer, lines in kept.items() if len(lines)}
    return DrawnLines(kept, frozenset(layer for layer in kept if layer.lower() in hidden), unit)


class _Walk:
    def __init__(self, name: str) -> None:
        self._name, self._count = name, 0
        self._blocks: dict[str, _ByLayer] = {}
        self._spellings: dict[str, str] = {}  # a layer's name has no letter case

    def lines(self, entities: Iterable[Any], depth: int) -> _ByLayer:
        if depth > _MAX_DEPTH:
            raise InputError(f"{self._name}: its blocks nest over {_MAX_DEPTH} deep. Explode them.")
        found: dict[str, list[Floats]] = {}
        for entity in entities:
            for layer, lines in self._of(entity, depth):
                self._spend(len(lines))
                layer = layer.encode(errors="replace").decode()
                found.setdefault(self._spellings.setdefault(layer.lower(), layer), []).append(lines)
        return {layer: np.concatenate(parts) for layer, parts in found.items()}

    def _spend(self, lines: int) -> None:
        self._count += lines
        if self._count > MAX_LINES:
            raise InputError(
                f"{self._name} is over the limit of {MAX_LINES:,} lines. Export only the layers with walls."
            )

    def _of(self, entity: Any, depth: int) -> Iterator[tuple[str, Floats]]:
        if entity.dxftype() == "INSERT":
            yield from self._inserted(entity, depth)
        elif entity.dxftype() == "MLINE":
            for part in entity.virtual_entities():
                yield from ((entity.dxf.layer, lines) for _, lines in self._of(part, depth))
        elif len(points := np.array([(point.x, point.y) for point in _points(entity)])) > 1:
            yield entity.dxf.layer, np.stack([points[:-1], points[1:]], axis=1)

    def _inserted(self, insert: Any, depth: int) -> Iterator[tuple[str, Floats]]:
        if (block := insert.block()) is None:
            return
        if block.name not in self._blocks:
            self._blocks[block.name] = self.lines(block, depth + 1)
        self._spend(20 * insert.mcount)  # placing a copy costs time, even of an empty block
        for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
            matrix = np.array(list(copy.matrix44())).reshape(4, 4)
            for layer, lines in self._blocks[block.name].items():
                yield (
                    insert.dxf.layer if layer == _INHERITS else layer,
                    lines @ matrix[:2, :2] + matrix[3, :2],
                )


def _points(entity: Any) -> list[Any]:
    kind = entity.dxftype()
    if kind == "LINE":
        return [entity.dxf.start, entity.dxf.end]
    if kind in ("ARC", "CIRCLE"):
        # In equal angles, so that the chords of a curved wall's two faces are parallel.
        start = entity.dxf.start_angle if kind == "ARC" else 0
        sweep = ((entity.dxf.end_angle - start) % 360 or 360) if kind == "ARC" else 360
        return list(entity.vertices(np.linspace(start, start + sweep, math.ceil(sweep / _CHORD_DEG) + 1)))
    if kind not in _PATHS or (kind == "POLYLINE" and not (entity.is_2d_polyline or entity.is_3d_polyline)):
        return []
    return list(make_path(entity).flattening(math.inf, segments=6))
