// Which part of the plan the canvas shows.
import { element } from "../dom.js";
import { xy } from "../geometry.js";
import { onFloor, repaint, state } from "../state.js";

const MARGIN = { side: 28, top: 112, bottom: 84 }; // clear of what floats over the map
const BLANK = { left: 0, right: 40, bottom: 0, top: 24 };

export const canvas = /** @type {HTMLCanvasElement} */ (element("map"));
export const view = { scale: 20, left: 0, top: 0, moved: false };

/** @type {(at: Xy) => Xy} */
export const toScreen = ([x, y]) => [(x - view.left) * view.scale, (view.top - y) * view.scale];

/** @type {(pixel: Xy) => Xy} */
export const toPlan = ([x, y]) => [view.left + x / view.scale, view.top - y / view.scale];

/** @param {number} pixels */
export const metres = (pixels) => pixels / view.scale;

/** @param {Box} box */
function corners({ left, right, bottom, top }) {
  return /** @type {Xy[]} */ ([[left, bottom], [right, top]]);
}

function extent() {
  const { pictures, walls, outlines, aps, unscaled } = state.plan;
  let points = onFloor(pictures).flatMap(corners);
  if (!unscaled.includes(state.floor)) {
    points = points.concat(onFloor([...walls, ...outlines]).flatMap((line) => line.points_m));
    if (!points.length && !state.survey.exploring) points = corners(BLANK);
    if (state.survey.exploring && state.map?.floor === state.floor) {
      points = points.concat(state.map.raster?.area.flat() ?? []);
    }
    points = points.concat(onFloor([...aps, ...state.points]).map(xy).filter(([x]) => !Number.isNaN(x)));
  }
  if (!points.length) return BLANK;
  const [xs, ys] = [points.map(([x]) => x), points.map(([, y]) => y)];
  return { left: Math.min(...xs), right: Math.max(...xs), bottom: Math.min(...ys), top: Math.max(...ys) };
}

export function fit() {
  const { left, right, bottom, top } = extent();
  const width = Math.max(canvas.clientWidth - 2 * MARGIN.side, 50);
  const height = Math.max(canvas.clientHeight - MARGIN.top - MARGIN.bottom, 50);
  view.scale = Math.min(width / Math.max(right - left, 2), height / Math.max(top - bottom, 2));
  view.left = (left + right) / 2 - metres(MARGIN.side + width / 2);
  view.top = (bottom + top) / 2 + metres(MARGIN.top + height / 2);
  view.moved = false;
  repaint();
}

/**
 * @param {number} dx pixels
 * @param {number} dy
 */
export function pan(dx, dy) {
  view.left -= metres(dx);
  view.top += metres(dy);
  view.moved = true;
  repaint();
}

/**
 * @param {number} factor
 * @param {Xy} about the pixel that stays still
 */
export function zoom(factor, about = [canvas.clientWidth / 2, canvas.clientHeight / 2]) {
  const still = toPlan(about);
  view.scale = Math.min(Math.max(view.scale * factor, 0.05), 2000);
  const [x, y] = toScreen(still);
  pan(about[0] - x, about[1] - y);
}

/**
 * Pans just enough to bring a point into view.
 * @param {Xy} at
 */
export function reveal(at) {
  const [x, y] = toScreen(at);
  const dx = Math.min(Math.max(x, MARGIN.side), canvas.clientWidth - MARGIN.side) - x;
  const dy = Math.min(Math.max(y, MARGIN.top), canvas.clientHeight - MARGIN.bottom) - y;
  if (Math.abs(dx) + Math.abs(dy) > 1) pan(dx, dy);
}
