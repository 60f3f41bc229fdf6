// Vehicles, masts and gateways: where they are, and where they are going.

import { isBridge, lossesOf } from "../data/judge.js";
import { isOver, scene, state, vehicleName } from "../data/store.js";
import { age, nameOf } from "../shared/format.js";
import { destinationOf, waypointOf } from "../shared/orders.js";
import { palette } from "./palette.js";

/**
 * @typedef {import("./pen.js").Pen} Pen
 * @typedef {import("./view.js").GridView} GridView
 * @typedef {import("./labels.js").Labels} Labels
 */

const ARROW = [
  [9, 0],
  [-7, 7],
  [-3, 0],
  [-7, -7],
];
const DIAMOND = [
  [0, -6],
  [6, 0],
  [0, 6],
  [-6, 0],
];
const MAST = [
  [0, -9],
  [7, 7],
  [-7, 7],
];
const HOUSE = [
  [0, -10],
  [8, -2],
  [8, 7],
  [-8, 7],
  [-8, -2],
];
export const CROSS = [
  [-6, -6],
  [6, 6],
  [0, 0],
  [6, -6],
  [-6, 6],
  [0, 0],
];
const MAX_NAMES = 60;

/** @param {Pen} pen @param {GridView} view */
export function drawJourneys(pen, view) {
  if (isOver()) return;
  const { ink, surface, warn } = palette();
  const { vehicles } = scene();
  const scale = markerScale(view);
  for (const vehicle of vehicles.values()) {
    const destination = vehicle.available && destinationOf(vehicle);
    if (destination) {
      const points = remainingWay(view, vehicle, destination);
      pen.line(points).stroke(ink, 1.5 * scale, 0.85, [5, 3]);
      pen
        .shape(view.point(destination), DIAMOND, scale)
        .fill(surface)
        .stroke(ink, 1.5 * scale);
    }
    const proposed = state.past ? null : state.held?.orders[vehicle.id];
    if (proposed?.action === "goto") {
      pen
        .line(remainingWay(view, vehicle, proposed))
        .stroke(surface, 4, 0.7)
        .stroke(warn, 2.5, 1, [2, 4]);
      pen
        .shape(view.point(proposed), DIAMOND, 1.2 * scale)
        .fill(warn)
        .stroke(surface, 1.5);
    }
  }
}

/**
 * Returns those on the screen, for `drawRelayNames`.
 * @param {Pen} pen
 * @param {GridView} view
 * @param {Labels} labels
 */
export function drawRelays(pen, view, labels) {
  const { ink, surface, warn, focus, link } = palette();
  const scale = markerScale(view);
  const masts = scene().masts.map((mast) => ({ name: nameOf(mast), centre: view.point(mast) }));
  for (const { centre } of masts) pen.shape(centre, MAST).stroke(surface, 4).fill(ink);
  const gateways = scene().gateways.map((post) => ({
    name: nameOf(post),
    centre: view.point(post),
  }));
  for (const { centre } of gateways) pen.shape(centre, HOUSE).stroke(surface, 4).fill(link);
  const [worst] = isOver() ? [] : lossesOf(scene().plan);
  const shown = [...scene().vehicles.values()]
    .map((vehicle) => ({ name: labelOf(vehicle), vehicle, centre: view.point(vehicle) }))
    .filter(({ centre }) => view.shows(centre, 10));
  for (const { vehicle, centre } of shown) {
    const destination = destinationOf(vehicle);
    if (vehicle.id === state.selection?.vehicle)
      pen.circle(centre, 14).stroke(surface, 6).stroke(focus, 3);
    if (isOver()) {
      drawStandingBy(pen, centre, scale);
      continue;
    }
    if (vehicle.id === worst?.vehicle)
      pen
        .shape(centre, DIAMOND, 1 + 2 * scale)
        .stroke(surface, 5)
        .stroke(warn, 2.5);
    if (!vehicle.available) pen.shape(centre, CROSS).stroke(surface, 7).stroke(warn, 3);
    else if (!vehicle.position_is_fresh || vehicle.lost) {
      // Small, since it often stands on the very square that it has left dark.
      pen
        .circle(centre, 6.5 * scale)
        .fill(warn)
        .font(11 * scale, 800);
      pen.text("?", centre, surface);
    } else if (destination) {
      const { x, y } = remainingWay(view, vehicle, destination)[1].subtract(centre);
      pen
        .shape(centre, ARROW, scale, Math.atan2(y, x))
        .stroke(surface, 3 * scale)
        .fill(ink);
    } else if (waypointOf(vehicle))
      pen
        .circle(centre, 6 * scale)
        .stroke(surface, 4 * scale)
        .fill(isBridge(vehicle.id) ? link : ink);
    else drawStandingBy(pen, centre, scale);
    if (vehicle.available && vehicle.position_is_fresh) drawSource(pen, centre, vehicle, scale);
    if (vehicle.pin) pen.square(centre, 20 * scale).stroke(ink, 1.5);
  }
  const relays = [...gateways, ...shown, ...masts];
  for (const { centre } of relays) labels.take(centre, 14 * scale);
  return relays;
}

