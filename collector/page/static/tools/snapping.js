// Where a click lands while drawing: on a corner, on a wall, or square with the last point.
import { metres } from "../canvas/view.js";
import { between, distance, nearest, nearestStretch } from "../geometry.js";
import { onFloor, state } from "../state.js";

const REACH = 12; // pixels

/**
 * @param {Xy} at
 * @returns {Xy}
 */
export function snapped(at) {
  const reach = metres(REACH);
  const lines = onFloor([...state.plan.walls, ...state.plan.outlines]);
  const corners = [...lines.flatMap((line) => line.points_m), ...state.marks];
  const corner = nearest(corners, (each) => distance(each, at), reach);
  if (corner) return corner;

  // In line with the last point, or with the first, so that a room closes square.
  const guides = [...state.marks.slice(-1), ...state.marks.slice(0, 1)];
  const [x, y] = [0, 1].map((axis) => guides.find((guide) => Math.abs(guide[axis] - at[axis]) < reach)?.[axis]);
  const stretch = nearestStretch(lines, at, reach);
  if (!stretch) return [x ?? Number(at[0].toFixed(2)), y ?? Number(at[1].toFixed(2))];

  const { a, b, foot } = stretch;
  const shares = [((x ?? NaN) - a[0]) / (b[0] - a[0]), ((y ?? NaN) - a[1]) / (b[1] - a[1])];
  const square = shares.filter((share) => share >= 0 && share <= 1).map((share) => between(a, b, share));
  return nearest(square, (each) => distance(each, at), 2 * reach) ?? foot;
}
