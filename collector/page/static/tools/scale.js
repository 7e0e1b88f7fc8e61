// The scale, from two clicks and a length.
import { ACCENT } from "../canvas/palette.js";
import { disc, stroke, tag } from "../canvas/pen.js";
import { canvas, metres } from "../canvas/view.js";
import { input, onSubmit, show } from "../dom.js";
import { between, distance } from "../geometry.js";
import { clearNotices } from "../notices.js";
import { change } from "../server.js";
import { pickTool, set, state, watch } from "../state.js";

const unscaled = () => state.plan.unscaled.includes(state.floor);

/** @type {Tool} */
export const scale = {
  hint() {
    if (state.marks.length === 2) return "How far apart are they?";
    if (state.marks.length === 1) return "Now click the other end.";
    return unscaled()
      ? "Set the scale: click one end of a length that you know. A long one is best."
      : "Click one end of a length that you know. Every point stays on its spot of the picture.";
  },
  click(at) {
    const { marks } = state;
    if (marks.length !== 1) set({ marks: [at] });
    else if (distance(marks[0], at) > metres(5)) set({ marks: [marks[0], at] });
  },
  paint(context) {
    const [a, b = state.cursor] = state.marks;
    if (a && b) stroke(context, [[a, b]], ACCENT, 3);
    for (const mark of state.marks) disc(context, mark, 6, "#fff", ACCENT, 3);
    if (a && b && !unscaled()) tag(context, between(a, b, 0.5), `${distance(a, b).toFixed(2)} m`, -16, ACCENT, "#fff");
  },
};

export function wireScale() {
  watch(["tool", "marks"], () => {
    const asking = state.tool === "scale" && state.marks.length === 2;
    show("length-form", asking);
    input("length").value = "";
    if (asking) input("length").focus();
  });
  onSubmit("length-form", async () => {
    const length_m = input("length").valueAsNumber * Number(input("length-unit").value);
    const { floor, marks, plan } = state;
    clearNotices();
    if (!(await change("plan/scale", { revision: plan.revision, floor, ends: marks, length_m }))) return;
    const [next] = state.plan.unscaled;
    pickTool(next !== undefined ? "scale" : state.tool === "ap" ? "ap" : "look");
    set({ floor: next ?? floor, cursor: null });
    canvas.focus();
  });
}
