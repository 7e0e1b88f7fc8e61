// Points, APs, the next spot and the cross.
import { signed } from "../dom.js";
import { distance, xy } from "../geometry.js";
import { onFloor, readingAt, shownRaster, state } from "../state.js";
import { ACCENT, INK, PROPOSED, apColour, signalColour } from "./palette.js";
import { disc, letter, stroke, tag } from "./pen.js";
import { canvas, metres, toScreen, view } from "./view.js";

/** @typedef {CanvasRenderingContext2D} Context */

const RADIUS = 14;
const MOST_NAMES = 12;
const VENDOR = /^([0-9a-f]{2}:){3}(?=([0-9a-f]{2}:){2}[0-9a-f]{2}$)/; // the first half of a BSSID

/** The APs that the plan places, then those that the fit has located. */
export function knownAps() {
  const placed = state.plan.aps.map((ap) => ({ ...ap, radius_m: /** @type {number | null} */ (null) }));
  const others = (state.map?.aps ?? []).filter((ap) => ap.radius_m !== null || state.survey.exploring);
  return [...placed, ...others.filter((ap) => !placed.some((each) => each.ap === ap.ap))];
}

/** @type {(context: Context, point: Point, at: Xy, large: boolean) => void} */
function paintPoint(context, point, at, large) {
  const radius = large ? RADIUS : 4.5;
  const rssi = point.excluded ? null : readingAt(point);
  const fill = signalColour(rssi, state.minRssi);
  if (large) disc(context, at, radius + 1.5, null, "#fff", 2);
  disc(context, at, radius, fill, point.excluded ? "#8793a3" : INK, 1.25, point.state === "to_do" ? [3, 3] : []);
  const short = point.location.length <= 3 ? point.location : "";
  const signs = { heard: rssi === null ? "∅" : signed(rssi), silent: "∅", failed: "!", to_do: short };
  if (large) letter(context, at, point.excluded ? "×" : signs[point.state], rssi === null && !point.missing ? 14 : 10);
}

/** A point is drawn large, with its reading, where there is room. @param {Context} context */
export function paintPoints(context) {
  const points = onFloor(state.points).filter((point) => point.x_m !== null);
  const room = metres(2 * RADIUS + 2);
  const roomy = state.step === "measure" && state.tool !== "walk" && points.length <= 200;
  // Where dots would hide the map, or their colours be taken for its own.
  const specks = state.step === "coverage" && (points.length > 100 || state.layer !== "signal");
  for (const point of points) {
    const at = xy(point);
    const plain = specks && !point.warnings.length;
    const crowded = () => points.some((other) => other !== point && distance(xy(other), at) < room);
    if (plain) disc(context, at, 1, INK, "#16202e55", 1);
    else if (point.location !== state.selected) paintPoint(context, point, at, roomy && !crowded());
    if (point.location === state.activity?.location) {
      const beat = (performance.now() % 1200) / 1200;
      disc(context, at, RADIUS + 2 + 20 * beat, null, `rgb(29 99 200 / ${1 - beat})`, 3);
    }
  }
  const selected = points.find((point) => point.location === state.selected);
  if (selected) {
    const at = state.dragged ?? xy(selected);
    disc(context, at, RADIUS + 5, null, ACCENT, 3);
    paintPoint(context, selected, at, true);
    tag(context, at, selected.location, 32, ACCENT, "#fff");
  }
}

/** @type {(context: Context, at: Xy, fill: string, ink: string) => void} */
function paintAp(context, at, fill, ink) {
  const [x, y] = toScreen(at);
  context.beginPath();
  context.roundRect(x - 14, y - 14, 28, 28, 8);
  Object.assign(context, { fillStyle: fill, strokeStyle: ink, lineWidth: 2, lineCap: "round" });
  context.fill();
  context.stroke();
  for (const radius of [1, 6.5, 12]) {
    context.beginPath();
    context.arc(x, y + 6.5, radius, -0.75 * Math.PI, -0.25 * Math.PI);
    context.stroke();
  }
  context.lineCap = "butt";
}

/** @type {(context: Context, at: Xy, fill: string) => void} */
function paintSmallAp(context, at, fill) {
  const [x, y] = toScreen(at);
  Object.assign(context, { fillStyle: fill, strokeStyle: INK, lineWidth: 1.5 });
  context.fillRect(x - 4, y - 4, 8, 8);
  context.strokeRect(x - 4, y - 4, 8, 8);
}

/** @param {Context} context */
export function paintAps(context) {
  const raster = shownRaster();
  const names = state.layer === "serving" ? (raster?.names ?? []) : [];
  const aps = knownAps();
  const few = onFloor(aps).length <= MOST_NAMES;
  aps.forEach((ap, index) => {
    if (ap.floor !== state.floor || (raster && !raster.names.includes(ap.ap))) return; // of another band
    const selected = index === state.selectedAp;
    const at = (selected && state.dragged) || xy(ap);
    const near = state.cursor !== null && distance(state.cursor, at) < metres(few ? 22 : 7);
    const singled = near || (state.step === "coverage" && ap.ap === state.onlyAp);
    if (ap.radius_m && singled) disc(context, at, ap.radius_m * view.scale, "#16202e12", INK, 1, [4, 4]);
    if (selected) disc(context, at, 24, null, ACCENT, 3);
    if (!few && !singled && !selected) paintSmallAp(context, at, ap.radius_m === null ? INK : "#fff");
    else if (names.includes(ap.ap)) paintAp(context, at, apColour(names.indexOf(ap.ap)), INK);
    else if (ap.radius_m === null) paintAp(context, at, INK, "#fff");
    else paintAp(context, at, "#fff", INK);
    if (few || singled) tag(context, at, (singled ? ap.ap : ap.ap.replace(VENDOR, "…")) || "AP", 26);
  });
  if (state.step !== "coverage") return;
  for (const ap of onFloor(state.imagined)) {
    paintAp(context, xy(ap), PROPOSED, "#fff");
    tag(context, xy(ap), ap.ap, 26, PROPOSED, "#fff");
  }
}

/** @param {Context} context */
export function paintNextSpot(context) {
  const next = state.advice?.place;
  if (state.step !== "measure" || next?.floor !== state.floor || state.activity) return;
  disc(context, xy(next), 19, "#ffffffb0", PROPOSED, 2.5, [6, 4]);
  disc(context, xy(next), 3, PROPOSED, PROPOSED);
  tag(context, xy(next), "Best next spot", -32, PROPOSED, "#fff");
}

/** @param {Context} context */
export function paintCross(context) {
  if (!state.cursor || !canvas.classList.contains("by-keyboard")) return; // a mouse brings its own
  const [x, y] = state.cursor;
  const [near, far] = [metres(4), metres(13)];
  const arms = [[1, 0], [-1, 0], [0, 1], [0, -1]].map(
    ([i, j]) => /** @type {Xy[]} */ ([[x + i * near, y + j * near], [x + i * far, y + j * far]]),
  );
  stroke(context, arms, "#fff", 4);
  stroke(context, arms, INK, 2);
}
