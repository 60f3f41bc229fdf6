// Judgements that several views must agree on.

import { current } from "./store.js";

const STALE_AFTER_TICKS = 6;

export const staleAfterS = () => STALE_AFTER_TICKS * current().incident.tick_s;

/**
 * Busy, and not confirmed for long.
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
