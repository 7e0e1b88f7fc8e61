// Putting one floor over another, or a picture under its points, from spots that both have.
import { ACCENT } from "../canvas/palette.js";
import { disc, letter, stroke } from "../canvas/pen.js";
import { notify } from "../notices.js";
import { change } from "../server.js";
import { floors, pickTool, set, state } from "../state.js";

let moving = 0;

/** The floor that stays still: the one below, or else above. */
function reference() {
  const others = floors().filter((floor) => floor !== moving);
  return others.findLast((floor) => floor < moving) ?? others[0];
}

/** @type {(floor: number, marks: Xy[], pictureOnly: boolean) => Promise<unknown>} */
function send(floor, marks, pictureOnly) {
  const pairs = [marks.slice(0, 2), marks.slice(2, 4)].filter((pair) => pair.length === 2);
  pickTool("look");
  set({ floor });
  return change("plan/line-up", { revision: state.plan.revision, floor, pairs, picture_only: pictureOnly });
}

/** @param {Xy[]} marks */
async function finish(marks) {
  if (await send(moving, marks, false)) notify(`Floor ${moving} is lined up with floor ${reference()}.`);
}

/** @type {Tool} */
export const lineUp = {
  hint: () =>
    [
      `On floor ${state.floor}, click a spot that every floor has, such as a corner of the stairs.`,
      `Click the same spot here, on floor ${reference()}.`,
      "Click a second spot, far from the first, to match the angle and scale too. Or press Enter.",
      `Click the second spot here, on floor ${reference()}.`,
    ][state.marks.length],
  click(at) {
    if (!state.marks.length) moving = state.floor;
    const marks = [...state.marks, at];
    if (marks.length === 4) finish(marks);
    else set({ marks, floor: marks.length % 2 ? reference() : moving });
  },
  finish() {
    if (state.marks.length >= 2) finish(state.marks);
    else set({ marks: [] });
  },
  paint(context) {
    state.marks.forEach((mark, index) => {
      if ((index % 2 === 0) !== (state.floor === moving)) return;
      disc(context, mark, 11, ACCENT, "#fff", 2);
      letter(context, mark, String(Math.floor(index / 2) + 1), 12, "#fff");
    });
  },
};

/** @type {Tool} */
export const shift = {
  hint: () =>
    state.marks.length ? "Click where that spot belongs." : "Click a spot of the picture. Only the picture will move.",
  click(at) {
    if (state.marks.length) send(state.floor, [state.marks[0], at], true);
    else set({ marks: [at] });
  },
  paint(context) {
    const [from] = state.marks;
    if (from && state.cursor) stroke(context, [[from, state.cursor]], ACCENT, 2, [6, 4]);
    if (from) disc(context, from, 6, "#fff", ACCENT, 3);
  },
};
