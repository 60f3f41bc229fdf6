// The headline tiles: who is dark, whether help is coming, who is unheard and who is at work.

import { timeToClear } from "../data/clearing.js";
import { isUnheard, lacksCover, lostRelays, lostTeams, weakTeams } from "../data/contact.js";
import {
  alertsAboutPeople,
  callersOf,
  darkSince,
  headCount,
  longestFirst,
  maySayAllIsWell,
  shortAhead,
  unplacedTeams,
} from "../data/judge.js";
import { keyOf } from "../data/squares.js";
import { isLinked, isOver, scene, state, vehicleName } from "../data/store.js";
import { teamName } from "../data/teams.js";
import {
  age,
  clockTime,
  counted,
  duration,
  listed,
  number,
  roundedRange,
} from "../shared/format.js";
import { html, nothing } from "../shared/lit.js";
import { destinationOf, waypointOf } from "../shared/orders.js";
import { vehicleState } from "../shared/vehicle-state.js";
import { remedy } from "./pieces.js";

/**
 * @typedef {import("../data/store.js").Scene} Scene
 * @typedef {{figure: string, unit?: string, note: string, tone?: string}} Reading
 */

export function glance() {
  const shown = scene();
  return html`
    <div class="glance">${isOver() ? closedTiles(shown) : openTiles(shown)}</div>
  `;
}

/** @param {Scene} shown */
function openTiles(shown) {
  const when = state.past || (state.loaded && !isLinked()) ? `at ${clockTime(shown.at)}` : "now";
  const left = clearing(shown);
  return html`
    ${tile("dark", `Dark ${when}`, withEmergency(darkness(shown)))}
    ${tile("help", "Help coming", help(shown))} ${tile("unheard", "Unheard", unheard(shown))}
    ${tile("work", "At work", work(shown))} ${tile("relays", "Relays", relays(shown))}
    ${left ? tile("clear", "Time to clear", left) : nothing}
  `;
}

/** @param {Scene} shown */
function closedTiles({ teams, squares }) {
  const cleared = [...squares.known.values()].filter(({ state }) => state === "cleared").length;
  const names = [...teams.values()].map(({ name }) => name);
  const busy = `${counted(squares.busy.size, "square")} left busy`;
  return html`
    ${tile("closed", "Incident", { figure: "Closed", note: "Radio cover is no longer watched" })}
    ${tile("out", "Not checked out", { ...amount(teams.size, "team"), note: listed(names, 3) })}
    ${tile("cleared", "Cleared", { ...amount(cleared, "square"), note: busy })}
  `;
}

