import {
  alertsAboutPeople,
  headCount,
  knowsLosses,
  longestFirst,
  lossesOf,
  maySayAllIsWell,
} from "../data/judge.js";
import { isLinked, scene, state } from "../data/store.js";
import { age, clockTime, counted, duration, number } from "../shared/format.js";
import { html } from "../shared/lit.js";
import { lossWords } from "./pieces.js";

/**
 * @typedef {import("../data/store.js").Scene} Scene
 * @typedef {{figure: string, unit?: string, note: string, tone?: string}} Reading
 */

/** @type {Record<string, string>} */
export const RUNGS = {
  bip: "exact search (BIP)",
  tvsc: "greedy cover (TVSC)",
  circle: "circle cover",
};

export function glance() {
  const shown = scene();
  const when = state.past || (state.loaded && !isLinked()) ? `at ${clockTime(shown.at)}` : "now";
  return html`
    <div class="glance">
      ${tile("dark", `Dark ${when}`, darkness(shown))} ${tile("work", "At work", work(shown))}
      ${tile("relays", "Relays", relays(shown))} ${tile("loss", "Worst loss", worstLoss(shown))}
      ${tile("plan", "Plan", proof(shown))} ${tile("clear", "Time to clear", clearing(shown))}
    </div>
  `;
}

/** @param {string} id @param {string} label @param {Reading} reading */
function tile(id, label, reading) {
  const { figure, unit, note, tone } = state.loaded
    ? reading
    : /** @type {Reading} */ ({ figure: "–", note: "Loading…" });
  return html`
    <section id=${id} class="tile ${tone ?? ""}" aria-label=${label}>
      <h2>${label}</h2>
      <p>
        <strong>${figure}</strong>
        ${unit}
      </p>
      <p class="note" title=${note}>${note}</p>
    </section>
  `;
}

/**
 * Those that no square counts.
 * @param {Scene["teams"]} teams
 */
const straysOf = (teams) =>
  [...teams.values()].filter((team) => team.off_grid && !team.squares.length);

/** @param {Scene} shown @returns {Reading} */
function darkness({ dark, at, squares, teams }) {
  if (!dark.length) return noneDark(squares.busy.size);
  const { since } = longestFirst(dark)[0];
  const strays = straysOf(teams).filter((team) => team.dark);
  const heads = headCount([...dark, ...strays]);
  const isPartial = dark.some(({ responders }) => responders === null);
  const longest = since ? `, longest ${age(since, at)}` : "";
  if (!heads && isPartial) {
    return {
      figure: number(dark.length),
      unit: dark.length === 1 ? "square" : "squares",
      note: `no head count${longest}`,
      tone: "alarm",
    };
  }
  return {
    figure: `${number(heads)}${isPartial ? "+" : ""}`,
    unit: heads === 1 ? "responder" : "responders",
    note: `in ${counted(dark.length, "square")}${strays.length ? " and off grid" : ""}${longest}`,
    tone: "alarm",
  };
}

/** @param {number} busy @returns {Reading} */
function noneDark(busy) {
  const open = state.past ? 0 : alertsAboutPeople().length;
  if (open) return { figure: "?", note: `▲ ${counted(open, "alert")} about people`, tone: "alarm" };
  const none = { figure: "0", unit: "responders" };
  if (!maySayAllIsWell()) return { ...none, note: `in ${counted(busy, "busy square")}` };
  if (!busy) return { ...none, note: "No square is busy" };
  return { ...none, note: "✓ Every busy square is covered", tone: "good" };
}

/** @param {Scene} shown @returns {Reading} */
function work({ squares, teams }) {
  const strays = straysOf(teams);
  const beyond = strays.length ? " and off grid" : "";
  return {
    figure: number(headCount([...squares.busy.values(), ...strays])),
    unit: "responders",
    note: `in ${counted(squares.busy.size, beyond ? "square" : "busy square")}${beyond}`,
  };
}

/** @param {Scene} shown @returns {Reading} */
function relays({ plan, vehicles }) {
  const available = [...vehicles.values()].filter((vehicle) => vehicle.available).length;
  const needed = plan?.relays_needed ?? 0;
  const reading = { figure: number(needed), unit: `needed, ${number(available)} available` };
  if (plan?.shortfall)
    return { ...reading, note: `▲ ${number(plan.shortfall)} short`, tone: "caution" };
  const spare = available > needed ? `${number(available - needed)} to spare` : "None to spare";
  const bridges = plan?.bridges.length;
  return { ...reading, note: bridges ? `${spare}; ${counted(bridges, "bridge")} in use` : spare };
}

/** @param {Scene} shown @returns {Reading} */
function worstLoss({ plan }) {
  if (!knowsLosses(plan)) return { figure: "–", note: "Not in this plan" };
  const [worst] = lossesOf(plan);
  if (!worst && !plan?.relays.length) return { figure: "–", note: "No relay is placed" };
  if (!worst) return { figure: "0", unit: "responders", note: "if any one vehicle is lost" };
  const [figure, unit] = lossWords(worst).split(" ");
  return { figure, unit, note: `dark if ${worst.vehicle} is lost` };
}

/** @param {Scene} shown @returns {Reading} */
function proof({ plan }) {
  if (!plan?.busy_count) return { figure: "–", note: "No square to plan for" };
  const rung = `by ${RUNGS[plan.algorithm]}`;
  if (plan.optimal) return { figure: "Optimal", note: `proven, ${rung}` };
  const gap = plan.relays_needed - plan.lower_bound;
  return {
    figure: `Gap ${number(gap)}`,
    unit: `needs ${number(plan.lower_bound)} at least`,
    note: `not proven, ${rung}`,
  };
}

/** @param {Scene} shown @returns {Reading} */
function clearing({ squares, at }) {
  const { forecast, forecastError, past, incident } = state;
  if (past || incident?.closed_at)
    return { figure: "–", note: past ? "Forecasts are not kept" : "Closed" };
  if (forecastError) return { figure: "–", note: `No forecast: ${forecastError}` };
  if (!squares.busy.size) return { figure: "–", note: "No work is reported" };
  if (!forecast?.clear_in_s) return { figure: "–", note: "No forecast yet" };
  const passedS = (at - Date.parse(forecast.made_at)) / 1000;
  const { low, expected, high } = forecast.clear_in_s;
  const [soonest, likely, latest] = [low, expected, high].map((s) => duration(s - passedS));
  const range =
    soonest === latest
      ? `at about ${clockTime(Date.parse(forecast.made_at) + expected * 1000)}`
      : `${soonest} to ${latest}`;
  return { figure: likely, note: forecast.unestimated ? `${range}; some CI is guessed` : range };
}
