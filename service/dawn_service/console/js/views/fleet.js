import { act } from "../data/act.js";
import { isBridge, knowsLosses, lossesOf } from "../data/judge.js";
import { isCutOff } from "../data/reach.js";
import { current, isOver, mayChange, scene, state, vehicleName } from "../data/store.js";
import { fleetListDialog, vehicleDialog } from "../dialogs/vehicle.js";
import { counted, number } from "../shared/format.js";
import { html, nothing, repeat } from "../shared/lit.js";
import { destinationOf, isUnacknowledged, waypointOf } from "../shared/orders.js";
import { vehicleState } from "../shared/vehicle-state.js";
import {
  ago,
  arrival,
  byCallSign,
  empty,
  flag,
  lossWords,
  orderReason,
  radioWords,
  SOURCES,
  vehicleLink,
} from "./pieces.js";

export function fleet() {
  // Only the lost are put first: rows that jumped with each order could not be clicked.
  const vehicles = byCallSign(scene().vehicles).sort(
    (a, b) => Number(a.available && !a.lost) - Number(b.available && !b.lost),
  );
  const { backup } = current().incident;
  const switchBackup = () =>
    act(backup ? "Second cover is off." : "Spare vehicles will give a second cover.", "PATCH", "", {
      backup: !backup,
    });
  return html`
    <fieldset class="actions" ?disabled=${!mayChange()}>
      <button @click=${vehicleDialog}>Add a vehicle</button>
      <button @click=${fleetListDialog}>Add a list</button>
      <button
        aria-pressed=${backup}
        title="Spare vehicles give a second cover"
        @click=${switchBackup}
      >
        Second cover
      </button>
    </fieldset>
    ${need()} ${worstLoss()}
    ${vehicles.length ? table(vehicles) : empty("No vehicles yet. Nobody can be covered until one is added.")}
  `;
}

/** How many relays cover needs, and how sure that is. */
function need() {
  const { plan, past } = state;
  if (!plan?.relays_needed || past || isOver()) return nothing;
  const { relays_needed, lower_bound, bound_over_sites, optimal, algorithm } = plan;
  const haste = algorithm === "circle" ? ", by a quick count" : "";
  let proof = `At least ${number(Math.min(lower_bound, relays_needed))} would be needed`;
  if (optimal || lower_bound >= relays_needed) proof = "No fewer would do";
  const scope = bound_over_sites ? " from the sites that DAWN tried" : "";
  return empty(`Cover needs ${counted(relays_needed, "relay")}${haste}. ${proof}${scope}.`);
}

function worstLoss() {
  const { plan, vehicles } = scene();
  const [worst] = lossesOf(plan);
  const available = [...vehicles.values()].filter((vehicle) => vehicle.available).length;
  const until = available > (plan?.relays_needed ?? 0) ? ", until a spare gets there" : "";
  return worst
    ? empty(
        `Worst to lose: ${lossWords(worst)} dark if ${vehicleName(worst.vehicle)} is lost${until}.`,
      )
    : nothing;
}

/** @param {Vehicle[]} vehicles */
function table(vehicles) {
  const losses = lossesOf(scene().plan);
  const byVehicle = new Map(losses.map((loss) => [loss.vehicle, loss]));
  /** @param {Vehicle} vehicle */
  function ifLost({ id }) {
    if (isOver() || !knowsLosses(scene().plan)) return "";
    const loss = byVehicle.get(id);
    const heads = loss ? number(loss.responders).replace(/^0$/, "?") : "0";
    return loss && loss === losses[0] ? flag(`▲ ${heads}`) : heads;
  }
  return html`
    <table class="listing fleet" aria-label="Fleet">
      <thead>
        <tr>
          <th>Vehicle</th>
          <th>State</th>
          <th>Position</th>
          <th>Dark if lost</th>
        </tr>
      </thead>
      <tbody>
        ${repeat(
          vehicles,
          ({ id }) => id,
          (vehicle) => row(vehicle, ifLost(vehicle)),
        )}
      </tbody>
    </table>
  `;
}

/** @param {Vehicle} vehicle @param {unknown} ifLost */
const row = (vehicle, ifLost) => html`
  <tr>
    <th scope="row">
      ${vehicleLink(vehicle.id)}
      <small>${radioWords(vehicle)}</small>
    </th>
    <td>
      ${stateLine(vehicle)}
      <small class="due">${arrival(vehicle) && `Due ${arrival(vehicle)}`}</small>
      ${orderReason(waypointOf(vehicle))}
    </td>
    <td>${positionAge(vehicle)}</td>
    <td>${ifLost}</td>
  </tr>
`;

/** @param {Vehicle} vehicle */
function symbolOf(vehicle) {
  if (!vehicle.available) return "absent";
  if (!vehicle.position_is_fresh || vehicle.lost) return "unlocated";
  if (vehicle.position_source !== "measured") return vehicle.position_source;
  if (destinationOf(vehicle)) return "moving";
  if (isBridge(vehicle.id)) return "bridge";
  return waypointOf(vehicle) ? "parked" : "standby";
}

/** @param {Vehicle} vehicle */
export function stateLine(vehicle) {
  if (isOver()) return "Stood down";
  const { words, doubt } = vehicleState(vehicle, scene().at);
  return html`
    <i class="symbol ${symbolOf(vehicle)}"></i>
    ${doubt && (vehicle.acknowledged || vehicle.lost) ? flag(words) : words}${isBridge(vehicle.id) ? ", bridge" : ""}${vehicle.pin ? ", pinned" : ""}
    ${flag(!destinationOf(vehicle) && isCutOff("vehicle", vehicle) && "No link to command")}
    ${flag(isUnacknowledged(vehicle) && "Not acknowledged")}
    ${flag(vehicle.relief_asked_at && vehicle.state !== "relieved" && "Needs relief")}
    <q class="reason" ?hidden=${!vehicle.reason}>${vehicle.reason}</q>
  `;
}

/** @param {Vehicle} vehicle */
export const positionAge = ({ position_at, position_source, position_is_fresh }) => html`
  ${position_at ? ago(position_at) : ""}
  <small>
    ${SOURCES[position_source]}
    ${flag(!position_is_fresh && !isOver() && (state.past ? "No cover" : "Stale"))}
  </small>
`;