/** @param {Pen} pen @param {import("./pen.js").Point} centre @param {number} scale */
function drawStandingBy(pen, centre, scale) {
  const { ink, surface } = palette();
  pen
    .circle(centre, 5 * scale)
    .fill(surface)
    .stroke(ink, 2 * scale);
}

/**
 * With the position's age, unless it is measured and fresh.
 * @param {Vehicle} vehicle
 */
function labelOf({ id, position_at, position_source, position_is_fresh, lost }) {
  const name = vehicleName(id);
  if (lost && !isOver()) return `${name} (lost)`;
  const isPlain = position_is_fresh && position_source === "measured";
  return isPlain || isOver() || !position_at ? name : `${name} · ${age(position_at, scene().at)}`;
}

/**
 * A ring marks a position that was not measured: whole if said by voice, dashed if assumed.
 * @param {Pen} pen
 * @param {import("./pen.js").Point} centre
 * @param {Vehicle} vehicle
 * @param {number} scale
 */
function drawSource(pen, centre, { position_source }, scale) {
  if (position_source === "measured") return;
  const { surface, warn } = palette();
  const dashes = position_source === "assumed" ? [4, 3] : [];
  pen
    .circle(centre, 4 + 7 * scale)
    .stroke(surface, 4.5)
    .stroke(warn, 2.5, 1, dashes);
}

/**
 * Smaller from afar, so as not to bury the squares.
 * @param {GridView} view
 */
const markerScale = (view) => Math.min(1, 0.5 + view.side / 40);

/**
 * @param {Pen} pen
 * @param {{name: string, centre: import("./pen.js").Point}[]} relays
 * @param {Labels} labels
 */
export function drawRelayNames(pen, relays, labels) {
  if (!state.layers.Names || relays.length > MAX_NAMES) return;
  const { ink, surface } = palette();
  pen.font(11);
  for (const { name, centre } of relays) {
    const free = labels.place(centre, pen.context.measureText(name).width, 11, [14]);
    if (free) pen.text(name, free, ink, surface);
  }
}

/**
 * From the vehicle, along what is left of its route.
 * @param {GridView} view
 * @param {Vehicle} vehicle
 * @param {Goto} order
 */
function remainingWay(view, vehicle, order) {
  const start = view.point(vehicle);
  const route = [...(order.route ?? []), order].map((place) => view.point(place));
  let [next, least] = [0, Number.POSITIVE_INFINITY];
  for (let n = 1; n < route.length; n++) {
    const detour =
      start.distanceTo(route[n - 1]) +
      start.distanceTo(route[n]) -
      route[n].distanceTo(route[n - 1]);
    if (detour < least) [next, least] = [n, detour];
  }
  return [start, ...route.slice(next)];
}
