import { mayChange, scene, state } from "../data/store.js";
import { fleetListDialog, vehicleDialog } from "../dialogs/vehicle.js";
import { distance, worded } from "../shared/format.js";
import { html, nothing, repeat } from "../shared/lit.js";
import { destinationOf, isUnacknowledged, misplacedM, waypointOf } from "../shared/orders.js";
import { ago, arrival, byCallSign, empty, flag, SOURCES, vehicleLink } from "./pieces.js";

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
  <table class="listing" aria-label="Fleet">
    <thead>
      <tr>
        <th>Vehicle</th>
        <th>State</th>
        <th>Position</th>
        <th>Due</th>
      </tr>
    </thead>
    <tbody>${repeat(vehicles, ({ id }) => id, row)}</tbody>
  </table>
`;

/** @param {Vehicle} vehicle */
const row = (vehicle) => html`
  <tr>
    <th scope="row">${vehicleLink(vehicle.id)} ${ownRange(vehicle)}</th>
    <td>${vehicleState(vehicle)}</td>
    <td>${positionAge(vehicle)}</td>
    <td>${arrival(vehicle)}</td>
  </tr>
`;

/** @param {Vehicle} vehicle */
const ownRange = ({ range_m }) =>
  range_m
    ? html`
        <small>range ${distance(range_m)}</small>
      `
    : nothing;

/** @param {Vehicle} vehicle */
function symbolOf(vehicle) {
  if (!vehicle.available) return "absent";
  if (!vehicle.position_is_fresh) return "unlocated";
  if (vehicle.position_source !== "measured") return vehicle.position_source;
  if (destinationOf(vehicle)) return "moving";
  return waypointOf(vehicle) ? "parked" : "standby";
}

/** @param {Vehicle} vehicle */
export const vehicleState = (vehicle) => html`
  <i class="symbol ${symbolOf(vehicle)}"></i>
  ${worded(vehicle.state)}${vehicle.pin ? ", pinned" : ""}
  ${flag(isUnacknowledged(vehicle) && "Not acknowledged")} ${flag(vehicle.late && "Late")}
  ${flag(misplacedM(vehicle) && `${distance(vehicle.off_post_m ?? 0)} off post`)}
`;

/** @param {Vehicle} vehicle */
export const positionAge = ({ position_at, position_source, position_is_fresh }) => html`
  ${position_at ? ago(position_at) : ""}
  <small>
    ${SOURCES[position_source]} ${flag(!position_is_fresh && (state.past ? "No cover" : "Stale"))}
  </small>
`;
