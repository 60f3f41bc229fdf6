// All that the console knows. Views are functions of it, and are drawn again when it changes.

import { mayHaveSlept, now } from "../shared/clock.js";
import { Squares } from "./squares.js";

/**
 * @typedef {object} Scene The incident at one time.
 * @property {number} at
 * @property {Squares} squares
 * @property {Map<string, Vehicle>} vehicles
 * @property {Map<string, Team>} teams In order of name.
 * @property {DarkSquare[]} dark
 * @property {Plan | null} plan
 * @property {number} rangeM
 * @property {NoGo[]} noGo
 * @property {Closure[]} closures
 * @property {Mast[]} masts
 * @property {Gateway[]} gateways
 * @property {boolean} hasElevation
 * @property {Roads | null} roads
 * @property {Outline | null} perimeter
 *
 * @typedef {{cell?: Cell, vehicle?: string, team?: string}} Selection Just one of the three.
 *
 * @typedef {object} Sketch Points that the operator is placing on the map.
 * @property {"point" | "line" | "box" | "area"} shape
 * @property {string} prompt
 * @property {Place[]} points
 * @property {(points: Place[] | null) => void} end
 *
 * @typedef {object} Trial A place that a vehicle might be pinned to.
 * @property {string} vehicle
 * @property {Place} place
 * @property {Reach | null} reach
 * @property {string} error
 */

const BATCH_MS = { still: 200, dragging: 1000 };

export const state = {
  about: /** @type {About | null} */ (null),
  signInError: /** @type {string | null} */ (null),
  incidents: /** @type {Incident[]} */ ([]),
  incident: /** @type {Incident | null} */ (null),
  grid: /** @type {import("./grid.js").Grid | null} */ (null),

  loaded: false,
  streaming: false,
  answering: true,
  /** The part of the service that is down, in its own words. */
  healthError: "",
  /** Why each part of this state that could not be read was not. */
  unread: /** @type {Map<string, string>} */ (new Map()),
  /** When the service was last in touch, and when all of it last worked. */
  linkedAt: 0,
  liveAt: 0,

  squares: new Squares(),
  /** Changes of squares that wait for coverage to be read again. */
  unjudged: /** @type {Square[][]} */ ([]),
  vehicles: /** @type {Map<string, Vehicle>} */ (new Map()),
  teams: /** @type {Map<string, Team>} */ (new Map()),
  uncovered: /** @type {DarkSquare[]} */ ([]),
  /** Once the incident is closed no relay is owed, so nothing counts as dark. */
  get dark() {
    return isClosed() ? [] : this.uncovered;
  },
  set dark(/** @type {DarkSquare[]} */ squares) {
    this.uncovered = squares;
  },
  plan: /** @type {Plan | null} */ (null),
  held: /** @type {Held | null} */ (null),
  forecast: /** @type {Forecast | null} */ (null),
  forecastError: "",
  history: /** @type {Sample[]} */ ([]),
  alerts: /** @type {Alert[]} */ ([]),
  roads: /** @type {Roads | null} */ (null),
  perimeter: /** @type {Outline | null} */ (null),
  noGo: /** @type {NoGo[]} */ ([]),
  closures: /** @type {Closure[]} */ ([]),
  masts: /** @type {Mast[]} */ ([]),
  gateways: /** @type {Gateway[]} */ ([]),
  learned: /** @type {RadioFindings | null} */ (null),
  elevation: /** @type {(Elevation & {shading: Record<string, ImageBitmap>}) | null} */ (null),
  background: /** @type {(Background & {picture: ImageBitmap}) | null} */ (null),

  /** The slider's time; null is now. */
  viewedAt: /** @type {number | null} */ (null),
  past: /** @type {Scene | null} */ (null),
  selection: /** @type {Selection | null} */ (null),
  sketch: /** @type {Sketch | null} */ (null),
  trial: /** @type {Trial | null} */ (null),
  /** The places that an open dialog's words could mean. */
  readings: {
    all: /** @type {PlaceReading[]} */ ([]),
    chosen: /** @type {PlaceReading | null} */ (null),
  },
  /** The map is being dragged, so its frames come before news. */
  isDragging: false,
  tab: "Alerts",
  layers: {
    Forecast: false,
    Range: true,
    Names: true,
    Roads: true,
    Hills: true,
    Contours: true,
    Background: true,
    Links: true,
    Checks: true,
  },
  toast: /** @type {{text: string, failed: boolean, undo?: () => void} | null} */ (null),
};

