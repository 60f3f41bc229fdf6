// What relays reach over the terrain, which only the service can say.

import { get, messageOf } from "../shared/api.js";
import { uptime } from "../shared/clock.js";
import { course } from "../shared/geo.js";
import { whyLinksAreAssumed } from "./judge.js";
import { readLog } from "./log-reader.js";
import { current, here, state, update, updateSoon } from "./store.js";

const MOST_AT_ONCE = 2;
const RETRY_MS = 5000;
const LEAST_GAP_MS = 700;
// A parked vehicle's fixes wander, and a moving one's answer is out of date when it comes.
const MOVED_M = { askAgain: 10, outdated: 100 };
// How long an outdated answer is shown while the next is awaited.
const GRACE_MS = 2000;

/**
 * @typedef {object} Question
 * @property {Place} place
 * @property {string} basis All else that the answer rests on.
 * @property {Reach} [reach]
 * @property {number} [failedAt]
 * @property {number} [answeredAt]
 * @property {number} [outdatedAt]
 */

/** The latest of each relay, by the query that names it. */
const answered = /** @type {Map<string, Question>} */ (new Map());
const waiting = /** @type {Map<string, Question>} */ (new Map());
const asked = /** @type {Set<string>} */ (new Set());

/** @param {string} relay @param {Place} place @returns {Promise<Reach>} */
const readReach = (relay, { lat, lon }) => get(here(`/reach?lat=${lat}&lon=${lon}&${relay}`));

/** @param {Vehicle | Mast} relay */
function basisOf({ range_m, antenna_m }) {
  const { incident } = current();
  return [
    state.elevation?.digest,
    range_m ?? incident.range_m,
    antenna_m ?? incident.antenna_m,
    incident.handheld_m,
    incident.frequency_mhz,
    incident.fade_margin_db,
    incident.reach_factor,
    incident.margin_m,
    incident.grid.rows,
    incident.grid.cols,
  ].join();
}

/**
 * Undefined until it is known. Asking has it read, so only relays on the screen cost a request.
 * @param {"vehicle" | "mast"} kind
 * @param {Vehicle | Mast} relay
 */
export function reachOf(kind, relay) {
  const [name, basis] = [`${kind}=${relay.id}`, basisOf(relay)];
  const last = answered.get(name);
  const movedM = last?.basis === basis ? course(last.place, relay).metres : Infinity;
  const mayRetry = uptime() - (last?.failedAt ?? Infinity) > RETRY_MS;
  const isRested = movedM === Infinity || uptime() - (last?.answeredAt ?? 0) > LEAST_GAP_MS;
  if (((movedM > MOVED_M.askAgain && isRested) || mayRetry) && !asked.has(name)) {
    waiting.set(name, { place: relay, basis });
    askNext();
  }
  if (!last || movedM === Infinity) return undefined;
  if (movedM <= MOVED_M.outdated) return last.reach;
  last.outdatedAt ??= uptime();
  return uptime() - last.outdatedAt < GRACE_MS ? last.reach : undefined;
}

/**
 * Undefined until it is known. The past is not judged.
 * @returns {Api["CutOff"] | undefined}
 */
export function cutOffRelays() {
  if (state.past || whyLinksAreAssumed()) return { vehicles: [], masts: [] };
  return readLog("/cut-off").answer;
}

/** @param {"vehicle" | "mast"} kind @param {{id: string}} relay */
export const isCutOff = (kind, { id }) => Boolean(cutOffRelays()?.[`${kind}s`].includes(id));

export function hasCutOff() {
  const cutOff = cutOffRelays();
  return Boolean(cutOff?.vehicles.length || cutOff?.masts.length);
}

async function askNext() {
  const [next] = waiting;
  if (!next || asked.size >= MOST_AT_ONCE) return;
  const [name, question] = next;
  waiting.delete(name);
  asked.add(name);
  try {
    question.reach = await readReach(name, question.place);
  } catch {
    question.failedAt = uptime();
  }
  answered.set(name, { ...question, answeredAt: uptime() });
  asked.delete(name);
  updateSoon();
  askNext();
}

let isTrying = false;

/**
 * Shows what a vehicle would cover from a place, or with null stops showing it.
 * @param {string} vehicle
 * @param {Place | null} place
 */
export function tryPlace(vehicle, place) {
  const last = state.trial?.vehicle === vehicle ? state.trial : null;
  if (place?.lat === last?.place.lat && place?.lon === last?.place.lon) return;
  // The last answer stays until the next comes, or it would flicker all through a drag.
  state.trial = place && { vehicle, place, reach: last?.reach ?? null, error: "" };
  if (!place) update();
  else if (!isTrying) followTrial();
}

// One read at a time, and always of the latest place.
async function followTrial() {
  isTrying = true;
  for (let tried = null; state.trial && state.trial.place !== tried;) {
    const { vehicle, place } = state.trial;
    tried = place;
    const answer = await readReach(`vehicle=${vehicle}`, place).then(
      (reach) => ({ reach, error: "" }),
      (error) => ({ reach: null, error: messageOf(error) }),
    );
    if (state.trial?.vehicle === vehicle) update({ trial: { ...state.trial, ...answer } });
  }
  isTrying = false;
}
