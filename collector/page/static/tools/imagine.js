// APs that are not there yet. They live in this tab, and in the report that it downloads.
import { knownAps } from "../canvas/markers.js";
import { metres } from "../canvas/view.js";
import { distance, inside, nearest, place, xy } from "../geometry.js";
import { onFloor, set, shownRaster, state } from "../state.js";
import { unusedName } from "./aps.js";

/** @param {Place} where */
export function addImagined({ x_m, y_m, floor }) {
  const ap = unusedName("new", [...knownAps(), ...state.imagined]);
  set({ imagined: [...state.imagined, { ap, x_m, y_m, floor }], onlyAp: null, floor });
}

/** @param {Xy} at */
const imaginedAt = (at) => nearest(onFloor(state.imagined), (ap) => distance(xy(ap), at), metres(24));

/** @type {Tool} */
export const imagine = {
  hint() {
    if (!shownRaster()) return state.map ? "" : "Fitting…";
    return state.imagined.length ? "Drag a new AP, and watch the coverage change." : "Click anywhere to try an AP there.";
  },
  click(at) {
    if (inside(at, shownRaster()?.area ?? []) && !imaginedAt(at)) addImagined(place(at, state.floor));
  },
  grab(from) {
    const name = imaginedAt(from)?.ap;
    /** @type {(at: Xy, dragged: Xy | null) => void} */
    const put = (at, dragged) =>
      set({ dragged, imagined: state.imagined.map((ap) => (ap.ap === name ? { ...ap, ...place(at, ap.floor) } : ap)) });
    return name ? { move: (at) => put(at, at), drop: (at) => put(at, null) } : null;
  },
};
