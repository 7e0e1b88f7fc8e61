// The keys. The arrows move the cross and the space bar clicks at it, so every tool works without a pointer.
import { undo } from "../edits.js";
import { change } from "../server.js";
import { set, state } from "../state.js";
import { measureNow } from "../tools/measure.js";
import { currentTool } from "../tools/toolbox.js";
import { canvas, fit, metres, reveal, toPlan, zoom } from "./view.js";

/** @type {Record<string, Xy>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/** @type {(direction: Xy, pixels: number) => void} */
function moveCross([i, j], pixels) {
  const [x, y] = state.cursor ?? toPlan([canvas.clientWidth / 2, canvas.clientHeight / 2]);
  /** @type {Xy} */
  const cursor = [x + i * metres(pixels), y + j * metres(pixels)];
  canvas.classList.add("by-keyboard");
  reveal(cursor);
  set({ cursor });
}

function escape() {
  if (state.activity) change("cancel");
  else if (state.marks.length && currentTool().finish) currentTool().finish?.();
  else set({ marks: [], selected: null, selectedAp: null });
}

function space() {
  if (state.tool === "measure") measureNow();
  else if (state.cursor) currentTool().click?.(state.cursor, false);
}

/**
 * What a key does, if anything.
 * @param {KeyboardEvent} event
 * @returns {(() => void) | undefined}
 */
function actionOf({ key, target, ctrlKey, metaKey, altKey, shiftKey, repeat }) {
  if (!(target instanceof Element) || document.querySelector("dialog[open]")) return undefined;
  if (key === "Escape") return escape;
  if (target.matches("input, select")) return undefined;
  if (ctrlKey || metaKey) return key === "z" && state.step === "setup" ? undo : undefined;
  if (altKey || target.matches("button, summary")) return undefined;
  if (key in ARROWS) return () => moveCross(ARROWS[key], shiftKey ? 2 : 16);
  if (key === " ") return repeat ? () => {} : space;
  if (key === "Enter") return currentTool().finish;
  return { "+": () => zoom(1.4), "=": () => zoom(1.4), "-": () => zoom(1 / 1.4), 0: fit }[key];
}

export function listenToKeys() {
  addEventListener("keydown", (event) => {
    const action = actionOf(event);
    if (action) event.preventDefault();
    action?.();
  });
  // After a click on a button, the space bar must measure, and not press that button again.
  addEventListener("click", ({ detail, target }) => {
    const pressed = target instanceof Element && target.closest("button");
    if (detail && pressed && !document.activeElement?.matches("input")) canvas.focus({ preventScroll: true });
  });
}
