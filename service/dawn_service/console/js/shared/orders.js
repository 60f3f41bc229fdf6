import { course, nearestOn, project } from "./geo.js";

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
 * Along the route if there is one, from its point nearest to the place.
 * @param {Place} place @param {Goto} waypoint
 */
export function wayLeftM(place, waypoint) {
  const { route } = waypoint;
  if (!route || route.length < 2) return course(place, waypoint).metres;
  let best = { offM: Number.POSITIVE_INFINITY, metres: 0 };
  let beyondM = 0;
  for (let n = route.length - 1; n > 0; n--) {
    const [start, end] = [route[n - 1], route[n]].map(({ lat, lon }) => project(place, [lon, lat]));
    const [x, y] = nearestOn([start, end]);
    const offM = Math.hypot(x, y);
    if (offM <= best.offM)
      best = { offM, metres: offM + Math.hypot(end[0] - x, end[1] - y) + beyondM };
    beyondM += course(route[n - 1], route[n]).metres;
  }
  return best.metres;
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
 * Those that it covers alone, and those that it covers with others.
 * @param {Order} order
 */
export const squaresOf = ({ covers, shares }) => [...covers, ...shares];
