// Lines, discs and labels, at places on the plan and in sizes of the screen.
import { INK } from "./palette.js";
import { toScreen } from "./view.js";

/** @typedef {CanvasRenderingContext2D} Context */

export const FONT = getComputedStyle(document.documentElement).fontFamily;

/** @type {(context: Context, lines: Xy[][]) => void} */
export function trace(context, lines) {
  context.beginPath();
  for (const points of lines) {
    points.forEach((point, index) => context[index ? "lineTo" : "moveTo"](...toScreen(point)));
  }
}

/** @type {(context: Context, lines: Xy[][], colour: string, width: number, dash?: number[]) => void} */
export function stroke(context, lines, colour, width, dash = []) {
  trace(context, lines);
  Object.assign(context, { strokeStyle: colour, lineWidth: width, lineJoin: "round" });
  context.setLineDash(dash);
  context.stroke();
  context.setLineDash([]);
}

/**
 * @type {(context: Context, at: Xy, radius: number, fill: string | null, edge: string, width?: number,
 *   dash?: number[]) => void}
 */
export function disc(context, at, radius, fill, edge, width = 1.5, dash = []) {
  context.beginPath();
  context.arc(...toScreen(at), radius, 0, 2 * Math.PI);
  if (fill) {
    context.fillStyle = fill;
    context.fill();
  }
  Object.assign(context, { strokeStyle: edge, lineWidth: width });
  context.setLineDash(dash);
  context.stroke();
  context.setLineDash([]);
}

/** @type {(context: Context, at: Xy, text: string, size?: number, colour?: string) => void} */
export function letter(context, at, text, size = 11, colour = INK) {
  const [x, y] = toScreen(at);
  Object.assign(context, { font: `600 ${size}px ${FONT}`, textAlign: "center", textBaseline: "middle" });
  context.fillStyle = colour;
  context.fillText(text, x, y + 0.5);
}

/**
 * Text on a pill, so many pixels below a place.
 * @type {(context: Context, at: Xy, text: string, below: number, fill?: string, colour?: string) => void}
 */
export function tag(context, at, text, below, fill = "#ffffffe6", colour = INK) {
  const [x, y] = toScreen(at);
  const shown = text.length > 24 ? `${text.slice(0, 11)}…${text.slice(-11)}` : text;
  Object.assign(context, { font: `600 11px ${FONT}`, textAlign: "center", textBaseline: "middle" });
  const width = context.measureText(shown).width + 12;
  context.beginPath();
  context.roundRect(x - width / 2, y + below - 9, width, 18, 9);
  context.fillStyle = fill;
  context.fill();
  context.fillStyle = colour;
  context.fillText(shown, x, y + below + 0.5);
}
