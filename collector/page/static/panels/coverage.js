// Coverage: the share that is covered, the APs to try, and the report.
import { PROPOSED, apColour } from "../canvas/palette.js";
import { button, element, input, listLines, make, press, refill, show, signed, swatch, write } from "../dom.js";
import { wish } from "../maps.js";
import { notify } from "../notices.js";
import { post } from "../server.js";
import { floors, set, shownRaster, state, watch } from "../state.js";
import { addImagined } from "../tools/imagine.js";

const percent = (/** @type {number} */ share) => Math.min(Math.round(100 * share), share < 0.999 ? 99 : 100);

function showShare() {
  const raster = shownRaster();
  const gain = raster ? percent(raster.share) - percent(raster.share_before) : 0;
  const where = floors().length > 1 ? `Floor ${state.floor}` : "Floor";
  write("share-title", `${where} covered at ${signed(state.minRssi)} dBm`);
  write("share", raster ? `${percent(raster.share)}` : "–");
  write("share-gain", `+${gain} point${gain === 1 ? "" : "s"}`);
  show("share-gain", gain > 0);
  write("share-note", raster?.area_note ?? (state.map ? state.map.problem : "Fitting…"));
  button("imagine").disabled = button("place").disabled = !raster;
}

/** @param {Ap} ap */
function imaginedItem(ap) {
  const remove = make("button", "", "×");
  remove.ariaLabel = `Remove ${ap.ap}`;
  remove.onclick = () => set({ imagined: state.imagined.filter((each) => each !== ap) });
  const where = `${ap.x_m.toFixed(1)}, ${ap.y_m.toFixed(1)} m${floors().length > 1 ? ` · floor ${ap.floor}` : ""}`;
  const words = [make("span", "name", ap.ap), make("span", "quiet", where)];
  return make("li", "", make("span", "entry", swatch(PROPOSED), ...words), remove);
}

function showAps() {
  const aps = state.map?.aps ?? [];
  const items = aps.map((ap, index) => {
    const known = ap.radius_m === null ? "placed" : `located ± ${Math.ceil(ap.radius_m)} m`;
    const name = make("span", "name", ap.ap || "The AP");
    const entry = make("button", "entry", swatch(apColour(index)), name, make("span", "quiet", known));
    entry.title = [ap.ssid, ap.bssid, `floor ${ap.floor}`].filter(Boolean).join(" · ");
    entry.onclick = () => set({ onlyAp: ap.ap === state.onlyAp ? null : ap.ap });
    press(entry, ap.ap === state.onlyAp);
    return make("li", "", entry);
  });
  refill(element("aps"), items);
  write("ap-count", `${aps.length} in the fit`);
  const named = aps.filter((ap) => ap.ap).map((ap) => new Option(ap.ap, ap.ap, false, ap.ap === state.onlyAp));
  element("only-ap").replaceChildren(new Option("Strongest AP", ""), ...named);

  const warnings = state.map?.warnings ?? [];
  const [summary, list] = element("fit-notes").children;
  show("fit-notes", warnings.length);
  summary.textContent = `Notes on the fit (${warnings.length})`;
  listLines(/** @type {HTMLElement} */ (list), warnings);
}

/** In the weakest part of the floor, which is where one is most likely wanted. */
function imagineOne() {
  const raster = shownRaster();
  if (!raster) return;
  const { left, bottom, step, columns } = raster.grid;
  const cells = raster.rssi_dbm.flatMap((rssi, cell) => (rssi === null ? [] : [{ rssi, cell }]));
  const weak = cells.sort((a, b) => a.rssi - b.rssi).slice(0, Math.ceil(cells.length / 20));
  const mean = (/** @type {(cell: number) => number} */ of) => weak.reduce((sum, { cell }) => sum + of(cell), 0) / weak.length;
  const [column, row] = [mean((cell) => cell % columns), mean((cell) => Math.floor(cell / columns))];
  addImagined({ x_m: left + column * step, y_m: bottom + row * step, floor: state.floor });
}

/**
 * Runs a slow request, and says so on its button.
 * @type {(id: string, meanwhile: string, request: () => Promise<void>) => void}
 */
function onSlowClick(id, meanwhile, request) {
  const [control, label] = [button(id), button(id).textContent];
  control.onclick = async () => {
    if (control.ariaBusy === "true") return;
    Object.assign(control, { textContent: meanwhile, ariaBusy: "true" });
    await request();
    Object.assign(control, { textContent: label, ariaBusy: "false" });
  };
}

async function placeOne() {
  const answer = await post("place", wish());
  if (answer?.place) addImagined(answer.place);
  else if (answer) notify("One more AP would add nothing to the coverage.");
}

async function download() {
  const answer = await post("report", { ...wish(), imagined: state.imagined });
  if (!answer) return;
  const href = URL.createObjectURL(new Blob([answer.html], { type: "text/html" }));
  Object.assign(make("a"), { href, download: "report.html" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function wireCoverage() {
  watch(["map", "floor", "step", "minRssi"], showShare);
  watch(["imagined"], () => refill(element("imagined"), state.imagined.map(imaginedItem)));
  watch(["map", "onlyAp"], () => state.dragged || showAps());
  watch(["points"], () => (button("report").disabled = !state.points.some((point) => point.state === "heard")));
  const needed = input("min-rssi");
  needed.oninput = () => needed.value && needed.checkValidity() && set({ minRssi: needed.valueAsNumber });
  needed.onchange = () => needed.reportValidity();
  input("only-ap").onchange = () => set({ onlyAp: input("only-ap").value || null });
  element("imagine").onclick = imagineOne;
  onSlowClick("place", "Searching…", placeOne);
  onSlowClick("report", "Writing the report…", download);
}
