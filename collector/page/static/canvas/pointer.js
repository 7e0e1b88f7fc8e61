// Mouse, pen and fingers: a click goes to the tool; a drag moves what the tool grabs, or else the view.
import { between, distance } from "../geometry.js";
import { set } from "../state.js";
import { currentTool } from "../tools/toolbox.js";
import { canvas, pan, toPlan, zoom } from "./view.js";

const SLOP = 7; // pixels that a hand may slip during a click, while it holds a laptop

/** @type {Map<number, Xy>} */
const down = new Map();
/** @type {{from: Xy, moved: boolean, drag: Drag | null} | null} */
let gesture = null;

/** @type {(event: MouseEvent) => Xy} */
function pixelOf(event) {
  const { left, top } = canvas.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

/** @param {PointerEvent} event */
function begin(event) {
  if (event.button === 2) return;
  canvas.setPointerCapture(event.pointerId);
  canvas.classList.remove("by-keyboard");
  down.set(event.pointerId, pixelOf(event));
  gesture = { from: pixelOf(event), moved: down.size > 1 || event.button === 1, drag: null };
}

/** @param {PointerEvent} event */
function move(event) {
  const [pixel, last] = [pixelOf(event), down.get(event.pointerId)];
  if (gesture && last) {
    if (!gesture.moved) {
      if (distance(pixel, gesture.from) < SLOP) return;
      gesture.moved = true;
      gesture.drag = currentTool().grab?.(toPlan(gesture.from)) ?? null;
    }
    const other = [...down].find(([id]) => id !== event.pointerId)?.[1];
    down.set(event.pointerId, pixel);
    if (other) zoom(distance(pixel, other) / (distance(last, other) || 1), between(pixel, other, 0.5));
    else if (gesture.drag) gesture.drag.move(toPlan(pixel));
    else pan(pixel[0] - last[0], pixel[1] - last[1]);
  }
  set({ cursor: toPlan(pixel) });
}

/** @param {PointerEvent} event */
function end(event) {
  if (!down.delete(event.pointerId) || !gesture || down.size) return;
  const { from, moved, drag } = gesture;
  gesture = null;
  if (event.type === "pointercancel") return set({ dragged: null });
  set({ cursor: toPlan(pixelOf(event)) });
  if (moved) drag?.drop(toPlan(pixelOf(event)));
  else currentTool().click?.(toPlan(from), event.shiftKey);
}

export function listenToPointer() {
  canvas.addEventListener("pointerdown", begin);
  canvas.addEventListener("pointermove", move);
  canvas.addEventListener("pointerup", end);
  canvas.addEventListener("pointercancel", end);
  canvas.addEventListener("pointerleave", () => set({ cursor: null }));
  canvas.addEventListener("contextmenu", (event) => {
    event.preventDefault();
    currentTool().finish?.();
  });
  canvas.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const perPixel = event.ctrlKey ? 0.01 : 0.002; // a pinch on a touchpad arrives with Ctrl
      zoom(Math.exp(-event.deltaY * (event.deltaMode ? 30 : 1) * perPixel), pixelOf(event));
    },
    { passive: false },
  );
}
