// What the server sends, and what the page keeps beside it. Lengths are metres on the plan, with y up.

type Xy = [number, number];
type Box = { left: number; right: number; bottom: number; top: number };
type Place = { x_m: number; y_m: number; floor: number };

type Outline = { points_m: Xy[]; floor: number };
type Wall = Outline & { material: string; thickness_m: number; name: string };
type Ap = Place & { ap: string; bssid?: string; ssid?: string; height_m?: number | null };
type Picture = Box & { floor: number; stamp: string };
type Drawing = { walls: Wall[]; outlines: Outline[]; aps: Ap[]; floor_height_m: number };
type Plan = Drawing & { revision: number; started: boolean; pictures: Picture[]; unscaled: number[] };

type Point = {
  location: string;
  x_m: number | null;
  y_m: number | null;
  floor: number;
  state: "heard" | "silent" | "failed" | "to_do";
  rssi_dbm: number | null;
  missing: number;
  excluded: boolean;
  detail: string;
  warnings: string[];
};

type Activity = {
  kind: "measuring" | "walking" | "checking" | "restoring";
  title: string;
  detail: string;
  location: string | null;
  share: number | null;
  rssi_dbm: number | null;
};

type Equipment = {
  saved: boolean;
  method: "scan" | "sweep";
  interfaces: string[];
  fields: Record<string, string>;
};
type Finding = { name: string; status: "ok" | "warning" | "failed" | "skipped"; detail: string; cure: string | null };
type Notice = { id: number; warning: boolean; text: string };

type Grid = { left: number; bottom: number; step: number; columns: number; rows: number };
type Raster = {
  grid: Grid;
  area: Xy[][];
  area_note: string;
  names: string[];
  rssi_dbm: (number | null)[];
  margin_db: (number | null)[];
  rates: [dbm: number, mbps: number][];
  serving: (number | null)[];
  rate_note: string;
  share: number;
  share_before: number;
};
type Advice = { settled: boolean; summary: string; place: Place | null };
type MapAnswer = {
  floor: number;
  min_rssi_dbm: number;
  bands: string[];
  band: string | null;
  heard: { ap: string; bssid: string; ssid: string }[];
  aps: (Ap & { radius_m: number | null })[];
  readings: [string, number | null][];
  problem: string;
  warnings: string[];
  raster: Raster | null;
};

type Step = "setup" | "measure" | "coverage";
type Layer = "signal" | "rate" | "serving" | "doubt";

type State = {
  survey: { name: string; simulated: boolean; exploring: boolean; upload_bytes: number };
  plan: Plan;
  points: Point[];
  equipment: Equipment;
  activity: Activity | null;
  last: string | null;
  turns: Place[];
  question: { id: number; text: string; secret: boolean } | null;
  checks: Finding[];
  notices: Notice[];
  data: number;

  step: Step;
  tool: string;
  floor: number;
  addedFloors: number[];
  layer: Layer;
  band: string | null;
  onlyAp: string | null;
  minRssi: number;
  cursor: Xy | null;
  marks: Xy[];
  dragged: Xy | null;
  selected: string | null;
  selectedAp: number | null;
  imagined: Ap[];
  map: MapAnswer | null;
  advice: Advice | null;
  repaint: number;
};

type Drag = { move(at: Xy): void; drop(at: Xy): void };
type Tool = {
  hint(): string;
  click?(at: Xy, free: boolean): void;
  grab?(at: Xy): Drag | null;
  finish?(): void;
  paint?(context: CanvasRenderingContext2D): void;
};
