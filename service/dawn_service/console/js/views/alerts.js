import { isStale, longestFirst, staleAfterS } from "../data/judge.js";
import { keyOf } from "../data/squares.js";
import { current, scene, state } from "../data/store.js";
import { select } from "../map/map.js";
import { age, counted, duration, number, squareName } from "../shared/format.js";
import { html, nothing, repeat } from "../shared/lit.js";
import { destinationOf, isUnacknowledged } from "../shared/orders.js";
import { showRejects } from "./log.js";
import {
  arrival,
  byCallSign,
  empty,
  orderWords,
  remedy,
  squareLink,
  vehicleLink,
} from "./pieces.js";

const MOST_ROWS = 50;
const MOST_NAMED = 6;
const ECHO_WITHIN_MS = 5000;
const RECENT_MS = 15 * 60_000;

/** @typedef {{title: string, detail: unknown}} Warning */

export const alertCount = () => scene().dark.length + warnings().length;

export function alerts() {
  const found = warnings();
  return html`
    ${heldOrders()}
    ${
      found.length
        ? html`
            <ul class="warnings" aria-label="Warnings">
              ${found.map(warning)}
            </ul>
          `
        : nothing
    }
    <h2>Dark squares</h2>
    ${darkSquares()} ${journeys()}
  `;
}

function journeys() {
  const sent = byCallSign(scene().vehicles).filter(
    (vehicle) => vehicle.available && destinationOf(vehicle),
  );
  if (!sent.length) return nothing;
  return html`
    <h2>Relays sent</h2>
    <ul class="rows" aria-label="Relays sent">
      ${repeat(sent.slice(0, MOST_ROWS), ({ id }) => id, journey)}
    </ul>
    ${overflow(sent, "in the fleet list")}
  `;
}

/** @param {Vehicle} vehicle */
function journey(vehicle) {
  const covered = destinationOf(vehicle)?.covers.length;
  const task = covered ? `to cover ${counted(covered, "square")}` : "to wait in readiness";
  return html`
    <li>
      ${vehicleLink(vehicle.id)}
      <span>${task}</span>
      ${arrival(vehicle)}
    </li>
  `;
}

/** @param {unknown[]} rows @param {string} where */
const overflow = (rows, where) =>
  rows.length > MOST_ROWS
    ? empty(`And ${number(rows.length - MOST_ROWS)} more, ${where}.`)
    : nothing;

/** @param {Warning} warning */
const warning = ({ title, detail }) => html`
  <li>
    <strong>${title}</strong>
    <div>${detail}</div>
  </li>
`;

function darkSquares() {
  const { dark, squares } = scene();
  if (!squares.busy.size)
    return empty(
      "No square is busy. Teams report over MQTT; press R to enter a report taken by voice.",
    );
  if (!dark.length) return empty("None. Everyone at work is within range of a relay.");
  return html`
    <ol class="dark-squares" aria-label="Dark squares">
      ${repeat(longestFirst(dark).slice(0, MOST_ROWS), keyOf, darkSquare)}
    </ol>
    ${overflow(dark, "on the map")}
  `;
}

/** @param {DarkSquare} square */
function darkSquare(square) {
  const { row, col, responders, since } = square;
  return html`
    <li>
      <button @click=${() => select({ cell: { row, col } })}>
        <b class="heads" title="Responders">${responders ?? "?"}</b>
        <span>
          <strong>${squareName(square)}</strong>
          <small>${current().grid.reference(square)}</small>
        </span>
        <strong class="since">${since ? age(since, scene().at) : ""}</strong>
        <span class="remedy">${remedy(square)}</span>
      </button>
    </li>
  `;
}

function heldOrders() {
  if (!state.held?.plan || state.past) return nothing;
  return html`
    <h2>Awaiting approval</h2>
    <ul class="rows" aria-label="Orders awaiting approval">
      ${Object.entries(state.held.orders).map(
        ([id, order]) => html`
          <li>
            ${vehicleLink(id)}
            <span>${orderWords(order)}</span>
          </li>
        `,
      )}
    </ul>
  `;
}

/** @template T @param {T[]} items @param {(item: T) => unknown} show */
const few = (items, show) => html`
  ${items.slice(0, MOST_NAMED).map(
    (item) => html`
      <span class="named">${show(item)}</span>
    `,
  )}
  ${items.length > MOST_NAMED ? `and ${number(items.length - MOST_NAMED)} more` : ""}
`;

/** @returns {Warning[]} */
function warnings() {
  if (state.incident?.closed_at && !state.past) return [];
  const { squares, vehicles, plan, at } = scene();
  const fleet = [...vehicles.values()];
  const lost = fleet.filter((vehicle) => !vehicle.available && vehicle.state !== "out_of_service");
  const unacknowledged = fleet.filter(
    (vehicle) => isUnacknowledged(vehicle) && isOverdue(vehicle, at),
  );
  const stale = [...squares.busy.values()].filter((square) => isStale(square, at));
  const rejects = state.past
    ? []
    : state.rejects.filter(({ received_at }) => at - Date.parse(received_at) < RECENT_MS);
  const unreachable = plan?.unreachable ?? [];
  return [
    supply(plan),
    unreachable.length && {
      title: `${counted(unreachable.length, "square")} out of reach`,
      detail: few(unreachable, squareLink),
    },
    lost.length && {
      title: `${counted(lost.length, "vehicle")} not available`,
      detail: few(
        lost,
        (vehicle) => html`
          ${vehicleLink(vehicle.id)} ${vehicle.state}
        `,
      ),
    },
    unacknowledged.length && {
      title: `${counted(unacknowledged.length, "order")} not acknowledged`,
      detail: few(unacknowledged, ({ id }) => vehicleLink(id)),
    },
    stale.length && {
      title: `${counted(stale.length, "busy square")} with no report for ${duration(staleAfterS())}`,
      detail: few(stale, squareLink),
    },
    rejects.length && {
      title: `${counted(rejects.length, "message")} rejected lately`,
      detail: html`
        ${rejects[0].sender}: ${rejects[0].reason}
        <button class="link" @click=${showRejects}>See all</button>
      `,
    },
  ].filter((found) => typeof found === "object" && found !== null);
}

/** @param {Plan | null} plan @returns {Warning | null} */
function supply(plan) {
  if (plan?.shortfall) {
    const [next] = plan.next_vehicles;
    const gain = next?.responders
      ? ` One more, at ${next.usng}, would cover ${counted(next.responders, "responder")}.`
      : "";
    return {
      title: `${counted(plan.shortfall, "vehicle")} short`,
      detail: `Add vehicles or a mast, or set priorities.${gain}`,
    };
  }
  const { forecast, past } = state;
  if (past || !forecast?.ask_for) return null;
  const when = forecast.short_in_s ? `in ${duration(forecast.short_in_s)}` : "at any moment";
  return {
    title: `Ask for ${counted(forecast.ask_for, "more vehicle")}`,
    detail: `By the forecast, the fleet may fall short ${when}.`,
  };
}

/**
 * An order that has only just gone out is no cause for alarm.
 * @param {Vehicle} vehicle
 * @param {number} at
 */
const isOverdue = ({ id }, at) => at - (state.orderedAt.get(id) ?? 0) > ECHO_WITHIN_MS;
