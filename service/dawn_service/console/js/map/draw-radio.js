// What relays reach, and their links to command.

import { chosenProfile } from "../data/profile.js";
import { cutOffRelays, isCutOff, reachOf } from "../data/reach.js";
import { isSiting } from "../data/siting.js";
import { current, isOver, scene, state } from "../data/store.js";
import { course } from "../shared/geo.js";
import { waypointOf } from "../shared/orders.js";
import { palette } from "./palette.js";
import { regionOf } from "./region.js";

/**
 * @typedef {import("./pen.js").Pen} Pen
 * @typedef {import("./view.js").GridView} GridView
 */

const PEAK = [
  [0, -7],
  [8, 6],
  [-8, 6],
];

const CUT_OFF_DASHES = [6, 4];

/** @param {Vehicle} vehicle */
const isCover = (vehicle) => vehicle.available && vehicle.position_is_fresh;

/** @param {Vehicle} vehicle */
const isChosen = (vehicle) => vehicle.id === state.selection?.vehicle;

/**
 * Among hills a circle would be false, so the past, whose reach cannot be asked for, shows none.
 * @param {Pen} pen
 * @param {GridView} view
 */
export function drawCover(pen, view) {
  if (isOver() || isSiting() || !cutOffRelays()) return;
  const { vehicles, hasElevation } = scene();
  const shown = [...vehicles.values()].filter(
    (vehicle) => isCover(vehicle) && (state.layers.Range || isChosen(vehicle)),
  );
  const shownMasts = state.layers.Range ? fixedRelays() : [];
  if (!hasElevation) drawCircles(pen, view, shown, shownMasts);
  else if (!state.past) drawReaches(pen, view, shown, shownMasts);
}

/** The masts, and each gateway with a range as one, under the name that the service gives it. */
function fixedRelays() {
  const { masts, gateways } = scene();
  const covering = gateways.flatMap(({ id, range_m, ...rest }) => {
    const isTaken = masts.some((mast) => mast.id === id);
    return range_m ? [{ ...rest, id: isTaken ? `gateway-${id}` : id, range_m, uplink: true }] : [];
  });
  return [...masts, ...covering];
}

/** @param {Pen} pen @param {GridView} view @param {Vehicle[]} vehicles @param {Mast[]} masts */
function drawCircles(pen, view, vehicles, masts) {
  const { ink, focus, danger } = palette();
  const { rangeM } = scene();
  for (const vehicle of vehicles) {
    const radius = (vehicle.range_m ?? rangeM) * view.pixelsPerMetre;
    const centre = view.point(vehicle);
    if (!view.shows(centre, radius)) continue;
    if (isCutOff("vehicle", vehicle))
      pen.circle(centre, radius).stroke(danger, 2, 1, CUT_OFF_DASHES);
    else if (isChosen(vehicle)) pen.circle(centre, radius).fill(focus, 0.1).stroke(focus, 2);
    else pen.circle(centre, radius).stroke(ink, 1, waypointOf(vehicle) ? 0.4 : 0.15);
  }
  for (const mast of masts) {
    pen.circle(view.point(mast), mast.range_m * view.pixelsPerMetre);
    if (isCutOff("mast", mast)) pen.stroke(danger, 2, 1, CUT_OFF_DASHES);
    else pen.stroke(ink, 1, 0.4);
  }
}

/** @param {Pen} pen @param {GridView} view @param {Vehicle[]} vehicles @param {Mast[]} masts */
function drawReaches(pen, view, vehicles, masts) {
  const { range_m, reach_factor } = current().incident;
  const [areas, edges, cutOff] = [new Path2D(), new Path2D(), new Path2D()];
  /** @param {"vehicle" | "mast"} kind @param {Vehicle | Mast} relay */
  function add(kind, relay) {
    const radius = (relay.range_m ?? range_m) * reach_factor * view.pixelsPerMetre;
    const reach = view.shows(view.point(relay), radius) && reachOf(kind, relay);
    if (!reach) return;
    const { area, edge } = regionOf(reach.squares);
    if (isCutOff(kind, relay)) cutOff.addPath(view.laidNear(edge, relay));
    else {
      areas.addPath(view.laidNear(area, relay));
      edges.addPath(view.laidNear(edge, relay));
    }
  }
  for (const mast of masts) add("mast", mast);
  for (const vehicle of vehicles) add("vehicle", vehicle);
  // As one shape, or overlaps would deepen to the blue of a busy square.
  pen.path(areas).fill(palette().reach, 0.22);
  pen.path(edges).stroke(palette().reach, 1.5);
  pen.path(cutOff).stroke(palette().danger, 2, 1, CUT_OFF_DASHES);
  const chosen = !state.trial && vehicles.find(isChosen);
  if (chosen && !isCutOff("vehicle", chosen))
    drawChosenReach(pen, view, chosen, reachOf("vehicle", chosen));
}

/** @param {Pen} pen @param {GridView} view @param {Place} place @param {Reach | null} [reach] */
function drawChosenReach(pen, view, place, reach) {
  if (!reach) return;
  const { focus } = palette();
  const { area, edge } = regionOf(reach.squares);
  pen.path(view.laidNear(area, place)).fill(focus, 0.22);
  pen.path(view.laidNear(edge, place)).stroke(focus, 2);
  pen.path(view.laidNear(regionOf(reach.partly).edge, place)).stroke(focus, 1, 1, [2, 3]);
}

/** @param {Pen} pen @param {GridView} view */
export function drawTrial(pen, view) {
  if (state.trial) drawChosenReach(pen, view, state.trial.place, state.trial.reach);
}

/**
 * The plan's links, dashed until the vehicles at both ends are there.
 * @param {Pen} pen
 * @param {GridView} view
 */
export function drawLinks(pen, view) {
  const { link, surface } = palette();
  const { plan, vehicles } = scene();
  /** @param {Plan["links"][number]["to"]} end */
  function isThere(end) {
    if (end.kind !== "vehicle") return true;
    const vehicle = vehicles.get(end.id);
    if (!vehicle || !isCover(vehicle)) return false;
    return course(vehicle, end).metres <= (waypointOf(vehicle)?.tolerance_m ?? 0);
  }
  for (const { from, to } of (state.layers.Links && !isOver() && plan?.links) || []) {
    pen
      .line([view.point(from), view.point(to)])
      .stroke(surface, 4, 0.6)
      .stroke(link, 2, 1, isThere(from) && isThere(to) ? [] : [7, 5]);
  }
}

/**
 * The path whose profile is in the panel, and the ridge on it.
 * @param {Pen} pen
 * @param {GridView} view
 */
export function drawProfilePath(pen, view) {
  const profile = chosenProfile()?.profile;
  if (profile) drawPath(pen, view, profile.from, profile);
}

/** @param {Pen} pen @param {GridView} view @param {Place} from @param {Profile | SiteProfile} profile */
export function drawPath(pen, view, from, profile) {
  const { focus, surface, dark } = palette();
  const [start, end] = [view.point(from), view.point(profile.to)];
  pen.line([start, end]).stroke(surface, 5).stroke(focus, 2.5);
  if (!profile.obstacle) return;
  const share = profile.obstacle.distance_m / (profile.distances_m.at(-1) || 1);
  pen
    .shape(start.add(end.subtract(start).multiplyBy(share)), PEAK)
    .stroke(surface, 4)
    .fill(dark);
}
