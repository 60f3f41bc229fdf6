// What a new order asks of a driver who has answered an earlier one.

import { position } from "../phone/position.js";
import { course } from "../shared/geo.js";

const OFF_LEG_M = { start: 50, turn: 2 };

/** @param {Place} one @param {Place} other */
const isSamePlace = (one, other) => one.lat === other.lat && one.lon === other.lon;

/**
 * Empty if nothing: which squares a relay covers is no concern of its driver's, so long as it
 * drives and parks as before.
 * @param {Order} order
 * @param {Order | null} accepted
 */
export function newsIn(order, accepted) {
  if (order.seq === accepted?.seq) return "";
  if (order.action === "standby") return accepted?.action === "standby" ? "" : "Stand by.";
  if (accepted?.action !== "goto") return "Go to this waypoint.";
  if (!isSamePlace(order, accepted)) return "The waypoint has changed.";
  if (!keepsToRoute(order, accepted)) return "The route has changed; the waypoint is the same.";
  const { fix } = position();
  // One that is still on its way reads how close to park when it gets there.
  const awayM = fix ? course(fix, order).metres : accepted.tolerance_m;
  const isLeftOutside = order.tolerance_m < awayM && awayM <= accepted.tolerance_m;
  return isLeftOutside ? "Park closer to the waypoint." : "";
}

/**
 * Each order's route starts where the vehicle then is, so the same route is what is left of the old.
 * @param {Goto} order
 * @param {Goto} accepted
 */
function keepsToRoute(order, accepted) {
  const [route, old] = [order.route ?? [], accepted.route ?? []];
  if (route.length && route.every((place) => course(place, order).metres <= order.tolerance_m))
    return true;
  if (route.length < 3 && old.length < 3) return true;
  if (!route.length || !old.length) return false;
  let [n, m] = [route.length - 1, old.length - 1];
  while (n > 0 && m > 0 && isSamePlace(route[n], old[m])) [n, m] = [n - 1, m - 1];
  if (m === old.length - 1) return false;
  return route
    .slice(0, n + 1)
    .every(
      (place, turn) => offLegM(place, old[m], old[m + 1]) <= OFF_LEG_M[turn ? "turn" : "start"],
    );
}

/** @param {Place} place @param {Place} from @param {Place} to */
function offLegM(place, from, to) {
  const [leg, out, back] = [course(from, to), course(from, place), course(place, to)].map(
    ({ metres }) => metres,
  );
  const along = (leg ** 2 + out ** 2 - back ** 2) / (2 * leg);
  if (!(along > 0 && along < leg)) return Math.min(out, back);
  return Math.sqrt(Math.max(0, out ** 2 - along ** 2));
}