/** @param {number} count @param {string} noun */
function amount(count, noun) {
  const [figure, unit] = counted(count, noun).split(" ");
  return { figure, unit };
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

/** A call for help outranks whatever else the headline would say. @param {Reading} reading */
function withEmergency(reading) {
  const callers = state.past ? [] : callersOf(state.alerts);
  if (!callers.length) return reading;
  return { ...reading, note: `▲ Emergency: ${listed(callers, 2)}`, tone: "alarm" };
}

/**
 * Those that no square counts.
 * @param {Scene["teams"]} teams
 */
const straysOf = (teams) =>
  [...teams.values()].filter((team) => team.off_grid && !team.squares.length);

/** @param {Scene} shown @returns {Reading} */
function darkness({ dark, at, squares, teams }) {
  const lost = lostTeams();
  if (lost.length) return withLost(lost, dark);
  if (!dark.length) return noneDark(squares.busy.size);
  const since = darkSince(longestFirst(dark)[0]);
  const strays = straysOf(teams).filter(lacksCover);
  const heads = headCount([...dark, ...strays]);
  const names = listed([...new Set(dark.flatMap((square) => square.teams ?? []))].map(teamName), 2);
  const isPartial = dark.some(({ responders }) => responders === null);
  const longest = since ? `, longest ${age(since, at)}` : "";
  if (!heads && isPartial) {
    return {
      ...amount(dark.length, "square"),
      note: `no head count${longest}`,
      tone: "alarm",
    };
  }
  return {
    figure: `${number(heads)}${isPartial ? "+" : ""}`,
    unit: heads === 1 ? "responder" : "responders",
    note: `in ${counted(dark.length, "square")}${strays.length ? " and off grid" : ""}${longest}${names ? `: ${names}` : ""}`,
    tone: "alarm",
  };
}

/**
 * Lost teams count as dark, though the model may cover their squares.
 * @param {Team[]} lost
 * @param {DarkSquare[]} dark
 * @returns {Reading}
 */
function withLost(lost, dark) {
  const { teams } = scene();
  const others = [...new Set([...lost, ...straysOf(teams).filter(lacksCover)])];
  const groups = [...dark, ...others.map(({ id, responders }) => ({ responders, teams: [id] }))];
  const heads = headCount(groups);
  const names = lost.map(({ name }) => name);
  const rest = dark.length ? `; ${counted(dark.length, "dark square")}` : "";
  const note = `Lost contact: ${listed(names, 2)}${rest}`;
  if (!heads) return { ...amount(lost.length, "team"), note, tone: "alarm" };
  const { figure, unit } = amount(heads, "responder");
  const isPartial = groups.some(({ responders }) => responders === null);
  return { figure: `${figure}${isPartial ? "+" : ""}`, unit, note, tone: "alarm" };
}

/** @param {number} busy @returns {Reading} */
function noneDark(busy) {
  // In the past, a team that is dark in no dark square was lost.
  const silent = state.past
    ? [...scene().teams.values()].filter((team) => team.squares.length && team.dark)
    : [];
  if (silent.length) return withLost(silent, []);
  const open = state.past ? 0 : alertsAboutPeople().length;
  if (open) return { figure: "?", note: `▲ ${counted(open, "alert")} about people`, tone: "alarm" };
  const { length } = unplacedTeams();
  if (length)
    return { figure: "?", note: `▲ ${counted(length, "team")} with no position`, tone: "caution" };
  const none = { figure: "0", unit: "responders" };
  if (!maySayAllIsWell()) return { ...none, note: `in ${counted(busy, "busy square")}` };
  if (!busy) return { ...none, note: "No square is busy" };
  const weak = weakTeams().map(({ name }) => name);
  if (weak.length) return { ...none, note: `Heard, but weak: ${listed(weak, 2)}` };
  return { ...none, note: "✓ Every busy square is covered", tone: "good" };
}

// An order that is renewed, or a relay that arrives, is in doubt until the next message.
const SETTLING_MS = 3000;
/** @type {DarkSquare["cause"][]} */
const NO_HELP = ["awaiting_approval", "no_vehicle", "no_allowed_site", "no_route"];

/** The last wait that was shown, and the relays that it was for. */
let promised = /** @type {{reading: Reading, vehicles: Set<unknown>, at: number} | null} */ (null);

/**
 * Tells of those who are worst off, so that a relay for some is no comfort about the rest.
 * @param {Scene} shown
 * @returns {Reading}
 */
function help({ dark, vehicles, at, plan }) {
  const moving = [...vehicles.values()].filter((v) => v.available && !v.lost && destinationOf(v));
  const note = `${moving.length ? counted(moving.length, "relay") : "No relay"} on the way`;
  const lost = lostTeams().length;
  /** @type {Reading} */
  const forLost = {
    figure: "Unsure",
    unit: `for ${counted(lost, "lost team")}`,
    note,
    tone: "caution",
  };
  if (!dark.length) return lost ? forLost : { figure: "–", note };
  if (state.past && !dark.some(({ cause }) => cause))
    return { figure: "–", note: "Shown only for the present" };
  const waits = longestFirst(dark).map((square) => {
    const sent = square.cause === "awaiting_approval" ? null : vehicles.get(square.vehicle ?? "");
    return { square, sent, dueAt: sent ? vehicleState(sent, at).dueAt : null };
  });
  const doubtful = waits.filter(({ dueAt }) => !dueAt);
  // "None" is the plan's verdict. Until it is in, the answer is "Unsure".
  const leftOut = new Set(plan?.uncovered.map(([row, col]) => keyOf({ row, col })));
  const unhelped = doubtful
    .map(({ square }) => square)
    .filter((square) => NO_HELP.includes(square.cause) || leftOut.has(keyOf(square)));
  if (unhelped.length) return lacking("None", unhelped);
  if (doubtful.length) {
    const isSettling = doubtful.every(
      ({ sent }) => sent?.available && !sent.lost && promised?.vehicles.has(sent.id),
    );
    if (promised && isSettling && !lost && !state.past && at - promised.at < SETTLING_MS)
      return promised.reading;
    return lacking(
      "Unsure",
      doubtful.map(({ square }) => square),
    );
  }
  if (lost) return forLost;
  const [last] = waits.toSorted((a, b) => (b.dueAt ?? 0) - (a.dueAt ?? 0));
  const waitS = Math.max(1, ((last.dueAt ?? at) - at) / 1000);
  const reading = { figure: duration(waitS), unit: "to reach all", note: remedy(last.square) };
  if (!state.past)
    promised = { reading, vehicles: new Set(dark.map(({ vehicle }) => vehicle)), at };
  return reading;
}

/** @param {string} figure @param {DarkSquare[]} squares @returns {Reading} */
function lacking(figure, squares) {
  const heads = headCount(squares);
  const whom = heads ? counted(heads, "responder") : counted(squares.length, "square");
  return { figure, unit: `for ${whom}`, note: remedy(squares[0]), tone: "caution" };
}

/** @param {Scene} shown @returns {Reading} */
function unheard({ teams }) {
  if (state.past) return { figure: "–", note: "Shown only for the present" };
  if (!teams.size) return { figure: "–", note: "No team is on the roster" };
  const names = [...teams.values()].filter(isUnheard).map(({ name }) => name);
  const reading = amount(names.length, "team");
  if (!names.length) return { ...reading, note: `of ${number(teams.size)} on the roster` };
  return { ...reading, note: `▲ ${listed(names, 2)}`, tone: "caution" };
}

/** @param {Scene} shown @returns {Reading} */
function work({ squares, teams }) {
  const strays = straysOf(teams);
  const beyond = strays.length ? " and off grid" : "";
  return {
    ...amount(headCount([...squares.busy.values(), ...strays]), "responder"),
    note: `in ${counted(squares.busy.size, beyond ? "square" : "busy square")}${beyond}`,
  };
}

/** @param {Scene} shown @returns {Reading} */
function relays({ plan, vehicles, dark, squares, teams }) {
  const available = [...vehicles.values()].filter((vehicle) => vehicle.available).length;
  const needed = plan?.relays_needed ?? 0;
  const reading = { figure: number(needed), unit: `needed, ${number(available)} available` };
  const lost = lostRelays().map(({ id }) => vehicleName(id));
  if (lost.length)
    return { ...reading, note: `▲ Lost contact: ${listed(lost, 2)}`, tone: "caution" };
  if (plan?.shortfall)
    return { ...reading, note: `▲ ${number(plan.shortfall)} short`, tone: "caution" };
  if (!needed && !squares.busy.size && !teams.size && !state.past)
    return { figure: number(available), unit: "available", note: "No team is out: plan in Sites" };
  let spare = available > needed ? `${number(available - needed)} to spare` : "None to spare";
  const short = shortAhead();
  if (short) spare = `May be ${number(short.count)} short ${short.when}`;
  // Vehicles to spare are no comfort to those who may have no radio.
  if (dark.length || !maySayAllIsWell()) {
    const placed = [...vehicles.values()].filter(
      (v) => v.available && v.position_is_fresh && waypointOf(v) && !destinationOf(v),
    );
    spare = `${number(placed.length)} on post`;
  }
  const bridges = plan?.bridges.length;
  return { ...reading, note: bridges ? `${spare}; ${counted(bridges, "bridge")} planned` : spare };
}

/** @param {Scene} shown @returns {Reading | null} */
function clearing({ squares, at }) {
  const left = state.past ? null : timeToClear(squares.known.values(), state.forecast, at);
  if (!left) return null;
  const note = `going by ${counted(left.cleared, "square")} cleared`;
  return { figure: roundedRange(left.lowS, left.highS), note };
}
