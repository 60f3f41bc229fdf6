// The parts of the API's answers that the pages use. /openapi.json has the whole of each.

type Place = { lat: number; lon: number };
type Cell = { row: number; col: number };
type Page<T> = { items: T[]; next?: number | null };
type Spread = { low: number; expected: number; high: number };
type Outline = GeoJSON.Polygon | GeoJSON.MultiPolygon;

type About = { version: string; now: string; name: string; role: string; tile_url: string | null };

type LaidGrid = Place & {
  rows: number;
  cols: number;
  square_m: number;
  epsg: number;
  west_m: number;
  north_m: number;
};

type Incident = {
  id: string;
  name: string;
  grid: LaidGrid;
  range_m: number;
  margin_m: number;
  budget_s: number;
  policy: string;
  hold: boolean;
  park_in_raw: boolean;
  silence_limit_s: number;
  work_ci_per_responder_h: number;
  tick_s: number;
  ci_error: number;
  created_at: string;
  closed_at: string | null;
  imported: boolean;
  held_plan: number | null;
};

type Square = Cell & {
  state: "raw" | "busy" | "cleared";
  ci: number | null;
  responders: number | null;
  state_at: string | null;
  priority: number;
};
type SquareTable = { [Field in keyof Square]: Square[Field][] };

type DarkSquare = Cell & {
  responders: number | null;
  since?: string;
  cause?: string;
  vehicle?: string | null;
};

type Goto = Place & {
  action: "goto";
  seq: number;
  usng: string;
  tolerance_m: number;
  covers: [number, number][];
  route: Place[] | null;
  arrive_at: string | null;
};
type Order = Goto | { action: "standby"; seq: number };
type IssuedOrder = Order & { vehicle: string; issued_at: string };
type Held = { plan: number | null; orders: Record<string, Order> };

/** A snapshot's vehicles lack the optional fields. */
type Vehicle = Place & {
  id: string;
  state: string;
  available: boolean;
  order: Order | null;
  speed_kmh?: number;
  in_service?: boolean;
  pin?: Place | null;
  last_contact_at?: string;
  acknowledged?: boolean;
  position_source: "measured" | "voice" | "assumed";
  position_is_fresh: boolean;
  position_at?: string;
  position_expires_at?: string | null;
  late?: boolean;
  off_post_m?: number | null;
};
type Fix = Place & { at: string; state: string };

type Plan = {
  id: number;
  created_at: string;
  algorithm: string;
  optimal: boolean;
  lower_bound: number;
  relays_needed: number;
  shortfall: number;
  busy_count: number;
  unreachable: Cell[];
  next_vehicles: (Place & { usng: string; responders: number })[];
};

type Forecast = {
  made_at: string;
  clear_in_s: Spread | null;
  unestimated: number;
  ask_for: number;
  short_in_s: number | null;
  periods: { from_s: number; until_s: number; busy: Spread; relays: Spread }[];
  squares: (Cell & { by_period: number[] })[];
};

type Sample = {
  at: string;
  busy: number;
  relays_needed: number;
  available: number;
  dark_responders: number;
};

type Snapshot = {
  plan: number;
  squares: SquareTable;
  vehicles: (Vehicle & { source: Vehicle["position_source"]; is_cover: boolean })[];
  dark: DarkSquare[];
  range_m: number;
  no_go: Page<NoGo>;
  masts: Page<Mast>;
  roads_at: string | null;
};

type Alert = {
  id: string;
  kind: string;
  since: string;
  text: string;
  about_people: boolean;
  team: string | null;
  vehicle: string | null;
  row: number | null;
  col: number | null;
  acknowledged: { by: string; at: string } | null;
};

type TeamReport = Cell & {
  team: string;
  at: string;
  received_at: string;
  state: string | null;
  ci: number | null;
  responders: number | null;
};
type Reject = {
  received_at: string;
  kind: string;
  sender: string;
  reason: string;
  payload: string;
};
type AuditEntry = { at: string; who: string; action: string; detail: string };

type Roads = GeoJSON.FeatureCollection<GeoJSON.LineString>;
type NoGo = { id: string; name: string; geometry: Outline };
type Mast = Place & { id: string; range_m: number };

type ImportLayer = {
  file: string;
  name: string;
  kind: string;
  features: number;
  role: string | null;
  column: string | null;
  classes: { name: string; count: number; weight: number }[];
  notes: string[];
};
type Preview = {
  id: string;
  name: string;
  range_m: number;
  grid: LaidGrid;
  squares: number;
  incident_squares: number;
  roads: { roads: number } | null;
  layers: ImportLayer[];
  crop: string[];
  notes: string[];
  cells: [row: number, col: number, ci: number, lat: number, lon: number][];
};

declare module "*/mgrs.esm.js" {
  export * from "mgrs";
}
declare module "*/qrcode.mjs" {
  export { default } from "qrcode-generator";
}
declare module "*/proj4.js";
declare function SwaggerUIBundle(options: object): {
  preauthorizeApiKey(scheme: string, token: string): void;
};
