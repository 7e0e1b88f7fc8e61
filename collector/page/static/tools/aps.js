// Placing the APs that exist, and dragging them. One that the fit has located stays where it is dropped.
import { knownAps } from "../canvas/markers.js";
import { metres } from "../canvas/view.js";
import { element, input, onSubmit, show } from "../dom.js";
import { edit } from "../edits.js";
import { distance, nearest, place, xy } from "../geometry.js";
import { onFloor, set, state, watch } from "../state.js";

/** @param {Xy} at */
function indexAt(at) {
  const aps = knownAps();
  const found = nearest(onFloor(aps), (each) => distance(xy(each), at), metres(22));
  return found ? aps.indexOf(found) : null;
}

/**
 * @param {string} stem
 * @param {Ap[]} taken
 */
export function unusedName(stem, taken) {
  let number = 1;
  while (taken.some((each) => each.ap === `${stem}-${number}`)) number += 1;
  return `${stem}-${number}`;
}

/** @type {(index: number, changes: Partial<Ap>) => Promise<void>} */
async function revise(index, changes) {
  const { ap: name, bssid, ssid, x_m, y_m, floor } = knownAps()[index];
  const located = { ap: name, bssid, ssid, x_m, y_m, floor };
  const selectedAp = Math.min(index, state.plan.aps.length);
  await edit(({ aps }) => ({ aps: aps.toSpliced(index, 1, { ...(aps[index] ?? located), ...changes }) }));
  set({ selectedAp, dragged: null });
}

/** @type {(from: Xy) => Drag | null} */
function grab(from) {
  const index = indexAt(from);
  if (index === null) return null;
  return {
    move: (at) => set({ selectedAp: index, dragged: at }),
    drop: (at) => revise(index, place(at, state.floor)),
  };
}

/** @type {Tool} */
export const look = {
  hint: () => (state.plan.started ? "Draw walls and place APs if you like, or start measuring." : ""),
  click: (at) => set({ selectedAp: indexAt(at) }),
  grab,
};

/** @type {Tool} */
export const ap = {
  hint: () => "Click where an AP hangs, or drag one.",
  async click(at) {
    const [index, where] = [indexAt(at), place(at, state.floor)];
    if (index !== null) return set({ selectedAp: index });
    // An only AP may have no name, and each of several needs one.
    await edit(({ aps }) => {
      const named = aps.map((each) => (each.ap || each.bssid ? each : { ...each, ap: unusedName("ap", aps) }));
      return { aps: [...named, { ...where, ap: unusedName("ap", named) }] };
    });
    set({ selectedAp: indexAt(at) });
  },
  grab,
};

export function wireAps() {
  watch(["selectedAp", "plan"], () => {
    const selected = knownAps()[state.selectedAp ?? -1];
    show("ap-form", selected);
    input("ap-name").value = selected?.ap ?? "";
    input("ap-floor").value = String(selected?.floor ?? "");
    input("ap-bssid").value = selected?.bssid ?? "";
    input("ap-height").value = String(selected?.height_m ?? "");
  });
  watch(["selectedAp"], () => element("ap-form").scrollIntoView({ block: "nearest" }));
  watch(["map"], () => {
    const heard = (state.map?.heard ?? []).filter((each) => each.bssid);
    element("heard").replaceChildren(...heard.map((each) => new Option(each.ssid || each.ap, each.bssid)));
  });
  onSubmit("ap-form", () => {
    const height_m = input("ap-height").value ? input("ap-height").valueAsNumber : null;
    const changes = { ap: input("ap-name").value.trim(), bssid: input("ap-bssid").value.trim(), height_m };
    const floor = input("ap-floor").valueAsNumber;
    if (state.selectedAp !== null) revise(state.selectedAp, { ...changes, floor }).then(() => set({ floor }));
  });
}
