// Readings of the state that several views must agree on.

import { current, isLive, state } from "./store.js";

const STALE_AFTER_TICKS = 6;

export const alertsAboutPeople = () => state.alerts.filter((alert) => alert.about_people);

/** Acknowledging an alert does not make its people safe, so it makes no difference here. */
export const maySayAllIsWell = () => isLive() && !state.past && !alertsAboutPeople().length;

export const staleAfterS = () => STALE_AFTER_TICKS * current().incident.tick_s;

/**
 * Marks the squares that the service's `stale_report` alert only counts.
 * @param {Square} square
 * @param {number} at
 */
export const isStale = ({ state, state_at }, at) =>
  state === "busy" && state_at !== null && at - Date.parse(state_at) > staleAfterS() * 1000;

/** @param {{responders: number | null}[]} squares */
export const headCount = (squares) =>
  squares.reduce((sum, { responders }) => sum + (responders ?? 0), 0);

/** @param {DarkSquare[]} dark */
export const longestFirst = (dark) =>
  dark.toSorted(
    (a, b) =>
      Date.parse(a.since ?? "") - Date.parse(b.since ?? "") || headCount([b]) - headCount([a]),
  );
