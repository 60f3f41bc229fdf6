import { get, messageOf } from "../shared/api.js";
import { toast } from "./act.js";
import { Squares } from "./squares.js";
import { here, state, update } from "./store.js";

let reading = false;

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
  /** @type {Snapshot} */
  const { plan, squares, vehicles, dark } = await get(
    here(`/snapshot?at=${new Date(at).toISOString()}`),
  );
  const present = vehicles.filter((vehicle) => vehicle.state !== "withdrawn");
  return {
    at,
    dark,
    squares: Squares.of(squares),
    vehicles: new Map(present.map((vehicle) => [vehicle.id, vehicle])),
    plan: plan ? await get(here(`/plans/${plan}`)) : null,
  };
}

/** The time to come that the slider is at, if it is. */
export const timeAhead = () =>
  state.viewedAt !== null && state.viewedAt > state.linkedAt ? state.viewedAt : null;
