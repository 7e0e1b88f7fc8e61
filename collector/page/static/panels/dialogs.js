// The equipment's questions, such as a password; a drawing's layers; and the news that the server is gone.
import { element, input, make, onSubmit, show, write } from "../dom.js";
import { change } from "../server.js";
import { state, watch } from "../state.js";

/** @type {(id: string, shown: boolean) => void} */
function showDialog(id, shown) {
  const dialog = /** @type {HTMLDialogElement} */ (element(id));
  if (shown && !dialog.open) dialog.showModal();
  if (!shown) dialog.close();
}

/** @param {boolean} reached */
export const showReached = (reached) => showDialog("lost", !reached);

/**
 * The layers that the user ticks.
 * @param {[string, number][]} layers each with its count of lines
 * @returns {Promise<string[]>}
 */
export function askLayers(layers) {
  const dialog = /** @type {HTMLDialogElement} */ (element("drawing-layers"));
  const boxes = layers.map(([name]) => Object.assign(make("input"), { type: "checkbox", value: name }));
  const words = layers.map(([name, lines]) => make("span", "", name, make("span", "quiet", ` · ${lines} line${lines === 1 ? "" : "s"}`)));
  element("layer-list").replaceChildren(...boxes.map((box, index) => make("label", "", box, words[index])));
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => resolve(boxes.filter((box) => box.checked && dialog.returnValue).map((box) => box.value));
  });
}

export function wireDialogs() {
  const answer = input("answer");
  watch(["question"], () => {
    const { question } = state;
    Object.assign(answer, { value: "", type: question?.secret ? "password" : "text" });
    write("question-text", question?.text ?? "");
    show("question-note", question?.secret);
    showDialog("question", question !== null);
  });
  onSubmit("question", () => {
    change("answer", { id: state.question?.id, text: answer.value });
    answer.value = "";
  });
  element("question").oncancel = element("question-cancel").onclick = () => change("cancel");
}
