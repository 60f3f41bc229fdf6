// What the radios have shown: radio checks, and where lost teams may be by now.

import { lostTeams, searchRadiusM } from "../data/contact.js";
import { scene, state } from "../data/store.js";
import { isPlaced } from "../data/teams.js";
import { CROSS } from "./draw-relays.js";
import { palette } from "./palette.js";

/**
 * @typedef {import("./pen.js").Pen} Pen
 * @typedef {import("./view.js").GridView} GridView
 */

const TICK = [
  [-7, 0],
  [-2, 6],
  [7, -7],
  [-2, 6],
];
// So that the ring shows around the team's own mark, even when that is chosen.
const LEAST_RADIUS = 22;

/** Only the present has them, since the service sends the newest of each spot. */
export const shownChecks = () =>
  state.layers.Checks && !state.past ? (state.learned?.checks ?? []) : [];

/**
 * Failures are drawn last, so that none is hidden.
 * @param {Pen} pen
 * @param {GridView} view
 */
export function drawChecks(pen, view) {
  const { good, danger, surface } = palette();
  for (const check of shownChecks().toSorted((a, b) => Number(b.heard) - Number(a.heard))) {
    const centre = view.point(check);
    if (!view.shows(centre, 6)) continue;
    pen
      .shape(centre, check.heard ? TICK : CROSS, 0.6)
      .stroke(surface, 5)
      .stroke(check.heard ? good : danger, 2.5);
  }
}

/** @param {Pen} pen @param {GridView} view */
export function drawSearchAreas(pen, view) {
  const { dark, surface } = palette();
  for (const team of lostTeams().filter(isPlaced)) {
    if (!team.may_be) continue;
    const centre = view.point(team.may_be);
    const radius = searchRadiusM(team.may_be, scene().at) * view.pixelsPerMetre;
    pen
      .circle(centre, Math.max(radius, LEAST_RADIUS))
      .fill(dark, 0.12)
      .stroke(surface, 4, 0.8)
      .stroke(dark, 2, 1, [6, 4]);
  }
}
