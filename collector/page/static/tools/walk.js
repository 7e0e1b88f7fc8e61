// Scanning on the move: a click at each turn, and the readings are placed along the line.
import { ACCENT } from "../canvas/palette.js";
import { disc, stroke } from "../canvas/pen.js";
import { place, xy } from "../geometry.js";
import { clearNotices } from "../notices.js";
import { change } from "../server.js";
import { onFloor, state } from "../state.js";

/** @type {Tool} */
export const walk = {
  hint: () =>
    state.turns.length
      ? "Walk straight, at an even pace. Click as you reach each turn, and where you stop."
      : "Click where you stand, then start walking.",
  click(at) {
    if (!state.turns.length) clearNotices();
    change("walk/turn", place(at, state.floor));
  },
  finish() {
    if (state.turns.length) change("walk/end");
  },
  paint(context) {
    const turns = onFloor(state.turns).map(xy);
    const last = turns.at(-1);
    stroke(context, [turns], ACCENT, 2.5);
    if (last && state.cursor) stroke(context, [[last, state.cursor]], ACCENT, 2, [6, 5]);
    for (const turn of turns) disc(context, turn, 6, ACCENT, "#fff", 2);
  },
};
