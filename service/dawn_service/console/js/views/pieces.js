// What several panels are built from.

import { act, undoReport } from "../data/act.js";
import { readLog } from "../data/log-reader.js";
import { isLinked, isOver, mayChange, scene, state, vehicleName } from "../data/store.js";
import { teamName } from "../data/teams.js";
import { select } from "../map/map.js";
import {
  clockTime,
  compareNames,
  counted,
  distance,
  number,
  SQUARE_STATES,
  squareName,
  timeAgo,
} from "../shared/format.js";
import { html, nothing, repeat } from "../shared/lit.js";
import { destinationOf, squaresOf, waypointOf } from "../shared/orders.js";
import { dueWords, vehicleState } from "../shared/vehicle-state.js";

export const SOURCES = { measured: "measured", voice: "by voice", assumed: "assumed" };

/** @type {Record<string, string>} */
const CAUSES = {
  awaiting_approval: "Its order awaits approval",
  no_vehicle: "No vehicle is left for it",
  no_allowed_site: "No allowed site is in range: add a mast, a pin or range",
  no_route: "No vehicle has a route to it",
  terrain: "A relay is near, but the ground is in the way",
  no_backhaul: "Its relay has no link back to command",
  no_elevation: "Cover is unverified: elevation is missing on the way to it",
  not_planned_yet: "Being planned",
};

/** @param {string} words */
export const empty = (words) => html`
  <p class="empty">${words}</p>
`;

/** @param {string} error Why what is shown could not be read again, if so. */
export const outdatedNote = (error) =>
  error
    ? html`
        <p class="error">Not up to date: ${error}</p>
      `
    : nothing;

/** @param {unknown} words Nothing is shown if they are falsy. */
export const flag = (words) =>
  words
    ? html`
        <span class="flag">${words}</span>
      `
    : nothing;

/** @param {string} words */
export const alarm = (words) => html`
  <span class="flag alarm">${words}</span>
`;

/** @param {Cell} cell */
export const squareLink = ({ row, col }) => html`
  <button class="link" @click=${() => select({ cell: { row, col } })}>
    ${squareName({ row, col })}
  </button>
`;

/** @param {string} vehicle */
export const vehicleLink = (vehicle) => html`
  <button class="link" @click=${() => select({ vehicle })}>${vehicleName(vehicle)}</button>
`;

/**
 * A sender that is not on the roster has nothing to open.
 * @param {string} team
 */
export const teamLink = (team) =>
  scene().teams.has(team)
    ? html`
        <button class="link" @click=${() => select({ team })}>${teamName(team)}</button>
      `
    : team;

export function growButton() {
  const grow = () => act("The grid has grown.", "POST", "/grid/grow");
  return html`
    <button class="primary" ?disabled=${!mayChange()} @click=${grow}>Grow the grid</button>
  `;
}

/**
 * Leaves out those with no value.
 * @param {Record<string, unknown>} values
 */
export const facts = (values) => html`
  <dl>
    ${Object.entries(values).map(([name, value]) =>
      value
        ? html`
            <dt>${name}</dt>
            <dd>${value}</dd>
          `
        : nothing,
    )}
  </dl>
`;

/** @param {Vehicle} vehicle */
export function arrival(vehicle) {
  const { at } = scene();
  const { dueAt } = vehicleState(vehicle, at);
  if (dueAt === null) return "";
  return isLinked() ? dueWords(dueAt, at) : clockTime(dueAt);
}

/**
 * What is being done about a dark square.
 * @param {DarkSquare} square
 */
export function remedy({ cause, vehicle }) {
  if (cause === "stale_position")
    return `The position of ${vehicle ? vehicleName(vehicle) : "its relay"} is too old to trust`;
  if (cause === "en_route") return progress(vehicle);
  const words = CAUSES[cause ?? ""] ?? "";
  const sent = cause !== "awaiting_approval" && scene().vehicles.get(vehicle ?? "");
  return sent && destinationOf(sent) ? `${words}. ${progress(vehicle)}` : words;
}

