// Vehicles and masts: where they are, where they are going, and how far they reach.

import { current, scene, state } from "../data/store.js";
import { destinationOf, waypointOf } from "../shared/orders.js";
import { palette } from "./palette.js";

/** @typedef {import("./pen.js").Pen} Pen @typedef {import("./view.js").GridView} GridView */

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
const CROSS = [
  [-6, -6],
  [6, 6],
  [0, 0],
  [6, -6],
  [-6, 6],
  [0, 0],
];
const MOST_NAMES = 60;
const CROWD = 100;

/** @param {Pen} pen @param {GridView} view */
export function drawRanges(pen, view) {
  const { ink, focus } = palette();
  const radius = current().incident.range_m * view.pixelsPerMetre;
  for (const vehicle of scene().vehicles.values()) {
    const centre = view.point(vehicle);
    if (!vehicle.available || !view.shows(centre, radius)) continue;
    if (vehicle.id === state.selection?.vehicle)
      pen.circle(centre, radius).fill(focus, 0.1).stroke(focus, 2);
    else if (state.layers.Range)
      pen.circle(centre, radius).stroke(ink, 1, waypointOf(vehicle) ? 0.4 : 0.15);
  }
  for (const mast of state.layers.Range ? state.masts : []) {
    pen.circle(view.point(mast), mast.range_m * view.pixelsPerMetre).stroke(ink, 1, 0.4);
  }
}

/** @param {Pen} pen @param {GridView} view */
export function drawJourneys(pen, view) {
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

/** @param {Pen} pen @param {GridView} view */
export function drawRelays(pen, view) {
  const { ink, surface, warn, focus } = palette();
  const scale = markerScale(view);
  const masts = state.masts.map((mast) => ({ id: mast.id, centre: view.point(mast) }));
  for (const { centre } of masts) pen.shape(centre, MAST).stroke(surface, 4).fill(ink);
  const shown = [...scene().vehicles.values()]
    .map((vehicle) => ({ id: vehicle.id, vehicle, centre: view.point(vehicle) }))
    .filter(({ centre }) => view.shows(centre, 10));
  for (const { id, vehicle, centre } of shown) {
    const destination = destinationOf(vehicle);
    if (id === state.selection?.vehicle) pen.circle(centre, 14).stroke(surface, 6).stroke(focus, 3);
    if (!vehicle.available) pen.shape(centre, CROSS).stroke(surface, 7).stroke(warn, 3);
    else if (destination) {
      const { x, y } = remainingWay(view, vehicle, destination)[1].subtract(centre);
      pen
        .shape(centre, ARROW, scale, Math.atan2(y, x))
        .stroke(surface, 3 * scale)
        .fill(ink);
    } else if (waypointOf(vehicle))
      pen
        .circle(centre, 6 * scale)
        .stroke(surface, 4 * scale)
        .fill(ink);
    else
      pen
        .circle(centre, 5 * scale)
        .fill(surface)
        .stroke(ink, 2 * scale);
    if (vehicle.pin) pen.square(centre, 20 * scale).stroke(ink, 1.5);
  }
  if (state.layers.Names && shown.length <= MOST_NAMES) drawNames(pen, view, [...shown, ...masts]);
}

/** Small enough, in a crowd seen from afar, not to bury the squares. @param {GridView} view */
const markerScale = (view) => (scene().vehicles.size > CROWD && view.side < 8 ? 0.55 : 1);

/** A name gives way to another, and to a dark square. @param {Pen} pen @param {GridView} view @param {{id: string, centre: import("./pen.js").Point}[]} named */
function drawNames(pen, view, named) {
  const { ink, surface } = palette();
  const taken = view
    .visible(scene().dark)
    .map(({ x, y }) => ({ x, y, width: view.side, height: view.side }));
  pen.font(11);
  for (const { id, centre } of named) {
    const box = {
      x: centre.x,
      y: centre.y + 16,
      width: pen.context.measureText(id).width,
      height: 12,
    };
    const collides = taken.some(
      ({ x, y, width, height }) =>
        2 * Math.abs(x - box.x) < width + box.width &&
        2 * Math.abs(y - box.y) < height + box.height,
    );
    if (collides) continue;
    taken.push(box);
    pen.text(id, box, ink, surface);
  }
}

/** From the vehicle, along what is left of its route. @param {GridView} view @param {Vehicle} vehicle @param {Goto} order */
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
