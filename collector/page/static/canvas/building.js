// The grid, the plan's picture and the walls.
import { address } from "../server.js";
import { onFloor, repaint, state } from "../state.js";
import { ACCENT, INK, MATERIALS } from "./palette.js";
import { FONT, stroke, trace } from "./pen.js";
import { canvas, metres, toPlan, toScreen, view } from "./view.js";

/** @typedef {CanvasRenderingContext2D} Context */

/** @type {Map<string, HTMLImageElement>} */
const images = new Map();
/** @type {WeakMap<HTMLImageElement, HTMLCanvasElement>} */
const fadedImages = new WeakMap();
const MOST_FADED_PX = 3000;
/** @type {Record<string, string>} */
const INSERTS = { door: "#9a7420", window: "#0c86a8", opening: "#8793a3" };

/** The roundest length that takes at least so many pixels. @param {number} pixels */
function roundLength(pixels) {
  const power = 10 ** Math.floor(Math.log10(metres(pixels)));
  return power * ([1, 2, 5].find((factor) => factor * power >= metres(pixels)) ?? 10);
}

/** @param {Context} context */
export function paintGround(context) {
  const step = roundLength(18);
  const [[left, top], [right, bottom]] = [toPlan([0, 0]), toPlan([canvas.clientWidth, canvas.clientHeight])];
  /** @type {Xy[][][]} */
  const [thin, thick] = [[], []];
  for (let k = Math.ceil(left / step); k * step < right; k += 1) {
    (k % 5 ? thin : thick).push([[k * step, bottom], [k * step, top]]);
  }
  for (let k = Math.ceil(bottom / step); k * step < top; k += 1) {
    (k % 5 ? thin : thick).push([[left, k * step], [right, k * step]]);
  }
  stroke(context, thin, "#e9edf2", 1);
  stroke(context, thick, "#dce2ea", 1);
}

/** @type {(context: Context, rings: Xy[][]) => void} */
export function paintFloor(context, rings) {
  trace(context, rings);
  context.fillStyle = "#fff";
  context.fill("evenodd");
}

/**
 * A pale, grey copy to go under a map, whose colours the picture's own would falsify.
 * @param {HTMLImageElement} image
 */
function faded(image) {
  let copy = fadedImages.get(image);
  if (!copy) {
    const shrink = Math.min(MOST_FADED_PX / Math.max(image.naturalWidth, image.naturalHeight), 1);
    const [width, height] = [image.naturalWidth, image.naturalHeight].map((size) => Math.ceil(size * shrink));
    fadedImages.set(image, (copy = Object.assign(document.createElement("canvas"), { width, height })));
    const context = /** @type {Context} */ (copy.getContext("2d"));
    // The brightness turns a photo's grey paper white.
    Object.assign(context, { filter: "grayscale(1) brightness(1.3)", globalAlpha: 0.6, imageSmoothingQuality: "high" });
    context.drawImage(image, 0, 0, width, height);
  }
  return copy;
}

/** @type {(context: Context, underMap: boolean) => void} */
export function paintPictures(context, underMap) {
  for (const { stamp, left, right, bottom, top } of onFloor(state.plan.pictures)) {
    const image = images.get(stamp) ?? Object.assign(new Image(), { src: address(`picture/${stamp}`), onload: repaint });
    images.set(stamp, image);
    if (!image.naturalWidth) continue;
    const [width, height] = [(right - left) * view.scale, (top - bottom) * view.scale];
    context.imageSmoothingQuality = "medium";
    context.drawImage(underMap ? faded(image) : image, ...toScreen([left, top]), width, height);
    context.imageSmoothingQuality = "low";
  }
}

/** @param {Context} context */
export function paintWalls(context) {
  if (state.step === "setup") {
    const rings = onFloor(state.plan.outlines).map(({ points_m }) => [...points_m, points_m[0]]);
    stroke(context, rings, ACCENT, 2, [8, 5]);
  }
  for (const { material, points_m } of onFloor(state.plan.walls)) {
    if (Object.hasOwn(INSERTS, material)) {
      stroke(context, [points_m], "#fff", 5);
      stroke(context, [points_m], INSERTS[material], material === "opening" ? 1 : 2.5, [3, 2]);
    } else {
      const { colour, width } = Object.hasOwn(MATERIALS, material) ? MATERIALS[material] : MATERIALS.drywall;
      stroke(context, [points_m], colour, width);
    }
  }
}

/** @param {Context} context */
export function paintScaleBar(context) {
  const length = roundLength(50);
  const [x, y] = [canvas.clientWidth - 176, canvas.clientHeight - 24];
  const start = x - length * view.scale;
  /** @type {Xy[]} */
  const bar = [[start, y - 6], [start, y], [x, y], [x, y - 6]];
  stroke(context, [bar.map(toPlan)], INK, 1.5);
  Object.assign(context, { font: `12px ${FONT}`, textAlign: "center", textBaseline: "bottom", fillStyle: INK });
  context.fillText(`${Number(length.toPrecision(1))} m`, (start + x) / 2, y - 4);
}
