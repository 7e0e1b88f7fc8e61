"""From an architect's lines to walls: the two faces of a wall become the one line between them."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fitting.errors import FitError
from fitting.floorplan.drawing import Xy
from fitting.statistics.arrays import Floats, Indices

MAX_THICKNESS_M = 0.6
MAX_LINES = 40_000
_MAX_NEIGHBOURS = 2_000_000
_SLACK_M = 0.01
_PARALLEL = np.sin(np.radians(3))
_ONE_AXIS = np.cos(np.radians(10))


@dataclass
class _Piece:
    ends: Floats
    thickness_m: float
    line: int

    @property
    def length_m(self) -> float:
        return float(np.linalg.norm(self.ends[1] - self.ends[0]))


@dataclass(frozen=True)
class CentreLine:
    ends_m: tuple[Xy, Xy]
    thickness_m: float  # 0 for a wall that was drawn as one line
    line: int  # the first of the drawn lines that it is made of


def centre_lines(lines_m: Floats, where: str) -> list[CentreLine]:
    """`lines_m` has the shape (lines, 2 ends, x and y)."""
    first = np.sort(np.unique(lines_m.reshape(-1, 4), axis=0, return_index=True)[1])
    first = first[_lengths(lines_m[first]) > _SLACK_M / 10]
    if len(first) > MAX_LINES:
        raise FitError(
            f"{where} has more than {MAX_LINES:,} lines on its layers of walls. Choose fewer layers."
        )
    if not len(first):
        return []
    lines = lines_m[first]
    pieces = [piece for group in _side_by_side(lines, where) for piece in _swept(lines, group)]
    # What is thicker than it is long lies between the two ends of a short wall.
    pieces = [piece for piece in pieces if piece.length_m > piece.thickness_m]
    if any(piece.thickness_m for piece in pieces):
        pieces = _joined(_without_stubs(pieces, where), where)
    return [
        CentreLine(((x0, y0), (x1, y1)), piece.thickness_m, int(first[piece.line]))
        for piece in pieces
        for x0, y0, x1, y1 in [piece.ends.ravel().tolist()]
    ]


def _lengths(lines: Floats) -> Floats:
    return np.asarray(np.linalg.norm(lines[:, 1] - lines[:, 0], axis=1))


def _directions(lines: Floats) -> Floats:
    return np.asarray((lines[:, 1] - lines[:, 0]) / _lengths(lines)[:, None])


def _cross(a: Floats, b: Floats) -> Floats:
    return np.asarray(a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0])


def _near(shapes: object, lines: Floats, within_m: float, where: str) -> tuple[Indices, Indices]:
    """Each pair of a shape and a line that come so close."""
    tree, pairs, count = shapely.STRtree(np.asarray(shapely.linestrings(lines))), [], 0
    for start in range(0, len(asked := np.asarray(shapes)), 256):
        pairs.append(tree.query(asked[start : start + 256], "dwithin", within_m) + np.array([[start], [0]]))
        if (count := count + pairs[-1].shape[1]) > _MAX_NEIGHBOURS:
            raise FitError(f"{where}: its lines are too dense to be walls. Check its unit and its layers.")
    shape, line = np.concatenate(pairs, axis=1)
    return shape, line


def _side_by_side(lines: Floats, where: str) -> Iterator[Indices]:
    """Groups of parallel lines that run beside each other, each with its longest first."""
    one, other = _near(shapely.linestrings(lines), lines, MAX_THICKNESS_M + _SLACK_M, where)
    direction, length = _directions(lines), _lengths(lines)
    along = np.einsum("nek,nk->ne", lines[other] - lines[one, :1], direction[one])
    shared_m = np.minimum(along.max(axis=1), length[one]) - np.maximum(along.min(axis=1), 0)
    beside = (np.abs(_cross(direction[one], direction[other])) < _PARALLEL) & (shared_m > _SLACK_M)
    graph = coo_array((np.ones(beside.sum()), (one[beside], other[beside])), (len(lines), len(lines)))
    label = connected_components(graph, directed=False)[1]
    order = np.lexsort((-length, label))
    for group in np.split(order, np.flatnonzero(np.diff(label[order])) + 1):
        while len(group):  # round a curve, neighbours are parallel and the whole is not
            straight = np.abs(direction[group] @ direction[group[0]]) > _ONE_AXIS
            yield group[straight]
            group = group[~straight]


def _swept(lines: Floats, group: Indices) -> list[_Piece]:
    """Stretch by stretch along the group, the lines within one wall's thickness become one."""
    if len(group) == 1:
        return [_Piece(lines[group[0]].copy(), 0.0, int(group[0]))]
    origin, (x, y) = lines[group[0], 0], _directions(lines[group[:1]])[0]
    axes = np.array([[x, y], [-y, x]])
    along, across = np.moveaxis((lines[group] - origin) @ axes.T, 2, 0)
    low, high = along.min(axis=1), along.max(axis=1)
    slope = (across[:, 1] - across[:, 0]) / (along[:, 1] - along[:, 0])
    stops = np.unique(along)
    stops = stops[np.diff(stops, prepend=-np.inf) > _SLACK_M / 10]
    pieces: list[_Piece] = []
    running: list[_Piece] = []
    for span in map(np.array, pairwise(stops)):
        here = np.flatnonzero((low < span.mean()) & (high > span.mean()))
        offsets = across[here, :1] + slope[here, None] * (span - along[here, :1])
        order = np.argsort(offsets.mean(axis=1))
        middles, before, running = offsets[order].mean(axis=1), running, []
        start = 0
        while start < len(order):
            end = int(np.searchsorted(middles, middles[start] + MAX_THICKNESS_M + _SLACK_M))
            ends = np.column_stack([span, offsets[order[[start, end - 1]]].mean(axis=0)]) @ axes + origin
            thickness_m = float(middles[end - 1] - middles[start])
            piece = _Piece(
                ends, thickness_m * (thickness_m > _SLACK_M), int(group[here[order[start:end]]].min())
            )
            if earlier := next((each for each in before if _continues(each, piece)), None):
                earlier.ends[1], piece = ends[1], earlier
            else:
                pieces.append(piece)
            running.append(piece)
            start = end
    return pieces


