// Drawing walls, doors and the floor's outline, and erasing them.
import { ACCENT } from "../canvas/palette.js";
import { disc, stroke, tag } from "../canvas/pen.js";
import { metres } from "../canvas/view.js";
import { input } from "../dom.js";
import { edit } from "../edits.js";
import { between, distance, nearest, nearestStretch, xy } from "../geometry.js";
import { onFloor, set, state } from "../state.js";
import { snapped } from "./snapping.js";

const REACH = 16; // pixels

/**
 * A tool that joins clicks into a line. A click on its last point ends it, and one on its first closes it.
 * @param {string} opening the first hint
 * @param {(points: Xy[], floor: number) => void} keep
 * @returns {Tool}
 */
function lineTool(opening, keep) {
  /** @param {Xy[]} points */
  function finish(points) {
    set({ marks: [] });
    if (points.length > 1) keep(points, state.floor);
  }
  return {
    hint: () => (state.marks.length ? "Click each corner. Enter ends the line; Shift turns snapping off." : opening),
    click(at, free) {
      const [point, { marks }] = [free ? at : snapped(at), state];
      if (marks.length && !distance(point, marks[marks.length - 1])) finish(marks);
      else if (marks.length > 2 && !distance(point, marks[0])) finish([...marks, point]);
      else set({ marks: [...marks, point] });
    },
    finish: () => finish(state.marks),
    paint(context) {
      const [next, last] = [state.cursor && snapped(state.cursor), state.marks.at(-1)];
      stroke(context, [next ? [...state.marks, next] : state.marks], ACCENT, 3);
      for (const point of next ? [...state.marks, next] : state.marks) disc(context, point, 5, "#fff", ACCENT, 2);
      if (next && last) tag(context, between(last, next, 0.5), `${distance(last, next).toFixed(1)} m`, -16, ACCENT, "#fff");
    },
  };
}

export const wall = lineTool("Click where a wall begins.", (points_m, floor) => {
  const drawn = { points_m, floor, name: "", material: input("material").value };
  const thickness_m = input("thickness").valueAsNumber || 0.1;
  edit(({ walls }) => ({ walls: [...walls, { ...drawn, thickness_m }] }));
});

export const outline = lineTool("Click around the floor. Maps and coverage keep inside this line.", (points_m, floor) =>
  edit(({ outlines }) => ({ outlines: [...outlines, { points_m, floor }] })),
);

/**
 * The stretch of wall that a door at this point would take.
 * @param {Xy | null} at
 */
function doorway(at) {
  const stretch = at && nearestStretch(onFloor(state.plan.walls), at, metres(REACH));
  if (!stretch) return null;
  const { a, b, share } = stretch;
  const half = Math.min((input("door-width").valueAsNumber || 0.9) / 2 / distance(a, b), 0.5);
  const middle = Math.min(Math.max(share, half), 1 - half);
  return [between(a, b, middle - half), between(a, b, middle + half)];
}

/** @type {Tool} */
export const door = {
  hint: () => "Click a wall where it has a door.",
  click(at) {
    const [points_m, material, floor] = [doorway(at), input("door-kind").value, state.floor];
    const thickness_m = material === "window" ? 0.02 : 0.04;
    if (points_m) edit(({ walls }) => ({ walls: [...walls, { points_m, floor, material, thickness_m, name: "" }] }));
  },
  paint(context) {
    const points = doorway(state.cursor);
    if (points) stroke(context, [points], ACCENT, 7);
  },
};

/**
 * What the eraser would take at a point: an AP, one stretch of a wall, or an outline.
 * @param {Xy} at
 * @returns {{shape: Xy[], without: (plan: Drawing) => Partial<Drawing>} | undefined}
 */
function erasable(at) {
  const { aps, walls, outlines } = state.plan;
  const reach = metres(REACH);
  const ap = nearest(onFloor(aps), (each) => distance(xy(each), at), reach);
  if (ap) return { shape: [xy(ap)], without: () => ({ aps: aps.filter((each) => each !== ap) }) };

  // A door lies on its wall, and is the one that is meant.
  const hit = nearestStretch(onFloor(walls), at, reach);
  const top = hit && onFloor(walls).findLast((each) => nearestStretch([each], hit.foot, 0.005));
  const stretch = top && nearestStretch([top], at, Infinity);
  if (stretch) {
    const { line, index, a, b } = stretch;
    const ends = [line.points_m.slice(0, index + 1), line.points_m.slice(index + 1)];
    const rest = ends.filter((points) => points.length > 1).map((points_m) => ({ ...line, points_m }));
    return { shape: [a, b], without: () => ({ walls: walls.flatMap((each) => (each === line ? rest : [each])) }) };
  }
  const ring = onFloor(outlines).find(({ points_m, floor }) =>
    nearestStretch([{ floor, points_m: [...points_m, points_m[0]] }], at, reach),
  );
  return ring && { shape: ring.points_m, without: () => ({ outlines: outlines.filter((each) => each !== ring) }) };
}

/** @type {Tool} */
export const erase = {
  hint: () => "Click a wall, a door, an outline or an AP to remove it.",
  click(at) {
    if (erasable(at)) edit((plan) => erasable(at)?.without(plan) ?? {});
  },
  paint(context) {
    const shape = (state.cursor && erasable(state.cursor)?.shape) ?? [];
    if (shape.length === 1) disc(context, shape[0], 22, null, "#e08a00", 4);
    else stroke(context, [shape], "#e08a00", 7);
  },
};
