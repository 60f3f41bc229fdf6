// The parts of the state that are read whole, when an event says that they changed.

import { get, hasStatus, messageOf, SLOW_TIMEOUT_MS } from "../shared/api.js";
import { pause } from "../shared/clock.js";
import { Grid } from "./grid.js";
import { readPicture, readShading } from "./shading.js";
import { here, state, updateSoon } from "./store.js";

const LEAST_GAP_MS = 250;

/** @param {unknown} error */
function nullIfAbsent(error) {
  if (hasStatus(error, 404)) return null;
  throw error;
}

/** Changed squares are shown only with this, or a newly busy one would at first look covered. */
async function readDark() {
  const judged = state.unjudged.length;
  const coverage = await get(here("/coverage")).catch(nullIfAbsent);
  for (const changed of state.unjudged.splice(0, judged)) state.squares.put(changed);
  return coverage?.dark ?? [];
}

/** Its grid may have grown. */
async function readIncident() {
  const incident = await get(here());
  state.grid = new Grid(incident.grid);
  return incident;
}

/** Its voids change when the grid grows, and its picture only when it does itself. */
async function readElevation() {
  /** @type {Elevation | null} */
  const elevation = await get(here("/elevation"), SLOW_TIMEOUT_MS).catch(nullIfAbsent);
  if (!elevation) return null;
  const known = state.elevation?.digest === elevation.digest ? state.elevation.shading : null;
  return { ...elevation, shading: known ?? (await readShading()) };
}

async function readBackground() {
  /** @type {Background | null} */
  const background = await get(here("/background")).catch(nullIfAbsent);
  if (!background) return null;
  const known = state.background?.digest === background.digest ? state.background.picture : null;
  return { ...background, picture: known ?? (await readPicture("/background/picture.webp")) };
}

const READERS = {
  incident: readIncident,
  plan: () => get(here("/plan")).catch(nullIfAbsent),
  held: () => get(here("/held")),
  dark: readDark,
  alerts: async () => (await get(here("/alerts"))).items,
  noGo: async () => (await get(here("/no-go"))).items,
  closures: async () => (await get(here("/closures"))).items,
  masts: async () => (await get(here("/masts"))).items,
  gateways: async () => (await get(here("/gateways"))).items,
  elevation: readElevation,
  background: readBackground,
  learned: () => get(here("/learned"), SLOW_TIMEOUT_MS),
  perimeter: () => get(here("/perimeter")).catch(nullIfAbsent),
  roads: () => get(here("/roads"), SLOW_TIMEOUT_MS),
};

/** @typedef {keyof typeof READERS} Part */

export const PARTS = /** @type {Part[]} */ (Object.keys(READERS));

/** @type {Set<Part>} */
const outdated = new Set();
/** @type {Map<Part, Promise<void>>} */
const reading = new Map();

/**
 * Resolves once each part has been read; a burst of calls becomes one read more.
 * @param {Part[]} parts
 */
export function refresh(...parts) {
  return Promise.all(
    parts.map((part) => {
      outdated.add(part);
      if (!reading.has(part)) reading.set(part, readUntilCurrent(part));
      return reading.get(part);
    }),
  );
}

export const retryUnread = () => refresh(...PARTS.filter((part) => state.unread.has(part)));

/** @param {Part} part */
async function readUntilCurrent(part) {
  while (outdated.delete(part)) {
    try {
      updateSoon({ [part]: await READERS[part]() });
      state.unread.delete(part);
    } catch (error) {
      state.unread.set(part, messageOf(error));
      updateSoon();
    }
    if (outdated.has(part)) await pause(LEAST_GAP_MS);
  }
  reading.delete(part);
}
