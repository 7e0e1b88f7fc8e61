// Measuring where the surveyor stands, and moving a point that was clicked in the wrong place.
import { metres } from "../canvas/view.js";
import { distance, inside, nearest, place, xy } from "../geometry.js";
import { reading } from "../maps.js";
import { clearNotices } from "../notices.js";
import { change } from "../server.js";
import { onFloor, pickTool, pointNamed, readingAt, set, shownRaster, state } from "../state.js";

/** @param {Xy} at */
export const pointAt = (at) => nearest(onFloor(state.points), (point) => distance(xy(point), at), metres(16));

/** What the map said of the place being measured, before it was. */
let expected = { at: /** @type {Xy} */ ([NaN, NaN]), band: /** @type {string | null} */ (null), rssi: NaN, margin: NaN };

/**
 * A warning if a reading is far from that: the click may have been in the wrong room, or on the wrong floor.
 * @param {Point} point
 */
export function surprise(point) {
  const off = (readingAt(point) ?? NaN) - expected.rssi;
  const comparable = !state.activity && expected.band === state.map?.band && distance(xy(point), expected.at) < 0.01;
  if (!comparable || !(Math.abs(off) > 2 * expected.margin)) return [];
  const how = `${Math.round(Math.abs(off))} dB ${off > 0 ? "stronger" : "weaker"}`;
  return [`This is ${how} than the map expected. Is the point where you stand, and on the right floor?`];
}

/** @param {{place: Place} | {location: string, redo: boolean}} target */
export function start(target) {
  if (state.activity) return;
  clearNotices();
  const [raster, at] = [shownRaster(), "place" in target && xy(target.place)];
  if (raster && at && inside(at, raster.area)) expected = { at, band: state.map?.band ?? null, ...reading(raster, at) };
  set({ selected: null });
  change("measure", target);
}

/** With no cross on the plan: the selected point if it lacks runs, the next one planned, or the best spot. */
export function nextTarget() {
  const lacking = [pointNamed(state.selected), ...state.points.filter((point) => point.state === "to_do")];
  const planned = lacking.find((point) => point?.missing && !point.excluded);
  if (planned) return { label: planned.location, target: { location: planned.location, redo: false } };
  const best = state.advice?.place;
  return best?.floor === state.floor ? { label: "at best spot", target: { place: best } } : null;
}

/** The space bar and the big button: at the cross, if it is on the plan. */
export function measureNow() {
  const point = state.cursor && pointAt(state.cursor);
  const next = nextTarget();
  if (point?.missing) start({ location: point.location, redo: false });
  else if (state.cursor) measure.click?.(state.cursor, false);
  else if (next) start(next.target);
}

/** @type {(location: string, at: Xy) => Promise<void>} */
async function moveTo(location, at) {
  await change("point", { location, place: place(at, state.floor) });
  pickTool("measure");
}

/** @type {Tool} */
export const measure = {
  hint() {
    if (state.activity) return state.activity.kind === "measuring" ? "Stand still…" : "";
    return "Click where you stand, or point there and press the space bar.";
  },
  click(at) {
    const point = pointAt(at);
    if (point) set({ selected: point.location });
    else if (state.selected) set({ selected: null });
    else start({ place: place(at, state.floor) });
  },
  grab(from) {
    // Only a selected point, so that panning across a crowded plan never moves one.
    const location = pointAt(from)?.location;
    if (location !== state.selected || state.activity) return null;
    return { move: (at) => set({ dragged: at }), drop: (at) => moveTo(location, at) };
  },
};

/** @type {Tool} */
export const move = {
  hint: () => "Click where this point was really measured, on any floor.",
  click(at) {
    if (state.selected) moveTo(state.selected, at);
    else pickTool("measure");
  },
};