/** @type {(() => void)[]} */
const listeners = [];
let batch = 0;
let teamsAtClose = /** @type {Scene["teams"] | null} */ (null);

/** @param {() => void} listener */
export const subscribe = (listener) => listeners.push(listener);

/**
 * Shows a change at once.
 * @param {Partial<typeof state>} [change]
 */
export function update(change) {
  Object.assign(state, change);
  clearTimeout(batch);
  batch = 0;
  teamsAtClose = null;
  if (isLinked()) state.linkedAt = now();
  if (isLive()) state.liveAt = now();
  for (const listener of listeners) listener();
}

/**
 * Shows a change with the others that come soon after.
 * @param {Partial<typeof state>} [change]
 */
export function updateSoon(change) {
  Object.assign(state, change);
  batch ||= setTimeout(update, state.isDragging ? BATCH_MS.dragging : BATCH_MS.still);
}

export const isLinked = () =>
  state.answering && !mayHaveSlept() && !state.unread.size && (state.streaming || !state.incident);

export const isLive = () => isLinked() && !state.healthError;

/**
 * Without a link the clock stops, since nothing is known of the time after.
 * @returns {Scene}
 */
export function scene() {
  const { past, linkedAt, squares, vehicles, dark, plan } = state;
  const teams = isClosed() ? withoutAlarms() : state.teams;
  const { noGo, closures, masts, gateways, roads, perimeter } = state;
  const [rangeM, hasElevation] = [state.incident?.range_m ?? 0, state.elevation !== null];
  const ground = { rangeM, noGo, closures, masts, gateways, hasElevation, roads, perimeter };
  return past ?? { at: linkedAt, squares, vehicles, teams, dark, plan, ...ground };
}

/** Made once for each drawing, since a roster may hold thousands. */
function withoutAlarms() {
  const closedAt = Date.parse(state.incident?.closed_at ?? "");
  /** @param {Team} team @returns {[string, Team]} */
  function calmed(team) {
    const lastSpellS = team.dark_since ? (closedAt - Date.parse(team.dark_since)) / 1000 : 0;
    const dark_before_s = (team.dark_before_s ?? 0) + Math.max(0, lastSpellS);
    const calm = {
      dark: false,
      dark_since: null,
      overdue: false,
      off_grid: false,
      contact: undefined,
    };
    return [team.id, { ...team, ...calm, dark_before_s }];
  }
  teamsAtClose ??= new Map([...state.teams.values()].map(calmed));
  return teamsAtClose;
}

/** @returns {boolean} */
export const isClosed = () => Boolean(state.incident?.closed_at);

/** Whether the screen shows a closed incident as it is now, and not as it once was. */
export const isOver = () => isClosed() && !state.past;

export const mayAct = () => state.about?.role !== "viewer";

/** Whether the incident on the screen takes changes from this operator. */
export const mayChange = () => mayAct() && state.incident?.closed_at === null && !state.past;

/** The open incident, for views that are shown only when there is one. */
export function current() {
  const { incident, grid } = state;
  if (!incident || !grid) throw new Error("No incident is open.");
  return { incident, grid };
}

/** An API path under the open incident. */
export const here = (path = "") => `/incidents/${current().incident.id}${path}`;

export const shownBackground = () => (state.layers.Background ? state.background : null);

/**
 * A past scene has no names, so those of the present serve.
 * @param {string} id
 */
export const vehicleName = (id) => state.vehicles.get(id)?.name ?? id;
