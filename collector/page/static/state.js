// The one state of the page: the server's parts, then this tab's own.

/** @type {State} */
export const state = {
  survey: { name: "", simulated: false, exploring: false, upload_bytes: 0 },
  plan: { revision: 0, started: false, walls: [], outlines: [], aps: [], pictures: [], unscaled: [], floor_height_m: 3 },
  points: [],
  equipment: { saved: false, method: "scan", interfaces: [], fields: {} },
  activity: null,
  last: null,
  turns: [],
  question: null,
  checks: [],
  notices: [],
  data: 0,

  step: "setup",
  tool: "look",
  floor: 0,
  addedFloors: [],
  layer: "signal",
  band: null,
  onlyAp: null,
  minRssi: -67,
  cursor: null,
  marks: [],
  dragged: null,
  selected: null,
  selectedAp: null,
  imagined: [],
  map: null,
  advice: null,
  repaint: 0,
};

/** @type {{keys: (keyof State)[] | null, react: () => void}[]} */
const watchers = [];

/** @param {Partial<State>} changes */
export function set(changes) {
  const keys = /** @type {(keyof State)[]} */ (Object.keys(changes));
  const changed = keys.filter((key) => state[key] !== changes[key]);
  Object.assign(state, changes);
  for (const watcher of watchers) {
    if (changed.some((key) => watcher.keys?.includes(key) ?? true)) watcher.react();
  }
}

/**
 * Calls `react` now, and whenever one of `keys` changes. Null is every key.
 * @param {(keyof State)[] | null} keys
 * @param {() => void} react
 */
export function watch(keys, react) {
  watchers.push({ keys, react });
  react();
}

export const repaint = () => set({ repaint: state.repaint + 1 });

/** @param {string} tool */
export const pickTool = (tool) => set({ tool, marks: [], dragged: null, selectedAp: null });

/** @param {Step} step */
export function goTo(step) {
  const needsScale = state.plan.unscaled.length > 0;
  pickTool({ setup: needsScale ? "scale" : "look", measure: "measure", coverage: "imagine" }[step]);
  set({ step, selected: null });
}

/**
 * @template {{floor: number}} T
 * @param {T[]} things
 */
export const onFloor = (things) => things.filter((thing) => thing.floor === state.floor);

export function floors() {
  const { pictures, walls, outlines, aps } = state.plan;
  const things = [...pictures, ...walls, ...outlines, ...aps, ...state.points];
  const used = new Set([...things.map((thing) => thing.floor), ...state.addedFloors]);
  return used.size ? [...used].sort((a, b) => a - b) : [0];
}

/** @param {string | null} name */
export const pointNamed = (name) => state.points.find((point) => point.location === name);

/** @type {WeakMap<MapAnswer, Map<string, number | null>>} */
const readings = new WeakMap();

/**
 * What was measured at a point, in the band in view. Null is silence.
 * @param {Point} point
 */
export function readingAt(point) {
  const { map } = state;
  if (map && !readings.has(map)) readings.set(map, new Map(map.readings));
  const inBand = map && map.bands.length > 1 ? readings.get(map)?.get(point.location) : undefined;
  return inBand === undefined ? point.rssi_dbm : inBand;
}

/** The map of the floor in view, where the step shows one. */
export const shownRaster = () =>
  state.step !== "setup" && state.map?.floor === state.floor ? state.map.raster : null;
