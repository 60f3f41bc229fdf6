import { get, messageOf } from "../shared/api.js";
import { uptime } from "../shared/clock.js";
import { here, update } from "./store.js";

const FRESH_MS = 2000;

/** @typedef {{items: any[] | null, more: boolean, error: string, askedAt: number}} Reading */

/** @type {Map<string, Reading>} */
const readings = new Map();

/**
 * The newest entries of a log, as last read. Asking keeps it fresh, so only the logs that are on
 * the screen are polled.
 * @param {string} path
 */
export function readLog(path) {
  const reading = readings.get(path) ?? { items: null, more: false, error: "", askedAt: -FRESH_MS };
  readings.set(path, reading);
  if (uptime() - reading.askedAt > FRESH_MS) {
    reading.askedAt = Number.POSITIVE_INFINITY;
    get(here(path))
      .then(({ items, next }) => ({ items, more: next !== null, error: "" }))
      .catch((error) => ({ error: messageOf(error) }))
      .then((result) => {
        Object.assign(reading, result, { askedAt: uptime() });
        update();
      });
  }
  return reading;
}
