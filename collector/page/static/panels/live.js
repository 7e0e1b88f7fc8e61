// Measure: the signal and the progress as they come, the advice, and the big buttons.
import { all, button, element, listLines, show, signed, write } from "../dom.js";
import { change } from "../server.js";
import { pickTool, pointNamed, readingAt, state, watch } from "../state.js";
import { measureNow, nextTarget, surprise } from "../tools/measure.js";

const ENDINGS = { heard: "Measured", silent: "Nothing heard at", failed: "Failed at", to_do: "Stopped at" };

function showLive() {
  const { activity } = state;
  const last = pointNamed(activity ? activity.location : state.last);
  const rssi = activity ? activity.rssi_dbm : last ? readingAt(last) : null;
  write("live-title", activity?.title ?? (last ? `${ENDINGS[last.state]} ${last.location}` : "Ready"));
  write("live-rssi", rssi === null ? "–" : signed(rssi));
  write("live-detail", (activity ?? last)?.detail ?? "The signal shows here as you measure.");
  listLines(element("live-warnings"), last ? [...last.warnings, ...surprise(last)] : []);
  const bar = /** @type {HTMLProgressElement} */ (element("live-progress"));
  bar.hidden = typeof activity?.share !== "number";
  bar.value = activity?.share ?? 0;
}

function showButtons() {
  const { activity, step, tool, turns } = state;
  const next = nextTarget();
  show("go", step === "measure" && tool !== "walk" && !activity);
  button("go").disabled = !next && !state.cursor;
  write("go-label", state.cursor ? "Measure at the cross" : next ? `Measure ${next.label}` : "Point, then press");
  show("end-walk", turns.length);
  show("cancel", activity && !turns.length);
  button("cancel").disabled = activity?.kind === "restoring";
  show("modes", state.equipment.method === "scan");
  for (const mode of all("#modes button")) mode.disabled = Boolean(activity);
}

function showAdvice() {
  const advice = state.advice;
  const title = advice?.settled ? "✓ The fit has settled" : state.map?.raster ? "Keep going" : "No map yet";
  const summary = advice?.summary.replace(/^The fit has (not )?settled: (.)/, (_, __, first) => first.toUpperCase());
  element("advice").classList.toggle("settled", Boolean(advice?.settled));
  write("advice-title", title);
  write("advice-text", state.map?.problem || (summary ?? ""));
}

export function wireLive() {
  watch(["activity", "last", "points", "map"], showLive);
  watch(["activity", "step", "tool", "turns", "points", "selected", "advice", "floor", "equipment", "cursor"], showButtons);
  watch(["map", "advice"], showAdvice);
  watch(["turns"], () => state.turns.length && state.step === "measure" && pickTool("walk"));
  element("go").onclick = measureNow;
  element("end-walk").onclick = () => change("walk/end");
  element("cancel").onclick = () => change("cancel");
}
