// Siting ahead: the ground to cover, the sites being considered, and what they cover together.
// It is this browser's draft. The incident changes only when sites become masts or pins.

import { call, messageOf, request, SLOW_TIMEOUT_MS } from "../shared/api.js";
import { ringsOf } from "../shared/geo.js";
import { current, here, state, update } from "./store.js";

export const SITING_TAB = "Sites";
export const MAX_SITES = 30;

/**
 * @typedef {Place & {isLocked: boolean}} DraftSite
 * @typedef {{area?: Outline | null, routes?: GeoJSON.LineString[]}} Demand With neither, it is
 *   the whole incident.
 */

export const draft = {
  demand: /** @type {Demand} */ ({}),
  goal: /** @type {"relays" | "percent"} */ ("relays"),
  relays: 3,
  percent: 95,
  walkM: 500,
  sites: /** @type {DraftSite[]} */ ([]),
  forbidden: /** @type {Place[]} */ ([]),
};

export const search = {
  progress: /** @type {Pick<SitingProgress, "stage" | "done"> | null} */ (null),
  error: "",
  control: new AbortController(),
};

let assessed = { basis: "", answer: /** @type {SitingAnswer | null} */ (null), error: "" };
let isAssessing = false;
const serials = /** @type {WeakMap<object, number>} */ (new WeakMap());
let lastSerial = 0;

export const isSiting = () => state.tab === SITING_TAB && !state.selection && !state.past;

/** @param {Place} place */
export const bare = ({ lat, lon }) => ({ lat, lon });

export const givenSites = () => ({ ...draft.demand, sites: draft.sites.map(bare) });

/** The area's rings, or the routes. */
export function linesOfDemand() {
  const { area, routes = [] } = draft.demand;
  return area ? ringsOf(area) : routes.map(({ coordinates }) => coordinates);
}

function storageKey() {
  const { id, created_at } = current().incident;
  return `dawn.siting.${id}.${created_at}`;
}

export function restoreDraft() {
  Object.assign(draft, JSON.parse(localStorage.getItem(storageKey()) ?? "{}"));
}

/** @param {Partial<typeof draft>} change */
export function changeDraft(change) {
  Object.assign(draft, change);
  if (change.demand || change.sites || change.forbidden) stopSearch();
  try {
    localStorage.setItem(storageKey(), JSON.stringify(draft));
  } catch {
    localStorage.removeItem(storageKey()); // too large to keep, and an older draft would mislead
  }
  update();
}

/**
 * Stands for something too large to compare, which is replaced whenever it changes.
 * @param {object | null} part
 */
function serialOf(part) {
  if (part && !serials.has(part)) serials.set(part, ++lastSerial);
  return part && serials.get(part);
}

/** All that an answer rests on, so that none is shown once any of it has changed. */
export function sitingBasis() {
  const { incident } = current();
  const { elevation, masts, gateways, noGo, roads, perimeter, learned } = state;
  return JSON.stringify([
    [draft.demand, noGo, roads, perimeter].map(serialOf),
    [draft.sites.map(bare), masts, gateways],
    [elevation?.digest, learned?.reach_m, learned?.relay_biases_db, incident.grid],
    [incident.range_m, incident.link_range_m, incident.reach_factor, incident.margin_m],
    [incident.antenna_m, incident.handheld_m, incident.frequency_mhz, incident.fade_margin_db],
  ]);
}

/** What the sites cover, or null until that is known. Asking keeps it up to date. */
export function assessment() {
  if (!state.loaded || !(draft.sites.length || state.masts.length || assessed.answer)) return null;
  const basis = sitingBasis();
  if (assessed.basis === basis) return assessed;
  if (!(draft.sites.length || state.masts.length)) assessed = { basis, answer: null, error: "" };
  else if (!isAssessing) assess(basis);
  return null;
}

export function assessAgain() {
  assessed.basis = "";
  update();
}

/** @param {string} basis */
async function assess(basis) {
  isAssessing = true;
  const result = await call("POST", here("/siting/assess"), givenSites(), SLOW_TIMEOUT_MS).then(
    (answer) => ({ answer, error: "" }),
    (error) => ({ answer: null, error: messageOf(error) }),
  );
  if (basis === sitingBasis()) assessed = { basis, ...result };
  isAssessing = false;
  update();
}

export function stopSearch() {
  search.control.abort();
  Object.assign(search, { progress: null, error: "" });
}

/** Keeps the locked sites, and replaces the others. Resolves to whether it did. */
export async function findSites() {
  stopSearch();
  search.control = new AbortController();
  const { signal } = search.control;
  const locked = draft.sites.filter(({ isLocked }) => isLocked).map(bare);
  const goal =
    draft.goal === "relays"
      ? { relays: Math.max(draft.relays, locked.length) }
      : { share: draft.percent / 100 };
  const { demand, forbidden, walkM } = draft;
  const question = { ...demand, ...goal, locked, forbidden, walk_m: walkM };
  const basis = sitingBasis();
  search.progress = { stage: "Starting", done: 0 };
  update();
  try {
    const answer = await followSearch(question, signal);
    const isCurrent = basis === sitingBasis();
    draft.sites = answer.sites.map((site, n) => ({ ...bare(site), isLocked: n < locked.length }));
    if (isCurrent) assessed = { basis: sitingBasis(), answer, error: "" };
    changeDraft({ sites: draft.sites });
    return true;
  } catch (error) {
    if (!signal.aborted) Object.assign(search, { progress: null, error: messageOf(error) });
    update();
    return false;
  }
}

/** @param {object} question @param {AbortSignal} signal */
async function followSearch(question, signal) {
  const response = await request(`/api/v1${here("/siting/solve")}`, {
    method: "POST",
    body: JSON.stringify(question),
    headers: { "Content-Type": "application/json" },
    signal,
  });
  const body = /** @type {ReadableStream<BufferSource>} */ (response.body);
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (let read = await reader.read(); !read.done; read = await reader.read()) {
    const lines = (unfinished + read.value).split("\n");
    unfinished = lines.pop() ?? "";
    signal.throwIfAborted();
    for (const line of lines.filter(Boolean)) {
      /** @type {SitingProgress} */
      const step = JSON.parse(line);
      if (step.error) throw new Error(step.error);
      if (step.answer) return step.answer;
      search.progress = step;
      update();
    }
  }
  throw new Error("The service stopped before it had an answer.");
}

/**
 * A site that is placed by hand is locked, or the next search would throw it away.
 * @param {number} index One past the last adds a site. @param {Place} place
 */
export const placeSite = (index, place) =>
  changeDraft({ sites: draft.sites.toSpliced(index, 1, { ...bare(place), isLocked: true }) });

/** @param {number} index */
export const removeSite = (index) => changeDraft({ sites: draft.sites.toSpliced(index, 1) });

/** @param {number} index */
export function toggleLock(index) {
  const site = draft.sites[index];
  changeDraft({ sites: draft.sites.with(index, { ...site, isLocked: !site.isLocked }) });
}

/** @param {number} index */
export function forbidSite(index) {
  const forbidden = [...draft.forbidden, bare(draft.sites[index])];
  changeDraft({ forbidden, sites: draft.sites.toSpliced(index, 1) });
}
