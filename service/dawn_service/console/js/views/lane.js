// One row of the chart: a quantity's past as steps, continued by its forecast.

import { state } from "../data/store.js";
import { number } from "../shared/format.js";
import { html } from "../shared/lit.js";

/**
 * @typedef {object} Lane
 * @property {string} name
 * @property {"dark_responders" | "busy" | "relays_needed"} field
 * @property {Sample[]} samples
 * @property {(Spread & {from: number, until: number})[]} coming
 *
 * @typedef {(value: number) => number} Scale To between 0 and 1.
 */

const HEADROOM = 1.08;

/**
 * @param {Lane} shown
 * @param {number} now
 * @param {Scale} x
 */
export function lane(shown, now, x) {
  const { name, field, samples, coming } = shown;
  const hasFleet = field === "relays_needed";
  const peak = Math.max(...samples.map((sample) => sample[field]));
  const fleetSizes = hasFleet ? samples.map(({ available }) => available) : [];
  const top = HEADROOM * Math.max(1, peak, ...fleetSizes, ...coming.map(({ high }) => high));
  /** @type {Scale} */
  const y = (value) => 1 - value / top;
  /** @param {Lane["field"] | "available"} drawn */
  function steps(drawn) {
    const moves = samples.map((s) => `H${x(Math.min(Date.parse(s.at), now))}V${y(s[drawn])}`);
    return `M0 1${moves.join("")}`;
  }
  const band = coming.map(
    (c) => `M${x(c.from)} ${y(c.low)}H${x(c.until)}V${y(c.high)}H${x(c.from)}z`,
  );
  const expected = coming.map((c) => `${x(c.from)} ${y(c.expected)}H${x(c.until)}`);
  const sample = samples.findLast(({ at }) => Date.parse(at) <= (state.viewedAt ?? Infinity));
  return html`
    <p class="lane-name">
      <span>${name}</span>
      <strong>${foreseen(shown, now) ?? number(sample?.[field] ?? 0)}</strong>
      <small>${hasFleet ? `have ${sample?.available ?? 0}` : `peak ${number(peak)}`}</small>
    </p>
    <svg
      class="lane ${field}"
      viewBox="0 0 1 1"
      preserveAspectRatio="none"
      role="img"
      aria-label="${name} over time, at most ${peak} so far"
    >
      <rect class="future" x=${x(now)} width=${1 - x(now)} height="1"></rect>
      <path class="area" d="${steps(field)}V1z"></path>
      <path class="line" d=${steps(field)}></path>
      <path class="fleet-size" d=${hasFleet ? `${steps("available")}H1` : ""}></path>
      <path class="area" d=${band.join("")}></path>
      <path class="line expected" d=${coming.length ? `M${expected.join("L")}` : ""}></path>
      <path class="cursor" d="M${x(state.viewedAt ?? now)} 0V1"></path>
    </svg>
  `;
}

/**
 * The value at the slider, if that is in the future.
 * @param {Lane} shown
 * @param {number} now
 */
function foreseen({ coming }, now) {
  const at = state.viewedAt ?? now;
  if (at <= now) return null;
  const period = coming.find(({ until }) => until >= at);
  return period ? `~${Math.round(period.expected)}` : "–";
}
