// The map's colours, smoothed between the cells and cut to the floor's area.
import { between } from "../geometry.js";
import { interpolate } from "../maps.js";
import { state } from "../state.js";
import { apColour, scaleOf, stepOf } from "./palette.js";
import { stroke, trace } from "./pen.js";
import { toScreen, view } from "./view.js";

const PIXELS = { still: 400_000, dragging: 80_000 };

/** @type {{raster: Raster, layer: Layer, image: HTMLCanvasElement, contour: Xy[][]} | undefined} */
let made;

/** @param {string} colour */
function packed(colour) {
  const bytes = [1, 3, 5].map((start) => parseInt(colour.slice(start, start + 2), 16));
  return new Uint32Array(Uint8Array.from([...bytes, 255]).buffer)[0];
}

/**
 * The AP that most of the four cells around a point have, weighted by nearness.
 * @type {(raster: Raster, column: number, row: number) => number}
 */
function servingAt({ serving, grid }, column, row) {
  const cell = Math.floor(row) * grid.columns + Math.floor(column);
  const a = serving[cell], b = serving[cell + 1];
  const c = serving[cell + grid.columns], d = serving[cell + grid.columns + 1];
  if (a === b && a === c && a === d) return a ?? -1;
  const u = column % 1, v = row % 1;
  const aps = [a, b, c, d];
  const weights = [(1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v];
  const votes = aps.map((ap) => weights.reduce((sum, weight, k) => sum + (aps[k] === ap ? weight : 0), 0));
  return aps[votes.indexOf(Math.max(...votes))] ?? -1;
}

/** @type {(raster: Raster, layer: Layer, neededDbm: number) => HTMLCanvasElement} */
function coloured(raster, layer, neededDbm) {
  const { grid } = raster;
  const zoom = Math.max(Math.floor(Math.sqrt(PIXELS[state.dragged ? "dragging" : "still"] / (grid.columns * grid.rows))), 1);
  const [width, height] = [(grid.columns - 1) * zoom, (grid.rows - 1) * zoom];
  const { values, ramp, cuts } = scaleOf(raster, layer, neededDbm);
  const numbers = Float32Array.from(values, (value) => value ?? NaN);
  const colours = (layer === "serving" ? raster.names.map((_, index) => apColour(index)) : ramp.colours).map(packed);
  const steps = new Int16Array(width * height);
  const pixels = new Uint32Array(width * height);
  const border = packed("#ffffff");
  for (let y = 0, pixel = 0; y < height; y += 1) {
    const row = (height - y - 0.5) / zoom;
    for (let x = 0; x < width; x += 1, pixel += 1) {
      const column = (x + 0.5) / zoom;
      if (layer === "serving") {
        const step = (steps[pixel] = servingAt(raster, column, row));
        const edge = x > 1 && y > 1 && (steps[pixel - 2] !== step || steps[pixel - 2 * width] !== step);
        pixels[pixel] = edge ? border : (colours[step] ?? 0);
      } else {
        const value = interpolate(numbers, grid, column, row);
        if (!Number.isNaN(value)) pixels[pixel] = colours[stepOf(cuts, value)];
      }
    }
  }
  const image = Object.assign(document.createElement("canvas"), { width, height });
  image.getContext("2d")?.putImageData(new ImageData(new Uint8ClampedArray(pixels.buffer), width), 0, 0);
  return image;
}

/**
 * Where the signal equals `level`, by marching squares.
 * @type {(raster: Raster, level: number) => Xy[][]}
 */
function contour({ grid, rssi_dbm }, level) {
  const lines = [];
  const weak = rssi_dbm.map((rssi) => (rssi ?? level) < level);
  for (let row = 0; row < grid.rows - 1; row += 1) {
    for (let column = 0; column < grid.columns - 1; column += 1) {
      const cell = row * grid.columns + column;
      const side = weak[cell];
      if (weak[cell + 1] === side && weak[cell + grid.columns] === side && weak[cell + grid.columns + 1] === side) continue;
      const square = [[column, row], [column + 1, row], [column + 1, row + 1], [column, row + 1]];
      const excess = square.map(([i, j]) => (rssi_dbm[j * grid.columns + i] ?? NaN) - level);
      if (excess.some(Number.isNaN)) continue;
      const at = square.map(([i, j]) => /** @type {Xy} */ ([grid.left + i * grid.step, grid.bottom + j * grid.step]));
      const cuts = excess.flatMap((here, k) => {
        const next = excess[(k + 1) % 4];
        return here < 0 === next < 0 ? [] : [between(at[k], at[(k + 1) % 4], here / (here - next))];
      });
      for (let k = 0; k < cuts.length; k += 2) lines.push([cuts[k], cuts[k + 1]]);
    }
  }
  return lines;
}

/** @type {(context: CanvasRenderingContext2D, raster: Raster) => void} */
export function paintHeat(context, raster) {
  const { layer } = state;
  if (made?.raster !== raster || made.layer !== layer) {
    const needed = state.map?.min_rssi_dbm ?? state.minRssi;
    const lines = layer === "signal" ? contour(raster, needed) : [];
    made = { raster, layer, image: coloured(raster, layer, needed), contour: lines };
  }
  const { left, bottom, step, columns, rows } = raster.grid;
  const [width, height] = [(columns - 1) * step, (rows - 1) * step];
  context.save();
  trace(context, raster.area);
  context.clip("evenodd");
  context.globalCompositeOperation = "multiply"; // the picture's lines show through
  context.drawImage(made.image, ...toScreen([left, bottom + height]), width * view.scale, height * view.scale);
  context.globalCompositeOperation = "source-over";
  stroke(context, made.contour, "#8a4500", 1.5);
  context.restore();
}
