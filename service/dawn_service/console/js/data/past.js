import { get, messageOf, SLOW_TIMEOUT_MS } from "../shared/api.js";
import { toast } from "./act.js";
import { Squares } from "./squares.js";
import { here, state, update } from "./store.js";
import { rosterOf } from "./teams.js";

let reading = false;
/** Roads are large and seldom change, so the last ones read are kept. */
let lastRoads = { loadedAt: "", roads: /** @type {Roads | null} */ (null) };

/**
 * Shows the incident as it was, or the forecast for a time to come.
 * @param {number | null} at
 */
export function viewAt(at) {
  update({ viewedAt: at, past: isPast(at) ? state.past : null });
  if (!reading) readPast();
}

/** @param {number | null} at @returns {at is number} */
const isPast = (at) => at !== null && at < state.linkedAt;

// One read at a time, so that dragging the slider does not queue hundreds.
async function readPast() {
  reading = true;
  try {
    while (isPast(state.viewedAt) && state.past?.at !== state.viewedAt) {
      const past = await sceneAt(state.viewedAt);
      if (isPast(state.viewedAt)) update({ past });
    }
  } catch (error) {
    update({ viewedAt: state.past?.at ?? null });
    toast(`Cannot look back: ${messageOf(error)}`, true);
  }
  reading = false;
}

/** @param {number} at @returns {Promise<import("./store.js").Scene>} */
async function sceneAt(at) {
  const query = `?at=${new Date(at).toISOString()}`;
  /** @type {Snapshot} */
  const then = await get(here(`/snapshot${query}`));
  const [plan, roads, perimeter] = await Promise.all([
    then.plan ? get(here(`/plans/${then.plan}`)) : null,
    then.roads_at ? roadsOf(then.roads_at, query) : null,
    then.perimeter_at ? get(here(`/perimeter${query}`)) : null,
  ]);
  const vehicles = then.vehicles
    .filter((vehicle) => vehicle.state !== "withdrawn")
    .map((v) => ({ ...v, position_source: v.source ?? "assumed", position_is_fresh: v.is_cover }));
  return {
    at,
    plan,
    roads,
    perimeter,
    dark: then.dark,
    squares: Squares.of(then.squares),
    vehicles: new Map(vehicles.map((vehicle) => [vehicle.id, vehicle])),
    teams: rosterOf(then.teams.map(byBestKnowledge)),
    rangeM: then.range_m,
    noGo: then.no_go.items,
    closures: then.closures.items,
    masts: then.masts.items,
    gateways: then.gateways.items,
    hasElevation: then.elevation_at !== null,
  };
}

/**
 * A team that was lost was dark, whatever the model said, and one that was heard by radio was not.
 * @param {Snapshot["teams"][number]} team
 */
function byBestKnowledge(team) {
  const modelDecides = !state.incident?.reports_by_radio || team.lat === null;
  return { ...team, dark: team.out_of_contact || (team.dark && modelDecides) };
}

/** @param {string} loadedAt @param {string} query */
async function roadsOf(loadedAt, query) {
  if (loadedAt !== lastRoads.loadedAt)
    lastRoads = { loadedAt, roads: await get(here(`/roads${query}`), SLOW_TIMEOUT_MS) };
  return lastRoads.roads;
}

/** The time to come that the slider is at, if it is. */
export const timeAhead = () =>
  state.viewedAt !== null && state.viewedAt > state.linkedAt ? state.viewedAt : null;
