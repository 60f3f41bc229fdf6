import { course } from "./geo.js";

/** @param {Vehicle} vehicle */
export const waypointOf = ({ order }) => (order?.action === "goto" ? order : null);

/**
 * The waypoint of a vehicle that has yet to get there.
 * @param {Vehicle} vehicle
 */
export function destinationOf(vehicle) {
  const waypoint = waypointOf(vehicle);
  return waypoint && course(vehicle, waypoint).metres > waypoint.tolerance_m ? waypoint : null;
}

/**
 * A standby that is not echoed matters too, but only if the vehicle drives on.
 * @param {Vehicle} vehicle
 */
export const isUnacknowledged = (vehicle) =>
  vehicle.acknowledged === false &&
  vehicle.available &&
  (waypointOf(vehicle) !== null || vehicle.state === "moving");

/**
 * How far from its waypoint it is, if it says that it has arrived there and has not.
 * @param {Vehicle} vehicle
 */
export const misplacedM = ({ state, acknowledged, off_post_m }) =>
  state === "arrived" && acknowledged ? off_post_m : null;

/**
 * When it should arrive: as planned along its route, or else straight.
 * @param {Vehicle} vehicle
 * @param {number} at
 */
export function arrivalOf(vehicle, at) {
  const destination = destinationOf(vehicle);
  if (destination?.arrive_at) return Date.parse(destination.arrive_at);
  if (!destination || !vehicle.speed_kmh) return null;
  return at + (course(vehicle, destination).metres / vehicle.speed_kmh) * 3600;
}

/**
 * Those that it covers alone, and those that it covers with others.
 * @param {Order} order
 */
export const squaresOf = ({ covers, shares }) => [...covers, ...shares];
