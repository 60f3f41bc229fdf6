import { get, messageOf } from "../shared/api.js";
import { uptime } from "../shared/clock.js";
import { here, update } from "./store.js";

const FRESH_MS = 2000;
const MAX_READINGS = 50;

/**
 * @typedef {object} Reading
 * @property {any} [answer] Whole, for a path that is no list.
 * @property {any[] | null} items
 * @property {string | number | null} next The cursor of the page after this one.
 * @property {boolean} more
 * @property {string} error
 * @property {number} askedAt
 */

/** @type {Reading} */
const UNREAD = { items: null, next: null, more: false, error: "", askedAt: -FRESH_MS };

/** @type {Map<string, Reading>} */
const readings = new Map();

/**
 * The newest entries of a log, as last read. Asking keeps it fresh, so only the logs that are on
 * the screen are polled.
 * @param {string} path
 */
export function readLog(path) {
  const reading = readings.get(path) ?? { ...UNREAD };
  // The map keeps its order, so the one that was wanted longest ago comes first.
  readings.delete(path);
  readings.set(path, reading);
  if (readings.size > MAX_READINGS) readings.delete([...readings.keys()][0]);
  if (uptime() - reading.askedAt > FRESH_MS) {
    reading.askedAt = Number.POSITIVE_INFINITY;
    get(here(path))
      .then((answer) => {
        const { items, next } = answer;
        return { answer, items, next, more: next !== null, error: "" };
      })
      .catch((error) => ({ error: messageOf(error) }))
      .then((result) => {
        Object.assign(reading, result, { askedAt: uptime() });
        update();
      });
  }
  return reading;
}

/** For an operator who has just added to a log, and expects to see that. */
export function rereadLogs() {
  for (const reading of readings.values()) {
    if (Number.isFinite(reading.askedAt)) reading.askedAt = -FRESH_MS;
  }
  update();
}
