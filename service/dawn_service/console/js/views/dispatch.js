// What is being done, and what might be: shown beside the alerts.

import { isBridge, shortAhead } from "../data/judge.js";
import { scene, state } from "../data/store.js";
import { counted, number } from "../shared/format.js";
import { html, nothing, repeat } from "../shared/lit.js";
import { destinationOf, squaresOf } from "../shared/orders.js";
import { vehicleState } from "../shared/vehicle-state.js";
import { arrival, byCallSign, empty, orderReason, orderWords, vehicleLink } from "./pieces.js";

const MOST_ROWS = 50;

export function heldOrders() {
  if (!state.held?.plan || state.past) return nothing;
  return html`
    <h2>Awaiting approval</h2>
    <ul class="rows" aria-label="Orders awaiting approval">
      ${Object.entries(state.held.orders).map(
        ([id, order]) => html`
          <li>
            ${vehicleLink(id)}
            <span>${orderWords(order, isBridge(id))} ${orderReason(order)}</span>
          </li>
        `,
      )}
    </ul>
  `;
}

export function advice() {
  const short = shortAhead();
  if (!short) return nothing;
  return html`
    <h2>Advice</h2>
    <p>
      <strong>Ask for ${counted(short.count, "more vehicle")}.</strong>
      There are enough now, but by the forecast the fleet may fall short ${short.when}.
    </p>
  `;
}

export function journeys() {
  const sent = byCallSign(scene().vehicles).filter(
    (vehicle) => vehicle.available && destinationOf(vehicle),
  );
  if (!sent.length) return nothing;
  const unlisted = sent.length - MOST_ROWS;
  return html`
    <h2>Relays sent</h2>
    <ul class="rows" aria-label="Relays sent">
      ${repeat(sent.slice(0, MOST_ROWS), ({ id }) => id, journey)}
    </ul>
    ${unlisted > 0 ? empty(`And ${number(unlisted)} more, in the fleet list.`) : nothing}
  `;
}

/** @param {Vehicle} vehicle */
function journey(vehicle) {
  const order = destinationOf(vehicle);
  const covered = order && squaresOf(order).length;
  const otherwise = isBridge(vehicle.id) ? "to carry links to command" : "as a spare";
  const task = covered ? `to cover ${counted(covered, "square")}` : otherwise;
  const due = arrival(vehicle);
  const progress = due ? `Due ${due}` : vehicleState(vehicle, scene().at).words;
  return html`
    <li>
      ${vehicleLink(vehicle.id)}
      <span>${task}. ${progress}. ${orderReason(order)}</span>
    </li>
  `;
}
