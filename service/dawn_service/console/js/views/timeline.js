// The chart of past and forecast, and the slider that runs along it.

import { caption } from "../data/caption.js";
import { headCount } from "../data/judge.js";
import { viewAt } from "../data/past.js";
import { current, state } from "../data/store.js";
import { clockTime } from "../shared/format.js";
import { html, live } from "../shared/lit.js";
import { lane } from "./lane.js";

const STEPS = 200;
const LEAST_AHEAD_TICKS = 6;

/** The forecast may take two thirds of the width, lest it crush the past. */
function timeSpan() {
  const { created_at, closed_at, tick_s } = current().incident;
  const start = Date.parse(created_at);
  const now = Math.max(closed_at ? Date.parse(closed_at) : state.linkedAt, start + 1);
  const forecastEnd = periods().at(-1)?.until ?? now;
  const mostAhead = Math.max(2 * (now - start), LEAST_AHEAD_TICKS * tick_s * 1000);
  return { start, now, end: Math.max(now, Math.min(forecastEnd, now + mostAhead)) };
}

/** None under a caption: a story of seconds would be lost beside a forecast of hours. */
function periods() {
  const { forecast, incident } = state;
  if (!forecast || incident?.closed_at || caption) return [];
  const madeAt = Date.parse(forecast.made_at);
  return forecast.periods.map((period) => ({
    ...period,
    from: madeAt + period.from_s * 1000,
    until: madeAt + period.until_s * 1000,
  }));
}

/**
 * The history is polled, so its last sample may be seconds old.
 * @returns {Sample[]}
 */
function historyToNow() {
  const closedAt = Date.parse(current().incident.closed_at ?? "");
  const whileOpen = state.history.filter(({ at }) => Date.parse(at) < closedAt);
  const last = whileOpen.at(-1);
  if (last) return [...whileOpen, { ...last, at: new Date(closedAt).toISOString() }];
  const latest = {
    at: new Date(state.linkedAt).toISOString(),
    busy: state.squares.busy.size,
    relays_needed: state.plan?.relays_needed ?? 0,
    available: [...state.vehicles.values()].filter(({ available }) => available).length,
    dark_responders: headCount(state.dark),
  };
  return [...state.history, latest];
}

/**
 * @param {ReturnType<typeof timeSpan>} span
 * @returns {import("./lane.js").Lane[]}
 */
function lanes({ now, end }) {
  const samples = historyToNow();
  const shown = periods().filter(({ from, until }) => until > now && from < end);
  /** @param {"busy" | "relays"} field */
  const coming = (field) =>
    shown.map((p) => ({ ...p[field], from: Math.max(p.from, now), until: p.until }));
  return [
    { name: "In dark squares", field: "dark_responders", samples, coming: [] },
    { name: "Busy squares", field: "busy", samples, coming: coming("busy") },
    { name: "Relays needed", field: "relays_needed", samples, coming: coming("relays") },
  ];
}

export function timeline() {
  const span = timeSpan();
  /** @param {number} time */
  const x = (time) => Math.min(1, Math.max(0, (time - span.start) / (span.end - span.start)));
  const nowStep = Math.max(1, Math.round(STEPS * x(span.now)));
  const { viewedAt } = state;

  /** @param {Event & {target: HTMLInputElement}} event */
  function slide({ target }) {
    const step = target.valueAsNumber;
    viewAt(
      step === nowStep ? null : Math.ceil(span.start + ((span.end - span.start) * step) / STEPS),
    );
  }

  return html`
    <section class="timeline" aria-label="History and forecast">
      ${lanes(span).map((shown) => lane(shown, span.now, x))}
      <label for="time">${viewedAt === null ? "Drag to look back" : clockTime(viewedAt)}</label>
      <div class="axis">
        <input
          id="time"
          type="range"
          max=${STEPS}
          aria-label="Time"
          aria-valuetext=${viewedAt === null ? "Now" : clockTime(viewedAt)}
          .value=${live(String(viewedAt === null ? nowStep : Math.round(STEPS * x(viewedAt))))}
          @input=${slide}
        />
        <time>${clockTime(span.start)}</time>
        <span class="key">Dotted: vehicles available. Dashed: forecast</span>
        <time>${clockTime(span.end)}</time>
      </div>
    </section>
  `;
}
