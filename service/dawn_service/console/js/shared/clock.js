import { get } from "./api.js";

let skewMs = 0;

/** The service's time, since the clock of a laptop with no internet may be far out. */
export const now = () => Date.now() + skewMs;

/**
 * Reads who is signed in, and sets the clock.
 * @param {number} [timeoutMs]
 */
export async function greet(timeoutMs) {
  /** @type {About} */
  const about = await get("/service", timeoutMs);
  skewMs = Date.parse(about.now) - Date.now();
  return about;
}

/** @param {number} ms */
export const pause = (ms) => new Promise((resume) => setTimeout(resume, ms));
