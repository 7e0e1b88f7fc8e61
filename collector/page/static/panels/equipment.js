// Set-up: a scan or a sweep, and the check of the bench.
import { canvas } from "../canvas/view.js";
import { all, button, element, make, onSubmit, show } from "../dom.js";
import { clearNotices, notify } from "../notices.js";
import { change } from "../server.js";
import { goTo, pickTool, state, watch } from "../state.js";

const SIGNS = { ok: "✓", warning: "!", failed: "×", skipped: "–" };

const form = /** @type {HTMLFormElement} */ (element("equipment"));
const control = (/** @type {string} */ name) => /** @type {HTMLInputElement} */ (form.elements.namedItem(name));
const needsAp = () => control("method").value === "sweep" && !state.plan.aps.length;
let edited = false;

function showFields() {
  for (const label of all("#equipment [data-for]")) {
    const unused = "real" in label.dataset && state.survey.simulated;
    label.hidden = unused || !label.dataset.for?.includes(control("method").value);
  }
}

function listAps() {
  const chosen = [control("name").value, state.equipment.fields.name];
  const names = state.plan.aps.map((ap) => ap.ap || ap.bssid || "");
  control("name").replaceChildren(...names.map((name) => new Option(name || "The AP", name)));
  control("name").value = chosen.find((name) => names.includes(name)) ?? names[0];
}

function fill() {
  const { method, fields, interfaces } = state.equipment;
  control("method").value = method;
  for (const [name, value] of Object.entries(fields)) control(name).value = value;
  element("interfaces").replaceChildren(...interfaces.map((name) => new Option(name)));
  control("interface").value ||= interfaces[0] ?? "";
  listAps();
  showFields();
  edited = false;
}

async function save() {
  clearNotices();
  if (state.equipment.saved && !edited) return true;
  if (needsAp()) {
    pickTool("ap");
    notify("A sweep measures from one AP. Click where it hangs, then try again.", true);
    return false;
  }
  const { method, ...fields } = Object.fromEntries(new FormData(form));
  return Boolean(await change("equipment", { method, fields }));
}

export async function startMeasuring() {
  if (!(await save())) return;
  goTo("measure");
  canvas.focus();
}

/** @param {Finding} finding */
function item({ name, status, detail, cure }) {
  const sign = make("span", "sign", SIGNS[status]);
  Object.assign(sign, { role: "img", ariaLabel: status });
  const lines = [make("p", "", make("b", "", `${name}: `), detail)];
  if (cure) lines.push(make("p", "", make("b", "", "Cure: "), cure));
  return make("li", status, sign, ...lines);
}

export function wireEquipment() {
  watch(["plan"], listAps);
  watch(["equipment"], fill);
  form.addEventListener("input", ({ target }) => {
    edited = true;
    showFields();
    const chosen = target instanceof HTMLInputElement && target.name === "method";
    if (chosen && needsAp() && state.plan.started && !state.plan.unscaled.length) pickTool("ap");
  });
  onSubmit("equipment", startMeasuring);
  element("check").onclick = async () => (await save()) && change("check");
  watch(["checks"], () => {
    element("checks").replaceChildren(...state.checks.map(item));
    (document.querySelector("#checks .failed") ?? element("checks").lastElementChild)?.scrollIntoView({ block: "nearest" });
  });
  watch(["step", "plan", "activity"], () => {
    for (const id of ["check", "start"]) {
      show(id, state.step === "setup" && !state.activity);
      button(id).disabled = !state.plan.started || state.plan.unscaled.length > 0;
    }
  });
}
