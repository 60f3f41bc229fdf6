import { mayChange, scene } from "../data/store.js";
import { fleetListDialog, vehicleDialog } from "../dialogs/vehicle.js";
import { worded } from "../shared/format.js";
import { html, nothing, repeat } from "../shared/lit.js";
import { destinationOf, isUnacknowledged, waypointOf } from "../shared/orders.js";
import { ago, arrival, byCallSign, empty, vehicleLink } from "./pieces.js";

export function fleet() {
  // Only the lost are put first: rows that jumped with each order could not be clicked.
  const vehicles = byCallSign(scene().vehicles).sort(
    (a, b) => Number(a.available) - Number(b.available),
  );
  return html`
    <fieldset class="actions" ?disabled=${!mayChange()}>
      <button @click=${vehicleDialog}>Add a vehicle</button>
      <button @click=${fleetListDialog}>Add a list</button>
    </fieldset>
    ${vehicles.length ? table(vehicles) : empty("No vehicles yet. Nobody can be covered until one is added.")}
  `;
}

/** @param {Vehicle[]} vehicles */
const table = (vehicles) => html`
  <table class="fleet" aria-label="Fleet">
    <thead>
      <tr>
        <th>Vehicle</th>
        <th>State</th>
        <th>Heard</th>
        <th>Due</th>
      </tr>
    </thead>
    <tbody>${repeat(vehicles, ({ id }) => id, row)}</tbody>
  </table>
`;

/** @param {Vehicle} vehicle */
const row = (vehicle) => html`
  <tr>
    <th scope="row">${vehicleLink(vehicle.id)}</th>
    <td>${vehicleState(vehicle)}</td>
    <td>${vehicle.last_contact_at ? ago(vehicle.last_contact_at) : ""}</td>
    <td>${arrival(vehicle)}</td>
  </tr>
`;

/** @param {Vehicle} vehicle */
function symbolOf(vehicle) {
  if (!vehicle.available) return "absent";
  if (destinationOf(vehicle)) return "moving";
  return waypointOf(vehicle) ? "parked" : "standby";
}

/** @param {Vehicle} vehicle */
export const vehicleState = (vehicle) => html`
  <i class="symbol ${symbolOf(vehicle)}"></i>
  ${worded(vehicle.state)}${vehicle.pin ? ", pinned" : ""}
  ${
    isUnacknowledged(vehicle)
      ? html`
          <span class="flag">Not acknowledged</span>
        `
      : nothing
  }
`;
