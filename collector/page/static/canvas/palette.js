// Colours. Signal runs from orange, below what is needed, to blue: a pair that colour-blind eyes tell apart.

export const INK = "#16202e";
export const ACCENT = "#1d63c8";
export const PROPOSED = "#7b2fa8";

const SIGNAL = ["#d9711c", "#ee9a45", "#f8c182", "#fde3bf", "#dcebf7", "#b7d6ef", "#94c1e7", "#73abdd", "#5694d2"];
const RATE = ["#f7f3d9", "#e0efc3", "#bbe2bd", "#90d1c1", "#68bac8", "#5ba6cd", "#5c8fc9"];
const DOUBT = ["#f8f6fb", "#e9e3f3", "#d6cbe9", "#bfaddb", "#a78dcb", "#8f6db9"];
// Paul Tol's light scheme.
const APS = ["#77aadd", "#ee8866", "#eedd88", "#44bb99", "#ffaabb", "#99ddff", "#bbcc33", "#aaaa00", "#dddddd"];

/** @typedef {{colours: string[], edges: number[]}} Ramp One colour more than edges. */

/**
 * @param {number} neededDbm
 * @returns {Ramp}
 */
export const signalRamp = (neededDbm) => ({
  colours: SIGNAL,
  edges: [-15, -10, -5, 0, 5, 10, 15, 20].map((step) => neededDbm + step),
});

/**
 * Round, even steps that span the values.
 * @param {string[]} colours
 * @param {(number | null)[]} values
 * @returns {Ramp}
 */
function spanning(colours, values) {
  const known = values.filter((value) => value !== null);
  const [low, high] = [Math.min(...known), Math.max(...known)];
  const steps = [0.5, 1, 2, 3, 5, 10, 15, 20, 25, 50, 75, 100, 150, 200, 500];
  const step = steps.find((each) => (Math.floor(low / each) + colours.length) * each >= high) ?? 1000;
  return { colours, edges: colours.slice(1).map((_, index) => (Math.floor(low / step) + index + 1) * step) };
}

/**
 * The values that a layer shows, its legend, and the values at which its colour changes.
 * @param {Raster} raster
 * @param {Layer} layer
 * @param {number} neededDbm
 */
export function scaleOf(raster, layer, neededDbm) {
  if (layer === "rate") {
    // The rate goes in steps, so the signal is what is smoothed between cells.
    const ramp = spanning(RATE, raster.rates.map(([, mbps]) => mbps));
    const cuts = ramp.edges.map((edge) => raster.rates.find(([, mbps]) => mbps >= edge)?.[0] ?? Infinity);
    return { values: raster.rssi_dbm, ramp, cuts };
  }
  const ramp = layer === "doubt" ? spanning(DOUBT, raster.margin_db) : signalRamp(neededDbm);
  return { values: layer === "doubt" ? raster.margin_db : raster.rssi_dbm, ramp, cuts: ramp.edges };
}

/** @type {(edges: number[], value: number) => number} */
export function stepOf(edges, value) {
  let index = 0;
  while (index < edges.length && value >= edges[index]) index += 1;
  return index;
}

/** @type {(rssiDbm: number | null, neededDbm: number) => string} */
export const signalColour = (rssiDbm, neededDbm) =>
  rssiDbm === null ? "#fff" : SIGNAL[stepOf(signalRamp(neededDbm).edges, rssiDbm)];

/** @param {number} index */
export const apColour = (index) => APS[index % APS.length];

/** @type {Record<string, {thickness_m: number, colour: string, width: number}>} */
export const MATERIALS = {
  drywall: { thickness_m: 0.1, colour: "#4a5768", width: 1.75 },
  brick: { thickness_m: 0.2, colour: "#7a3b16", width: 3.5 },
  concrete: { thickness_m: 0.25, colour: INK, width: 4 },
  glass: { thickness_m: 0.02, colour: "#0c86a8", width: 2 },
  wood: { thickness_m: 0.05, colour: "#9a7420", width: 2 },
  metal: { thickness_m: 0.01, colour: "#4b2d73", width: 3 },
};
