// Readings of the state that several views must agree on.

import { counted, duration, number } from "../shared/format.js";
import { lostTeams } from "./contact.js";
import { current, isClosed, isLive, isOver, scene, state, vehicleName } from "./store.js";
import { isPlaced, teamName } from "./teams.js";

const STALE_AFTER_TICKS = 6;

export const alertsAboutPeople = () =>
  isClosed() ? [] : state.alerts.filter((alert) => alert.about_people);

/** The names of those whose call for help is open. @param {Alert[]} alerts */
export function callersOf(alerts) {
  const names = alerts
    .filter(({ kind }) => kind === "emergency")
    .map(({ team, vehicle }) => (team ? teamName(team) : vehicleName(vehicle ?? "")));
  return [...new Set(names)];
}

/** Teams on the roster that have never said where they are, and so may be dark. */
export const unplacedTeams = () => [...scene().teams.values()].filter((team) => !isPlaced(team));

/** Acknowledging an alert does not make its people safe, so it makes no difference here. */
export const maySayAllIsWell = () =>
  isLive() &&
  !state.past &&
  !isClosed() &&
  !alertsAboutPeople().length &&
  !unplacedTeams().length &&
  !lostTeams().length;

export const staleAfterS = () => STALE_AFTER_TICKS * current().incident.tick_s;

/**
 * Marks the squares that the service's `stale_report` alert only counts. A team that is
 * silent is overdue instead.
 * @param {Square} square
 * @param {number} at
 */
export const isStale = ({ state, state_at, teams }, at) =>
  state === "busy" &&
  !isOver() &&
  !teams.length &&
  state_at !== null &&
  at - Date.parse(state_at) > staleAfterS() * 1000;

/**
 * A team that is split over several of the squares counts once.
 * @param {{responders: number | null, teams?: string[]}[]} squares
 */
export function headCount(squares, roster = scene().teams) {
  const seen = new Set();
  let sum = 0;
  for (const { responders, teams } of squares) {
    sum += responders ?? 0;
    for (const id of teams ?? []) {
      if (seen.has(id)) sum -= roster.get(id)?.responders ?? 0;
      seen.add(id);
    }
  }
  return sum;
}

/**
 * Its teams may have been dark before they walked into it.
 * @param {DarkSquare} square
 */
export function darkSince({ since, teams = [] }) {
  const roster = teams.length ? scene().teams : null;
  const times = [since, ...teams.map((id) => roster?.get(id)?.dark_since)];
  const known = times.flatMap((time) => (time ? Date.parse(time) : []));
  return known.length ? Math.min(...known) : null;
}

/** @param {DarkSquare[]} dark */
export const longestFirst = (dark) =>
  dark
    .map((square) => ({ square, since: darkSince(square) ?? 0 }))
    .sort((a, b) => a.since - b.since || (b.square.responders ?? 0) - (a.square.responders ?? 0))
    .map(({ square }) => square);

/** How many vehicles the forecast lacks, less those that have joined since it was made. */
export function shortAhead() {
  const { forecast, past, plan, vehicles } = state;
  if (past || plan?.shortfall || !forecast?.ask_for) return null;
  const available = [...vehicles.values()].filter((vehicle) => vehicle.available).length;
  const count = forecast.ask_for - Math.max(0, available - forecast.available);
  const when = forecast.short_in_s ? `in ${duration(forecast.short_in_s)}` : "at any moment";
  return count > 0 ? { count, when } : null;
}

/** Why links to command go unchecked. Empty if they are checked. */
export function whyLinksAreAssumed() {
  const { plan, gateways } = scene();
  if (!gateways.length) return "no command post";
  const isAssumed = state.past ? plan?.assumes_backhaul : !current().incident.link_range_m;
  return isAssumed ? "no link range" : "";
}

/** What every map of the incident takes for granted, in one sentence. Empty if nothing. */
export function assumptions() {
  const { hasElevation, roads } = scene();
  const unlinked = whyLinksAreAssumed();
  const assumed = [
    !hasElevation && "flat ground (no elevation)",
    !roads?.features.length && "straight driving (no roads)",
    unlinked && `relays reach command (${unlinked})`,
  ].filter(Boolean);
  return assumed.length ? `Assumed: ${assumed.join(", ")}.` : "";
}

/** No new plan is made when a spare leaves or goes quiet. @param {string} id */
function stillStandsBy(id) {
  const spare = scene().vehicles.get(id);
  return spare?.available && spare.position_is_fresh && !spare.lost && spare.state !== "moving";
}

/**
 * What the plan says would go dark without each vehicle, worst first.
 * @param {Plan | null} plan
 */
export const lossesOf = (plan) =>
  (plan?.losses ?? [])
    .filter(({ averted_by }) => !(averted_by.length && averted_by.every(stillStandsBy)))
    .map(({ vehicle, responders, squares }) => ({ vehicle, responders, squares: squares.length }))
    .filter(({ responders, squares }) => responders || squares)
    .sort((a, b) => b.responders - a.responders || b.squares - a.squares);

/** @param {string} id */
export const isBridge = (id) =>
  Boolean(scene().plan?.bridges.some(({ vehicle }) => vehicle === id));

/**
 * Empty if there is no void.
 * @param {Elevation} elevation
 */
export function voidWords({ unknown, unknown_share }) {
  const { rows, cols } = current().incident.grid;
  const count = Math.round(unknown_share * rows * cols);
  const hatched =
    count > unknown.length ? ` Only the first ${number(unknown.length)} are hatched.` : "";
  return count
    ? `No elevation in ${counted(count, "square")}: cover there is unverified.${hatched}`
    : "";
}

/**
 * Plans that were stored by an earlier release list no losses, which is not to say that there are none.
 * @param {Plan | null} plan
 */
export const knowsLosses = (plan) => !plan?.relays.length || plan.losses.length > 0;
