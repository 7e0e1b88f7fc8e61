// Over the map: which layer and band, what the colours mean, and the prediction under the cross.
import { apColour, scaleOf } from "../canvas/palette.js";
import { canvas, toScreen } from "../canvas/view.js";
import { all, element, make, press, refill, show, signed, swatch } from "../dom.js";
import { inside } from "../geometry.js";
import { reading } from "../maps.js";
import { readingAt, set, shownRaster, state, watch } from "../state.js";
import { pointAt } from "../tools/measure.js";

const MOST_KEYS = 12;

/** @param {Raster} raster */
function ramp(raster) {
  const needed = state.map?.min_rssi_dbm ?? state.minRssi;
  const { colours, edges } = scaleOf(raster, state.layer, needed).ramp;
  const steps = colours.map((colour, index) => {
    const edge = edges[index - 1];
    const step = make("li", edge === needed ? "needed" : "");
    if (index) step.append(make("span", "", `${edge}`.replace("-", "−")));
    step.style.background = colour;
    return step;
  });
  return make("ul", "ramp", ...steps);
}

/** @param {Raster} raster */
function keys(raster) {
  const serving = [...new Set(raster.serving)].filter((index) => index !== null).sort((a, b) => a - b);
  const items = serving.map((index) => make("li", "", swatch(apColour(index)), raster.names[index] || "The AP"));
  const more = items.length > MOST_KEYS ? [make("li", "", `and ${items.length - MOST_KEYS} more`)] : [];
  return make("ul", "keys", ...items.slice(0, MOST_KEYS), ...more);
}

function showLegend() {
  const raster = shownRaster();
  const bands = state.map?.bands ?? [];
  show("legend", raster);
  show("views", state.step !== "setup" && (raster || bands.length > 1));
  show("bands", bands.length > 1);
  const controls = bands.map((band) => {
    const control = make("button", "", `${band} GHz`);
    control.onclick = () => set({ band, onlyAp: null });
    press(control, band === state.map?.band);
    return control;
  });
  refill(element("bands"), controls);
  if (!raster) return;
  const title = {
    signal: "Signal, dBm",
    rate: "PHY rate, Mbit/s",
    serving: "Strongest AP",
    doubt: "Doubt: ± dB, nine times in ten",
  }[state.layer];
  element("legend").replaceChildren(make("p", "", title), state.layer === "serving" ? keys(raster) : ramp(raster));
  if (state.layer === "rate") element("legend").append(make("small", "", `Rates are ${raster.rate_note}.`));
}

function showTooltip() {
  const [raster, at, tooltip] = [shownRaster(), state.cursor, element("tooltip")];
  const here = raster && at && !state.dragged && !state.activity && inside(at, raster.area) && reading(raster, at);
  tooltip.hidden = !here || Number.isNaN(here.rssi);
  if (!here || tooltip.hidden) return;
  const { rssi, margin, rate, ap } = here;
  const point = pointAt(at);
  const lines = [
    `90 %: ${signed(rssi - margin)} to ${signed(rssi + margin)} dBm`,
    [ap, rate > 0 ? `${Math.round(rate)} Mbit/s` : "no link"].filter(Boolean).join(" · "),
  ];
  const measured = point ? readingAt(point) : null;
  if (measured !== null) lines.push(`Measured at ${point?.location}: ${signed(measured)} dBm`);
  tooltip.replaceChildren(make("b", "", `${signed(rssi)} dBm`), ...lines.map((line) => make("p", "quiet", line)));
  const [x, y] = toScreen(at);
  const { offsetWidth: width, offsetHeight: height } = tooltip;
  tooltip.style.left = `${x + 20 + width < canvas.clientWidth ? x + 20 : x - 20 - width}px`;
  tooltip.style.top = `${y + 20 + height < canvas.clientHeight ? y + 20 : y - 20 - height}px`;
}

export function wireLegend() {
  for (const control of all("[data-layer]")) {
    const layer = /** @type {Layer} */ (control.dataset.layer);
    control.onclick = () => set({ layer });
    watch(["layer"], () => press(control, layer === state.layer));
  }
  watch(["map", "layer", "floor", "step"], showLegend);
  watch(["cursor", "map", "floor", "step", "dragged", "activity", "repaint"], showTooltip);
}
