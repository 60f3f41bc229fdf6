// The contours of what the map shows, asked for again when it has moved or zoomed far enough.

import { get, SLOW_TIMEOUT_MS } from "../shared/api.js";
import { pause } from "../shared/clock.js";
import { here, state, update } from "./store.js";

const BLOCK_PIXELS = 256;
const MOST_PIXELS_A_CELL = 16;
const REST_MS = 300;
const RETRY_MS = 5000;

/** @type {{digest: string, query: string, contours: Contours} | null} */
let known = null;
let isReading = false;

/** The latest that were read of this elevation. They may be for another view. */
export const knownContours = () =>
  known && known.digest === state.elevation?.digest ? known.contours : null;

/** @param {Record<string, number>} window */
export const contourQuery = (window) =>
  Object.entries(window)
    .map((pair) => pair.join("="))
    .join("&");

/** @param {string} query @returns {Promise<Contours>} */
export const readContours = (query) => get(here(`/elevation/contours?${query}`), SLOW_TIMEOUT_MS);

/**
 * @param {Elevation} elevation
 * @param {number[]} edges West, south, east and north, in UTM metres.
 * @param {number} pixelM
 */
export async function wantContours({ digest, cell_m }, [west, south, east, north], pixelM) {
  const pixel_m = 2 ** Math.round(Math.log2(Math.max(pixelM, cell_m / MOST_PIXELS_A_CELL)));
  const block = BLOCK_PIXELS * pixel_m;
  const [west_m, south_m] = [west, south].map((edge) => Math.floor(edge / block) * block);
  const [east_m, north_m] = [east, north].map((edge) => Math.ceil(edge / block) * block);
  const query = contourQuery({ pixel_m, west_m, south_m, east_m, north_m });
  if (isReading || (known?.digest === digest && known.query === query)) return;
  isReading = true;
  try {
    const contours = await readContours(query);
    known = { digest, query, contours };
    update();
    await pause(REST_MS);
  } catch {
    await pause(RETRY_MS); // the hills are still shaded meanwhile
  }
  isReading = false;
  update();
}
