// The chart of past and forecast, and the slider that runs along it.

import { headCount } from "../data/judge.js";
import { viewAt } from "../data/past.js";
import { current, state } from "../data/store.js";
import { clockTime, number } from "../shared/format.js";
import { html, live, nothing, svg } from "../shared/lit.js";

const STEPS = 200;
const LEAST_AHEAD_TICKS = 6;

/**
 * @typedef {{start: number, now: number, end: number}} Span
 * @typedef {{name: string, past: "dark_responders" | "busy" | "relays_needed", ahead?: "busy" | "relays"}} Lane
 */

/** @type {Lane[]} */
const LANES = [
  { name: "Dark responders", past: "dark_responders" },
  { name: "Busy squares", past: "busy", ahead: "busy" },
  { name: "Relays needed", past: "relays_needed", ahead: "relays" },
];

/** The forecast may take two thirds of the width, lest it crush the past. @returns {Span} */
function timeSpan() {
  const { created_at, closed_at, tick_s } = current().incident;
  const start = Date.parse(created_at);
  const now = Math.max(closed_at ? Date.parse(closed_at) : state.linkedAt, start + 1);
  const forecastEnd = periods().at(-1)?.until ?? now;
  const mostAhead = Math.max(2 * (now - start), LEAST_AHEAD_TICKS * tick_s * 1000);
  return { start, now, end: Math.max(now, Math.min(forecastEnd, now + mostAhead)) };
}

function periods() {
  const { forecast, incident } = state;
  if (!forecast || incident?.closed_at) return [];
  const madeAt = Date.parse(forecast.made_at);
  return forecast.periods.map((period) => ({
    ...period,
    from: madeAt + period.from_s * 1000,
    until: madeAt + period.until_s * 1000,
  }));
}

/** The history, which is polled, brought up to this moment. @returns {Sample[]} */
function samples() {
  const latest = {
    at: new Date(state.linkedAt).toISOString(),
    busy: state.squares.busy.size,
    relays_needed: state.plan?.relays_needed ?? 0,
    available: [...state.vehicles.values()].filter(({ available }) => available).length,
    dark_responders: headCount(state.dark),
  };
  return [...state.history, latest];
}

export function timeline() {
  const span = timeSpan();
  /** @param {number} time */
  const stepOf = (time) =>
    Math.min(STEPS, Math.max(0, (STEPS * (time - span.start)) / (span.end - span.start)));
  const nowStep = Math.max(1, Math.round(stepOf(span.now)));
  const { viewedAt } = state;

  /** @param {Event & {target: HTMLInputElement}} event */
  function slide({ target }) {
    const step = target.valueAsNumber;
    viewAt(
      step === nowStep ? null : Math.ceil(span.start + ((span.end - span.start) * step) / STEPS),
    );
  }

  const series = samples();
  return html`
    <section class="timeline" aria-label="History and forecast">
      ${LANES.map((lane) => chart(lane, series, span, stepOf))}
      <label for="time">${viewedAt === null ? "Drag to look back" : clockTime(viewedAt)}</label>
      <div class="axis">
        <input id="time" type="range" max=${STEPS} aria-label="Time"
          aria-valuetext=${viewedAt === null ? "Now" : clockTime(viewedAt)}
          .value=${live(String(viewedAt === null ? nowStep : Math.round(stepOf(viewedAt))))} @input=${slide}>
        <time>${clockTime(span.start)}</time>
        <time>${span.end > span.now ? "Dashed: forecast to " : ""}${clockTime(span.end)}</time>
      </div>
    </section>`;
}

/** @param {Lane} lane @param {Sample[]} series @param {Span} span @param {(time: number) => number} x */
function chart({ name, past, ahead }, series, span, x) {
  const coming = ahead
    ? periods()
        .filter(({ from, until }) => until > span.now && from < span.end)
        .map((period) => ({
          ...period[ahead],
          from: Math.max(period.from, span.now),
          until: period.until,
        }))
    : [];
  const hasFleet = past === "relays_needed";
  const peak = Math.max(0, ...series.map((sample) => sample[past]));
  const fleetSizes = hasFleet ? series.map(({ available }) => available) : [];
  const top = Math.max(1, peak, ...fleetSizes, ...coming.map(({ high }) => high));
  /** @param {number} value */
  const y = (value) => 1 - (0.92 * value) / top;
  /** @param {typeof past | "available"} field */
  const steps = (field) =>
    `M0 1${series.map((s) => `H${x(Math.min(Date.parse(s.at), span.now))}V${y(s[field])}`).join("")}`;
  const band = coming
    .map((c) => `M${x(c.from)} ${y(c.low)}H${x(c.until)}V${y(c.high)}H${x(c.from)}z`)
    .join("");
  const expected = coming
    .map((c, n) => `${n ? "V" : `M${x(c.from)} `}${y(c.expected)}H${x(c.until)}`)
    .join("");
  const at = state.viewedAt ?? Number.POSITIVE_INFINITY;
  const sample = series.findLast((s) => Date.parse(s.at) <= at);
  const isAhead = state.viewedAt !== null && at > span.now;
  const foreseen = coming.find(({ until }) => until >= at);
  const value = isAhead
    ? foreseen
      ? `~${Math.round(foreseen.expected)}`
      : "–"
    : number(sample?.[past] ?? 0);
  return html`
    <p class="lane-name"><span>${name}</span> <strong>${value}</strong> <small>${hasFleet ? `have ${sample?.available ?? 0}` : `peak ${number(peak)}`}</small></p>
    <svg class="lane ${past}" viewBox="0 0 ${STEPS} 1" preserveAspectRatio="none" role="img"
      aria-label="${name} over time, at most ${peak} so far">
      <rect class="future" x=${x(span.now)} width=${STEPS - x(span.now)} height="1"></rect>
      <path class="area" d="${steps(past)}V1z"></path>
      <path class="line" d=${steps(past)}></path>
      ${hasFleet ? svg`<path class="fleet-size" d="${steps("available")}H${STEPS}"><title>Vehicles available</title></path>` : nothing}
      <path class="area" d=${band}></path>
      <path class="line expected" d=${expected}></path>
      <path class="cursor" d="M${x(state.viewedAt ?? span.now)} 0V1"></path>
    </svg>`;
}
