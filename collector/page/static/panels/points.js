// Measure: the list of points, and what can be done to the one selected.
import { signalColour } from "../canvas/palette.js";
import { reveal } from "../canvas/view.js";
import { all, element, input, listLines, make, onSubmit, press, refill, show, signed, swatch, write } from "../dom.js";
import { xy } from "../geometry.js";
import { change } from "../server.js";
import { pointNamed, readingAt, set, state, watch } from "../state.js";
import { start } from "../tools/measure.js";

/** @param {Point} point */
function outcome(point) {
  const rssi = readingAt(point);
  if (point.excluded) return "excluded";
  if (rssi !== null) return `${signed(rssi)} dBm`;
  return { heard: "silent in this band", silent: "silent", failed: "failed", to_do: "to do" }[point.state];
}

/** @param {Point} point */
function item(point) {
  const entry = make(
    "button",
    point.excluded ? "entry excluded" : "entry",
    swatch(signalColour(point.excluded ? null : readingAt(point), state.minRssi)),
    make("span", "name", point.location),
    make("span", "quiet", `${point.warnings.length ? "⚠ " : ""}${outcome(point)}`),
  );
  press(entry, point.location === state.selected);
  entry.onclick = () => {
    set({ selected: point.location, floor: point.floor });
    if (point.x_m !== null) reveal(xy(point));
  };
  return make("li", "", entry);
}

function showSelected() {
  const point = pointNamed(state.selected);
  show("point", point);
  if (!point) return;
  write("point-detail", [outcome(point), point.detail].filter(Boolean).join(" · "));
  listLines(element("point-warnings"), point.warnings);
  write("point-measure", point.missing ? "Measure" : "Redo");
  write("point-exclude", point.excluded ? "Include" : "Exclude");
  for (const control of all("#point button")) control.disabled = Boolean(state.activity);
}

export function wirePoints() {
  watch(["points", "selected", "map", "step"], () => {
    if (state.step !== "measure") return;
    const planned = state.points.filter((point) => point.state === "to_do");
    const measured = state.points.filter((point) => point.state !== "to_do");
    refill(element("points"), [...measured.reverse(), ...planned].map(item));
    write("point-count", `${measured.length} measured${planned.length ? `, ${planned.length} to do` : ""}`);
  });
  watch(["points", "selected", "activity", "map"], showSelected);
  watch(["selected"], () => {
    input("point-name").value = state.selected ?? "";
    if (state.selected) element("point").scrollIntoView({ block: "nearest" });
  });
  onSubmit("rename", async () => {
    const rename = input("point-name").value.trim().normalize();
    if (rename !== state.selected && (await change("point", { location: state.selected, rename }))) {
      set({ selected: rename });
    }
  });
  element("point-measure").onclick = () => {
    const point = pointNamed(state.selected);
    if (point) start({ location: point.location, redo: !point.missing });
  };
  element("point-exclude").onclick = () =>
    change("point", { location: state.selected, excluded: !pointNamed(state.selected)?.excluded });
}
