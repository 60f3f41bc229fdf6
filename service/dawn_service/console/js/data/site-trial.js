// The one place that is being tried by hand: a site of the draft, or anywhere else.

import { call, get, messageOf, SLOW_TIMEOUT_MS } from "../shared/api.js";
import { course } from "../shared/geo.js";
import { toast } from "./act.js";
import { bare, draft, givenSites, MAX_SITES, placeSite, sitingBasis } from "./siting.js";
import { here, state, update } from "./store.js";

export const SNAP_M = 300;

/**
 * @typedef {object} SiteTrial
 * @property {Place} place
 * @property {number | null} index Among the draft's sites, if it is one.
 * @property {Place | null} to A handheld to draw the profile to, in place of its link.
 * @property {string} [basis] Of its answer.
 * @property {TriedSite} [answer]
 * @property {number} [shareWith] What is covered if it joins the sites.
 * @property {string} [error]
 */

let trial = /** @type {SiteTrial | null} */ (null);
let isAsking = false;

/** Asking keeps its answer up to date. */
export function siteTrial() {
  if (trial && !isAsking && trial.basis !== sitingBasis()) ask(trial);
  return trial;
}

/** @param {Place} place @param {number | null} index @param {Place | null} to */
export function trySite(place, index = null, to = null) {
  trial = { place: bare(place), index, to };
  update();
}

/**
 * The last answer stays until the next comes, or it would flicker all through the drag.
 * @param {Place} place @param {number | null} index
 */
export function dragTrial(place, index) {
  const last = trial?.index === index ? trial : null;
  trial = { place, index, to: last?.to ?? null, answer: last?.answer };
  update();
}

export function endTrial() {
  trial = null;
  update();
}

/**
 * One at a time, and always of the latest place.
 * @param {SiteTrial} asked
 */
async function ask(asked) {
  isAsking = true;
  const { place, index, to } = asked;
  const others = draft.sites.filter((_, n) => n !== index).map(bare);
  if (asked.basis) Object.assign(asked, { answer: undefined, shareWith: undefined });
  Object.assign(asked, { basis: sitingBasis(), error: "" });
  try {
    const question = { ...place, others, to };
    asked.answer = await call("POST", here("/siting/try"), question, SLOW_TIMEOUT_MS);
    if (trial?.answer && trial.index === index) trial.answer = asked.answer;
  } catch (error) {
    Object.assign(asked, { answer: undefined, error: messageOf(error) });
  }
  isAsking = false;
  update();
  if (trial === asked && asked.answer && index === null) askShareWith(asked);
}

/** @param {SiteTrial} asked */
async function askShareWith(asked) {
  const { basis } = asked;
  const given = givenSites();
  if (given.sites.push(asked.place) > MAX_SITES) return;
  const answer = await call("POST", here("/siting/assess"), given).catch(() => null);
  if (asked.basis === basis) asked.shareWith = answer?.covered_share;
  update();
}

/** @param {SiteTrial} from */
export async function snapToHighPoint(from) {
  const { place, index, to } = from;
  const walk = state.roads?.features.length ? `&walk_m=${draft.walkM}` : "";
  const query = `lat=${place.lat}&lon=${place.lon}&within_m=${SNAP_M}${walk}`;
  try {
    const high = await get(here(`/siting/high-point?${query}`), SLOW_TIMEOUT_MS);
    if (trial !== from) return;
    if (course(place, high).metres < 1) return toast("This is already the high point.");
    trySite(high, index, to);
    if (index !== null) placeSite(index, high);
  } catch (error) {
    toast(`No high point: ${messageOf(error)}`, true);
  }
}
