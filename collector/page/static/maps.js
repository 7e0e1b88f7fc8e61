// Keeping the map up to date. One request is out at a time, and the next asks for the latest wish.
import { element } from "./dom.js";
import { post } from "./server.js";
import { set, state, watch } from "./state.js";

let asking = false;
let stale = false;

export const wish = () => ({
  floor: state.floor,
  band: state.band,
  ap: state.step === "coverage" ? state.onlyAp : null,
  min_rssi_dbm: state.minRssi,
  imagined: state.step === "coverage" ? state.imagined : [],
});

async function ask() {
  stale = true;
  element("map").ariaBusy = "true";
  if (asking) return;
  asking = true;
  while (stale) {
    stale = false;
    const map = await post("map", wish());
    if (map) set({ map });
    if (stale) continue;
    element("map").ariaBusy = "false";
    if (state.step === "measure") set((await post("advice", wish())) ?? {});
  }
  asking = false;
}

export function keepMapFresh() {
  // The old best spot may be the one that has just been measured.
  watch(["data", "band"], () => set({ advice: state.advice && { ...state.advice, place: null } }));
  watch(["data", "floor", "band", "onlyAp", "minRssi", "imagined", "step"], ask);
}

/**
 * The value at a fractional column and row, from the cells around it. NaN where one of them is unknown.
 * @param {ArrayLike<number | null>} values
 * @param {Grid} grid
 * @param {number} column
 * @param {number} row
 */
export function interpolate(values, { columns, rows }, column, row) {
  const i = Math.min(Math.floor(column), columns - 2);
  const j = Math.min(Math.floor(row), rows - 2);
  const u = column - i;
  const v = row - j;
  const cell = j * columns + i;
  const below = (values[cell] ?? NaN) * (1 - u) + (values[cell + 1] ?? NaN) * u;
  const above = (values[cell + columns] ?? NaN) * (1 - u) + (values[cell + columns + 1] ?? NaN) * u;
  return below * (1 - v) + above * v;
}

/**
 * What the map says at a point.
 * @param {Raster} raster
 * @param {Xy} at
 */
export function reading(raster, [x, y]) {
  const { grid } = raster;
  const [column, row] = [(x - grid.left) / grid.step, (y - grid.bottom) / grid.step];
  const cell = Math.round(row) * grid.columns + Math.round(column);
  const rssi = interpolate(raster.rssi_dbm, grid, column, row);
  return {
    rssi,
    margin: interpolate(raster.margin_db, grid, column, row),
    rate: raster.rates.findLast(([dbm]) => dbm <= rssi)?.[1] ?? 0,
    ap: raster.names[raster.serving[cell] ?? -1] ?? "",
  };
}
