// Changes to the walls, outlines and APs. Each is saved at once, and can be undone.
import { change } from "./server.js";
import { repaint, set, state } from "./state.js";

/** @type {Drawing[]} */
let history = [];
let ownRevision = -1;
let queue = Promise.resolve();

/** @returns {Drawing} */
function drawing() {
  const { walls, outlines, aps, floor_height_m } = state.plan;
  return { walls, outlines, aps, floor_height_m };
}

/** A new scale, or another tab's change, leaves nothing that this tab could safely undo. */
export const canUndo = () => history.length > 0 && state.plan.revision === ownRevision;

/** @param {Drawing} next */
async function save(next) {
  const before = state.plan;
  set({ plan: { ...before, ...next } });
  const saved = await change("plan/drawing", { ...next, revision: before.revision });
  if (saved) ownRevision = saved.revision;
  else if (state.plan.revision === before.revision) set({ plan: before });
  return Boolean(saved);
}

/**
 * Edits wait for each other, so that each starts from the one before.
 * @param {(plan: Drawing) => Partial<Drawing>} changed
 */
export function edit(changed) {
  queue = queue.then(async () => {
    const before = drawing();
    if (!canUndo()) history = [];
    if (await save({ ...before, ...changed(before) })) history.push(before);
    repaint();
  });
  return queue;
}

export function undo() {
  queue = queue.then(async () => {
    set({ selectedAp: null });
    if (canUndo() && (await save(history[history.length - 1]))) history.pop();
    repaint();
  });
}
