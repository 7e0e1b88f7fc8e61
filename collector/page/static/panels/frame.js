// What every step has: the bar, the floors, the hint, the zoom and the tools' buttons.
import { fit, zoom } from "../canvas/view.js";
import { all, element, make, press, refill, show, write } from "../dom.js";
import { clearNotices, notify } from "../notices.js";
import { floors, goTo, pickTool, set, state, watch } from "../state.js";
import { currentTool } from "../tools/toolbox.js";
import { startMeasuring } from "./equipment.js";

function wireSteps() {
  for (const control of all("[data-step]")) {
    const step = /** @type {Step} */ (control.dataset.step);
    control.onclick = () => {
      clearNotices();
      if (step === "measure" && state.step === "setup") startMeasuring();
      else goTo(step);
    };
    watch(["step", "plan", "turns"], () => {
      control.setAttribute("aria-current", step === state.step ? "step" : "false");
      const ready = state.plan.started && !state.plan.unscaled.length && !state.turns.length;
      control.disabled = step !== state.step && !ready;
    });
  }
  watch(["step"], () => all("[data-panel]").forEach((panel) => (panel.hidden = panel.dataset.panel !== state.step)));
}

function showFloors() {
  const known = floors();
  if (!known.includes(state.floor)) return set({ floor: known[0] });
  const controls = known.map((floor) => {
    const control = make("button", "", known.length > 4 && floor !== state.floor ? `${floor}` : `Floor ${floor}`);
    control.ariaLabel = `Floor ${floor}`;
    control.onclick = () => set({ floor, marks: [], selectedAp: null });
    press(control, floor === state.floor);
    return control;
  });
  refill(element("floors"), controls);
  show("floors", known.length > 1);
}

function relayNotices() {
  let seen = state.notices.at(-1)?.id ?? 0; // what was said before this tab opened is old news
  watch(["notices"], () => {
    for (const { id, text, warning } of state.notices) {
      if (id > seen) notify(text, warning);
      seen = Math.max(seen, id);
    }
  });
}

export function wireFrame() {
  const { name, simulated, exploring } = state.survey;
  write("survey-name", name);
  document.title = `${name} · tmb-survey`;
  show("simulated", simulated);
  show("steps", !exploring);
  wireSteps();
  relayNotices();
  watch(["plan", "points", "floor", "addedFloors"], showFloors);
  watch(["tool", "marks", "plan", "floor", "activity", "turns", "map", "imagined"], () =>
    write("hint", currentTool().hint()),
  );
  for (const control of all("[data-tool]")) {
    const tool = control.dataset.tool ?? "";
    control.onclick = () => pickTool(state.tool !== tool ? tool : state.step === "setup" ? "look" : "measure");
    watch(["tool"], () => press(control, state.tool === tool));
  }
  element("zoom-in").onclick = () => zoom(1.4);
  element("zoom-out").onclick = () => zoom(1 / 1.4);
  element("zoom-fit").onclick = fit;
}
