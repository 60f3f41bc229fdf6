// What the map raises an alarm about: nothing once the incident is closed, though its past still does.

import { isLost, lacksCover } from "../data/contact.js";
import { isStale } from "../data/judge.js";
import { isOver, scene } from "../data/store.js";

export const darkSquares = () => (isOver() ? [] : scene().dark);

/** @param {Team} team */
export const isDark = (team) =>
  (isLost(team) || lacksCover(team) || Boolean(team.off_grid)) && !isOver();

/** @param {Team} team */
export const isOverdue = (team) => Boolean(team.overdue) && !isOver();

/** @param {Square} square @param {number} at */
export const isUnreported = (square, at) => isStale(square, at) && !isOver();
