// What the map cannot draw, and the operator must not overlook.

import { assumptions, voidWords } from "../data/judge.js";
import { streetWords } from "../data/places.js";
import { isOver, state, vehicleName } from "../data/store.js";
import { found } from "../map/draw-readings.js";
import { showStreets } from "../map/map.js";
import { counted, number } from "../shared/format.js";
import { html, nothing } from "../shared/lit.js";

export function mapNotes() {
  if (!state.loaded || state.sketch) return nothing;
  const voids = state.elevation && !state.past ? voidWords(state.elevation) : "";
  return html`
    <div class="map-notes">
      ${(isOver() ? [] : [assumptions(), voids]).filter(Boolean).map(
        (words) => html`
          <p>${words}</p>
        `,
      )}
      <p role="status" class="found">${found.streets.length ? foundStreets() : nothing}</p>
      <p role="status" class="trial">${state.trial ? trialWords(state.trial) : nothing}</p>
    </div>
  `;
}

const foundStreets = () => html`
  ${streetWords(found.streets)}
  <button class="link" @click=${() => showStreets([])}>Unmark</button>
`;

/** @param {import("../data/store.js").Trial} trial */
function trialWords({ vehicle, reach, error }) {
  if (!reach) return error ? `No preview: ${error}` : nothing;
  const { squares, busy_covered, responders, linked } = reach;
  const busy = `${number(busy_covered)} busy, with ${counted(responders, "responder")}`;
  const cutOff = linked === false ? " ▲ It would have no link to command." : "";
  return `Here ${vehicleName(vehicle)} would cover ${counted(squares.length, "square")}: ${busy}.${cutOff}`;
}
