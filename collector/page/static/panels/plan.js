// Set-up: opening a plan, its floors, and the drawing tools' options.
import { MATERIALS } from "../canvas/palette.js";
import { fit } from "../canvas/view.js";
import { all, button, element, input, show, write } from "../dom.js";
import { canUndo, edit, undo } from "../edits.js";
import { clearNotices, notify } from "../notices.js";
import { change } from "../server.js";
import { floors, onFloor, pickTool, set, state, watch } from "../state.js";
import { askLayers } from "./dialogs.js";

/** @param {File | undefined} file */
async function open(file) {
  if (!file) return;
  clearNotices();
  const limit = state.survey.upload_bytes;
  if (file.size > limit) {
    return notify(`${file.name} is over ${limit / 1e6} MB. Scale it down, or export one floor.`, true);
  }
  const query = new URLSearchParams({ name: file.name, floor: `${state.floor}`, page: input("pdf-page").value || "1" });
  write("hint", `Opening ${file.name}…`);
  let answer = await change(`plan/import?${query}`, file);
  if (answer?.layers) {
    for (const layer of await askLayers(answer.layers)) query.append("layer", layer);
    answer = query.has("layer") && (await change(`plan/import?${query}`, file));
  }
  if (answer?.warnings?.length) notify(answer.warnings.join("\n"), true);
  pickTool(state.plan.unscaled.length ? "scale" : "look");
  set({ floor: state.plan.unscaled[0] ?? state.floor });
  fit();
}

/** @param {number} floor */
function addFloor(floor) {
  set({ addedFloors: [...floors(), floor], floor });
  pickTool("look");
  notify(`Floor ${floor} is a blank grid. Open its plan, if you have one.`);
}

function enable() {
  const { started, unscaled, pictures } = state.plan;
  const free = started && !state.activity;
  const scaled = free && !unscaled.length;
  const pictured = onFloor(pictures).length > 0;
  /** @type {Record<string, boolean>} */
  const special = { scale: free, lineUp: scaled && floors().length > 1, shift: scaled && pictured };
  for (const control of all("[data-panel=setup] [data-tool]")) {
    control.disabled = !(special[control.dataset.tool ?? ""] ?? scaled);
  }
  for (const id of ["add-floor", "add-basement", "floor-height"]) button(id).disabled = !scaled;
  button("open").disabled = Boolean(state.activity);
  button("turn").disabled = !free || !pictured;
  button("undo").disabled = !scaled || !canUndo();
  show("welcome", !started && !state.survey.exploring);
  show("zoom", started);
  show("discard", unscaled.length);
  show("wall-options", state.tool === "wall");
  show("door-options", state.tool === "door");
}

function wireOpening() {
  element("open").onclick = element("welcome-open").onclick = () => input("file").click();
  input("file").onchange = async () => {
    await open(input("file").files?.[0]);
    input("file").value = "";
  };
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    event.preventDefault();
    if (state.step === "setup") open(event.dataTransfer?.files[0]);
  });
  element("blank").onclick = () => edit(() => ({}));
  element("discard").onclick = () => change("plan/discard").then(() => pickTool("look"));
}

export function wirePlan() {
  wireOpening();
  element("add-floor").onclick = () => addFloor(Math.max(...floors()) + 1);
  element("add-basement").onclick = () => addFloor(Math.min(...floors()) - 1);
  element("turn").onclick = () => {
    set({ marks: [] });
    change("plan/turn", { revision: state.plan.revision, floor: state.floor });
  };
  element("undo").onclick = () => (state.marks.length ? set({ marks: state.marks.slice(0, -1) }) : undo());

  element("material").append(...Object.keys(MATERIALS).map((name) => new Option(name)));
  const usualThickness = () => (input("thickness").value = `${MATERIALS[input("material").value].thickness_m}`);
  input("material").onchange = usualThickness;
  usualThickness();

  const height = input("floor-height");
  height.onchange = () => height.value && height.reportValidity() && edit(() => ({ floor_height_m: height.valueAsNumber }));
  watch(["plan"], () => (height.value = `${state.plan.floor_height_m}`));
  watch(["plan", "activity", "floor", "addedFloors", "tool", "repaint"], enable);
}