/** @param {DarkSquare["vehicle"]} vehicle */
function progress(vehicle) {
  const sent = scene().vehicles.get(vehicle ?? "");
  const name = vehicleName(vehicle ?? "");
  const doubt = sent && vehicleState(sent, scene().at).doubt;
  if (doubt) return `${name} ${doubt}`;
  if (sent && waypointOf(sent) && !destinationOf(sent))
    return `${name} is at its waypoint, but cover is not confirmed`;
  const due = sent && arrival(sent);
  return due ? `${name} is due ${due}` : `${name} is on its way`;
}

/** @param {Order} order */
export function orderWords(order, bridge = false) {
  if (order.action === "standby") return "Stand by";
  const [{ usng }, { length }] = [order, squaresOf(order)];
  if (length) return `To ${usng}, ${counted(length, "square")}`;
  return bridge ? `To ${usng}, as a bridge to command` : `Wait at ${usng}`;
}

/**
 * Whom an order is for, as DAWN saw it when it gave the order.
 * @param {Order | null} order
 */
export const orderReason = (order) => html`
  <small class="why" ?hidden=${!order?.why}>${order?.why}</small>
`;

/**
 * What it has that is not as the incident's.
 * @param {import("../dialogs/radio.js").Radio & {range_m?: number | null}} radio
 */
export const radioWords = ({ range_m, antenna_m, link_range_m, uplink }) =>
  [
    range_m && `range ${distance(range_m)}`,
    antenna_m && `antenna ${number(antenna_m)} m`,
    link_range_m && `links ${distance(link_range_m)}`,
    uplink && "uplink",
  ]
    .filter(Boolean)
    .join(", ");

/** @param {{responders: number, squares: number}} loss */
export const lossWords = ({ responders, squares }) =>
  responders ? counted(responders, "responder") : counted(squares, "square");

/**
 * An age that has stopped counting would look fresh, so with no link this is a time of day.
 * @param {string} time
 */
export const ago = (time) =>
  isLinked() && !isOver() ? timeAgo(time, scene().at) : clockTime(time);

/** @param {Map<string, Vehicle>} vehicles */
export const byCallSign = (vehicles) =>
  [...vehicles.values()].sort((a, b) => compareNames(vehicleName(a.id), vehicleName(b.id)));

/** @param {TeamReport} report */
function reportWords({ state, responders, ci }) {
  const heads = responders === null ? "" : counted(responders, "responder");
  return [state && SQUARE_STATES[state], heads, ci === null ? "" : `work left ${number(ci)}`]
    .filter(Boolean)
    .join(", ");
}

/**
 * What it said and who sent it; then the way to undo it, or when that was done.
 * @param {TeamReport} report
 */
export function reportLine(report) {
  const { team, undone_at } = report;
  if (undone_at)
    return html`
      <s>${reportWords(report)}</s>
      <small>${teamLink(team)}</small>
      ${flag(`Undone ${clockTime(undone_at)}`)}
    `;
  return html`
    ${reportWords(report)}
    <small>${teamLink(team)}</small>
    <button class="link undo" ?hidden=${!mayChange()} @click=${() => undoReport(report.number)}>
      Undo
    </button>
  `;
}

/** @param {string} time @param {unknown} content */
export const entry = (time, content) => html`
  <li>
    <time>${clockTime(time)}</time>
    <div>${content}</div>
  </li>
`;

/** @param {Record<string, string>} item Of any log. */
const loggedAt = (item) =>
  Date.parse(item.received_at ?? item.issued_at ?? item.created_at ?? item.at);

/**
 * A log's newest entries, without those after the time shown.
 * @param {string} path
 * @param {(item: any) => unknown} show
 * @param {string} ifNone
 */
export function entries(path, show, ifNone) {
  const { items: newest, more, error } = readLog(path);
  if (!newest) return empty(error || "Loading…");
  const { past } = state;
  const items = past ? newest.filter((item) => loggedAt(item) <= past.at) : newest;
  if (more && !items.length) return empty(`The newest ${newest.length} entries are all later.`);
  return html`
    ${outdatedNote(error)}
    ${
      items.length
        ? html`
            <ol class="entries">
              ${repeat(items, (item, n) => item.number ?? n, show)}
            </ol>
          `
        : ifNone && empty(ifNone)
    }
    ${more ? empty(`These are the newest ${items.length}.`) : nothing}
  `;
}
