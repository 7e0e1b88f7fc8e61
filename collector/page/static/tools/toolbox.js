// What a click on the plan means.
import { state } from "../state.js";
import { ap, look } from "./aps.js";
import { imagine } from "./imagine.js";
import { lineUp, shift } from "./line-up.js";
import { measure, move } from "./measure.js";
import { scale } from "./scale.js";
import { walk } from "./walk.js";
import { door, erase, outline, wall } from "./walls.js";

/** @type {Record<string, Tool>} */
const TOOLS = { look, scale, lineUp, shift, wall, door, outline, erase, ap, measure, move, walk, imagine };

export const currentTool = () => TOOLS[state.tool];
