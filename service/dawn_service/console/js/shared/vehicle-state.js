// A vehicle's state in words. Every view takes it from here, so that none contradicts another.

import { distance, duration } from "./format.js";
import { course } from "./geo.js";
import { destinationOf, wayLeftM, waypointOf } from "./orders.js";

const DUE_NOW_MS = 5000;

/** @type {Record<string, string>} */
const ABSENCES = {
  offline: "Link lost",
  out_of_service: "Out of service",
  relieved: "Relieved",
  silent: "Silent",
  unable: "Unable",
};

/**
 * @typedef {object} VehicleState
 * @property {string} words
 * @property {number | null} dueAt Only while there is reason to believe that it is coming.
 * @property {string} doubt Why it may not get to its waypoint, worded to follow its name.
 */

/** @param {string} words @returns {VehicleState} */
const stateOf = (words, doubt = "") => ({ words, dueAt: null, doubt });

/**
 * Where it is counts for more than what it said, which may be about an earlier order.
 * @param {Vehicle} vehicle
 * @param {number} at
 * @returns {VehicleState}
 */
export function vehicleState(vehicle, at) {
  const { available, state, position_is_fresh } = vehicle;
  if (!available) return stateOf(ABSENCES[state] ?? "Not available", "is not available");
  if (vehicle.lost) return stateOf("Lost contact", "has lost contact");
  const destination = destinationOf(vehicle);
  if (destination) return journeyState(vehicle, destination, at);
  if (!waypointOf(vehicle))
    return stateOf(state === "moving" ? "Moving, with no post" : "Standing by");
  return stateOf(position_is_fresh ? "On post" : "Last known on post");
}

/** @param {Vehicle} vehicle @param {Goto} destination @param {number} at @returns {VehicleState} */
function journeyState(vehicle, destination, at) {
  const { state, acknowledged, late, speed_kmh } = vehicle;
  const { metres } = course(vehicle, destination);
  const leftM = wayLeftM(vehicle, destination);
  const toGo = `${distance(leftM)} to go`;
  if (acknowledged === false) return stateOf(`Ordered, ${toGo}`, "has not acknowledged");
  if (acknowledged && state === "arrived")
    return stateOf(`Stopped ${distance(metres)} off post`, "has stopped at the wrong place");
  if (late) return stateOf(`Late, ${toGo}`, "is late");
  const estimatedAt = speed_kmh ? at + (leftM / speed_kmh) * 3600 : null;
  const plannedAt = destination.arrive_at ? Date.parse(destination.arrive_at) : null;
  // Once the planned time has passed, what is left of the way is the better guide.
  const dueAt = plannedAt !== null && plannedAt > at ? plannedAt : estimatedAt;
  return { words: `${state === "moving" ? "On its way" : "Sent"}, ${toGo}`, dueAt, doubt: "" };
}

/** @param {number} dueAt @param {number} at */
export const dueWords = (dueAt, at) =>
  dueAt - at < DUE_NOW_MS ? "any moment" : `in ${duration((dueAt - at) / 1000)}`;
