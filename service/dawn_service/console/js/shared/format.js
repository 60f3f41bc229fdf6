const NUMBER = new Intl.NumberFormat("en", { maximumFractionDigits: 1 });
const TIME = new Intl.DateTimeFormat("en-GB", { timeStyle: "medium" });
const DAY = new Intl.DateTimeFormat("en-GB", { day: "numeric", month: "short" });
const JUST_NOW_MS = 5000;
const ROUND_MINUTES = [
  ...[5, 10, 15, 20, 30, 45],
  ...[1, 2, 3, 4, 6, 8, 12, 18, 24, 36].map((hours) => hours * 60),
  ...[2, 3, 4, 5, 7, 10, 14, 21, 30].map((days) => days * 24 * 60),
];

export const compareNames = new Intl.Collator("en", { numeric: true }).compare;

/** @param {number} value */
export const number = (value) => NUMBER.format(value);

/**
 * Rounded down, so that 100% means all.
 * @param {number} share
 */
export const percent = (share) => `${Math.floor(100 * share + 1e-6)}%`;

/** @param {number} count @param {string} noun */
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

/**
 * "Alpha, Bravo and 3 more".
 * @param {string[]} names
 * @param {number} most
 */
export const listed = (names, most) =>
  names.slice(0, most).join(", ") +
  (names.length > most ? ` and ${number(names.length - most)} more` : "");

/** @param {number} seconds */
export function duration(seconds) {
  const whole = Math.max(0, Math.round(seconds));
  if (whole < 100) return `${whole} s`;
  const minutes = Math.round(whole / 60);
  if (minutes < 100) return `${minutes} min`;
  const hours = Math.floor(minutes / 60);
  if (hours >= 48) return `${Math.round(hours / 24)} days`;
  return minutes % 60 ? `${hours} h ${minutes % 60} min` : `${hours} h`;
}

/** @param {string | number} time @param {number} at */
const msSince = (time, at) => at - new Date(time).getTime();

/** @param {string | number} time @param {number} at */
export const age = (time, at) => duration(Math.max(1, msSince(time, at) / 1000));

/** @param {string | number} time @param {number} at */
export const timeAgo = (time, at) =>
  msSince(time, at) < JUST_NOW_MS ? "just now" : `${age(time, at)} ago`;

/**
 * A span of time, widened to round figures: "2 to 4 h", "45 min to 2 h".
 * @param {number} lowS
 * @param {number} highS
 */
export function roundedRange(lowS, highS) {
  const [lowMin, highMin] = [lowS / 60, highS / 60];
  const least = ROUND_MINUTES.findLast((minutes) => minutes <= lowMin) ?? 0;
  const most = ROUND_MINUTES.find((minutes) => minutes >= highMin && minutes > least);
  /** @param {number} minutes */
  const words = (minutes) => (minutes === 60 ? "1 h" : duration(minutes * 60));
  if (!most) return least ? `Over ${words(least)}` : "Unknown";
  if (!least) return `Under ${words(most)}`;
  const [figure, unit] = words(least).split(" ");
  return `${words(most).endsWith(unit) ? figure : words(least)} to ${words(most)}`;
}

/**
 * Local time, with the date unless that is today.
 * @param {string | number} time
 */
export function clockTime(time) {
  const date = new Date(time);
  const day = DAY.format(date);
  return day === DAY.format() ? TIME.format(date) : `${day} ${TIME.format(date)}`;
}

/** @param {number} metres */
export const distance = (metres) =>
  metres < 1000 ? `${Math.round(metres)} m` : `${number(metres / 1000)} km`;

/** @param {Place} place */
export const degrees = ({ lat, lon }) => `${lat.toFixed(5)}, ${lon.toFixed(5)}`;

/** @param {{id: string, name?: string}} thing */
export const nameOf = ({ id, name }) => name || id;

/** @param {Cell} cell */
export const squareName = ({ row, col }) => `Square ${row}, ${col}`;

/**
 * An API's word for people: `out_of_service` is "Out of service".
 * @param {string} word
 */
export const worded = (word) => word.charAt(0).toUpperCase() + word.slice(1).replaceAll("_", " ");

export const SQUARE_STATES = { busy: "Busy", cleared: "Cleared", raw: "Not searched" };

/** @param {Elevation} elevation */
export const heightWords = ({ min_m, max_m, cell_m }) =>
  `${number(Math.round(min_m))} to ${number(Math.round(max_m))} m, in cells of ${distance(cell_m)}`;
