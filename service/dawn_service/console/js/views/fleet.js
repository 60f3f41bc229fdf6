import { mayChange, scene } from "../data/store.js";
import { fleetListDialog, vehicleDialog } from "../dialogs/vehicle.js";
import { age, worded } from "../shared/format.js";
import { html, nothing, repeat } from "../shared/lit.js";
import { destinationOf, isUnacknowledged, waypointOf } from "../shared/orders.js";
import { arrival, empty, vehicleLink } from "./pieces.js";

const BY_NAME = new Intl.Collator("en", { numeric: true });

export function fleet() {
  // Only the lost are put first: rows that jumped with each order could not be clicked.
  const vehicles = [...scene().vehicles.values()].sort(
    (a, b) => Number(a.available) - Number(b.available) || BY_NAME.compare(a.id, b.id),
  );
  return html`
    <fieldset class="actions" ?disabled=${!mayChange()}>
      <button @click=${vehicleDialog}>Add a vehicle</button>
      <button @click=${fleetListDialog}>Add a list</button>
    </fieldset>
    ${vehicles.length ? table(vehicles) : empty("No vehicles yet. Nobody can be covered until one is added.")}`;
}

/** @param {Vehicle[]} vehicles */
const table = (vehicles) => html`
  <table class="fleet" aria-label="Fleet">
    <thead><tr><th>Vehicle</th><th>State</th><th>Heard</th><th>Arrives</th></tr></thead>
    <tbody>${repeat(vehicles, ({ id }) => id, row)}</tbody>
  </table>`;

/** @param {Vehicle} vehicle */
const row = (vehicle) => html`
  <tr>
    <th scope="row">${vehicleLink(vehicle.id)}</th>
    <td>${vehicleState(vehicle)}</td>
    <td>${vehicle.last_contact_at ? age(vehicle.last_contact_at, scene().at) : ""}</td>
    <td>${arrival(vehicle)}</td>
  </tr>`;

/** @param {Vehicle} vehicle */
function symbolOf(vehicle) {
  if (!vehicle.available) return "absent";
  if (destinationOf(vehicle)) return "moving";
  return waypointOf(vehicle) ? "parked" : "standby";
}

/** @param {Vehicle} vehicle */
export const vehicleState = (vehicle) => html`
  <i class="symbol ${symbolOf(vehicle)}"></i>${worded(vehicle.state)}${vehicle.pin ? ", pinned" : ""}
  ${isUnacknowledged(vehicle) ? html`<span class="flag">Not acknowledged</span>` : nothing}`;