def _continues(earlier: _Piece, piece: _Piece) -> bool:
    near = np.abs(earlier.ends[1] - piece.ends[0]).max() < _SLACK_M / 2
    return bool(
        near and earlier.line == piece.line and abs(earlier.thickness_m - piece.thickness_m) < _SLACK_M
    )


def _without_stubs(pieces: list[_Piece], where: str) -> list[_Piece]:
    """A wall's end, and the bit of its outer face that runs past a corner or a junction, are no walls."""
    thick = [piece for piece in pieces if piece.thickness_m]
    lines = np.array([piece.ends for piece in thick])
    middles = shapely.points([piece.ends.mean(axis=0) for piece in pieces])
    stub, wall = _near(middles, lines, MAX_THICKNESS_M, where)
    length_m = np.array([piece.length_m for piece in pieces])[stub]
    thickness_m = np.array([piece.thickness_m for piece in thick])[wall]
    apart_m = shapely.distance(np.asarray(middles)[stub], np.asarray(shapely.linestrings(lines))[wall])
    close = apart_m <= np.hypot(1, 0.5) * np.maximum(length_m, thickness_m)  # as far as a corner's tip
    # A stub is about as long as some wall there is thick. A short partition is longer.
    thickest_m = np.zeros(len(pieces))
    np.maximum.at(thickest_m, stub, thickness_m)
    stubs = set(stub[close & (length_m <= 1.5 * thickest_m[stub] + _SLACK_M)].tolist())
    return [piece for n, piece in enumerate(pieces) if piece.thickness_m or n not in stubs]


def _joined(pieces: list[_Piece], where: str) -> list[_Piece]:
    """A wall that ends at another's face is carried on to its centre line, so that no ray slips between."""
    lines = np.array([piece.ends for piece in pieces])
    thickness_m = np.array([piece.thickness_m for piece in pieces])
    direction, length = _directions(lines), _lengths(lines)
    tips = lines.reshape(-1, 2)
    tip, other = _near(shapely.points(tips), lines, MAX_THICKNESS_M, where)
    sine = _cross(direction[tip // 2], direction[other])
    tip, other, sine = (each[np.abs(sine) > _PARALLEL] for each in (tip, other, sine))
    own, apart = tip // 2, lines[other, 0] - tips[tip]
    move_m, on_other_m = _cross(apart, direction[other]) / sine, _cross(apart, direction[own]) / sine
    reach_m = (thickness_m[own] + thickness_m[other]) / 2 / np.maximum(np.abs(sine), 0.5) + _SLACK_M
    meets = (np.abs(move_m) <= reach_m) & (on_other_m >= -reach_m) & (on_other_m <= length[other] + reach_m)
    outward = np.where(tip % 2, move_m, -move_m)
    meets &= (outward > -length[own] / 3) & (thickness_m[own] + thickness_m[other] > 0)
    for n in np.flatnonzero(meets)[np.argsort(-np.abs(move_m[meets]))]:  # the nearest has the last word
        pieces[own[n]].ends[tip[n] % 2] = tips[tip[n]] + move_m[n] * direction[own[n]]
    return pieces
