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
  "on-busy",
  "team",
  "dark",
  "dark-stripe",
  "stale",
  "forecast",
  "road",
  "warn",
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
