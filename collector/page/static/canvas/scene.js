// Painting the canvas, at most once a frame.
import { onFloor, shownRaster, state, watch } from "../state.js";
import { currentTool } from "../tools/toolbox.js";
import { paintFloor, paintGround, paintPictures, paintScaleBar, paintWalls } from "./building.js";
import { paintHeat } from "./heat.js";
import { paintAps, paintCross, paintNextSpot, paintPoints } from "./markers.js";
import { canvas, fit, view } from "./view.js";

const PULSE_MS = 80; // slow enough to leave the processor to the capture

const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
let due = false;

function paint() {
  due = false;
  const ratio = devicePixelRatio;
  const [width, height] = [Math.round(canvas.clientWidth * ratio), Math.round(canvas.clientHeight * ratio)];
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.clearRect(0, 0, canvas.clientWidth, canvas.clientHeight);
  const raster = shownRaster();
  paintGround(context);
  paintFloor(context, raster?.area ?? onFloor(state.plan.outlines).map((outline) => outline.points_m));
  paintPictures(context, raster !== null);
  if (raster) paintHeat(context, raster);
  if (state.plan.started && !state.plan.unscaled.includes(state.floor)) {
    paintWalls(context);
    paintPoints(context);
    paintAps(context);
    paintNextSpot(context);
    paintScaleBar(context);
  }
  currentTool().paint?.(context);
  paintCross(context);
}

function schedule() {
  if (!due) requestAnimationFrame(paint);
  due = true;
}

export function keepPainted() {
  let framed = "";
  watch(["plan", "floor", "map"], () => {
    const area = state.survey.exploring && state.map?.floor;
    const frame = JSON.stringify([state.floor, state.plan.pictures, state.plan.started, area]);
    if (frame === framed) return;
    framed = frame;
    fit();
  });
  new ResizeObserver(() => (view.moved ? schedule() : fit())).observe(canvas);
  watch(null, schedule);
  const calm = matchMedia("(prefers-reduced-motion: reduce)");
  setInterval(() => state.activity?.location && !calm.matches && schedule(), PULSE_MS);
}
