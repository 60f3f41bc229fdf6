import { theme } from "../shared/theme.js";

const NAMES = /** @type {const} */ ([
  "ink",
  "muted",
  "surface",
  "map",
  "unknown",
  "ci-low",
  "ci-high",
  "cleared",
  "cleared-mark",
  "busy",
  "edge",
  "on-busy",
  "team",
  "dark",
  "dark-stripe",
  "stale",
  "forecast",
  "contour",
  "reach",
  "road",
  "link",
  "good",
  "warn",
  "danger",
  "focus",
]);

/** @typedef {Record<typeof NAMES[number], string>} Palette */

/** @type {Map<string, Palette>} */
const byTheme = new Map();

/** The style sheet's colours, for canvases. */
export function palette() {
  let colours = byTheme.get(theme());
  if (!colours) {
    const style = getComputedStyle(document.documentElement);
    const entries = NAMES.map((name) => [name, style.getPropertyValue(`--${name}`)]);
    colours = /** @type {Palette} */ (Object.fromEntries(entries));
    byTheme.set(theme(), colours);
  }
  return colours;
}

/** @type {Map<string, CanvasPattern>} */
const patterns = new Map();

/** @param {string} ground @param {string} stripe */
export function stripes(ground, stripe) {
  let pattern = patterns.get(ground + stripe);
  if (!pattern) {
    const tile = new OffscreenCanvas(8, 8);
    const context = /** @type {OffscreenCanvasRenderingContext2D} */ (tile.getContext("2d"));
    context.fillStyle = ground;
    context.fillRect(0, 0, 8, 8);
    context.strokeStyle = stripe;
    context.lineWidth = 1.75;
    context.stroke(new Path2D("M-4 4L4-4M0 8L8 0M4 12L12 4"));
    pattern = /** @type {CanvasPattern} */ (context.createPattern(tile, "repeat"));
    patterns.set(ground + stripe, pattern);
  }
  return pattern;
}
