import { act } from "../data/act.js";
import { isBridge, knowsLosses, lossesOf } from "../data/judge.js";
import { isOver, mayChange, scene, vehicleName } from "../data/store.js";
import { showPageLink } from "../dialogs/access/device.js";
import {
  pinDialog,
  radioDialog,
  reliefDialog,
  statusDialog,
  withdrawalDialog,
} from "../dialogs/vehicle.js";
import { clockTime, distance, number, worded } from "../shared/format.js";
import { usng } from "../shared/geo.js";
import { html, nothing } from "../shared/lit.js";
import { positionAge, stateLine } from "./fleet.js";
import {
  ago,
  arrival,
  empty,
  entries,
  entry,
  facts,
  lossWords,
  orderReason,
  orderWords,
  radioWords,
} from "./pieces.js";

/** @param {string} id */
export function vehicleDetail(id) {
  const vehicle = scene().vehicles.get(id);
  return html`
    <h2>${vehicleName(id)}</h2>
    ${
      vehicle
        ? facts({
            State: stateLine(vehicle),
            Relief: reliefWords(vehicle),
            Heard: vehicle.last_contact_at && ago(vehicle.last_contact_at),
            Position: usng(vehicle),
            Located: positionAge(vehicle),
            "Trusted until": trustedUntil(vehicle),
            Order: vehicle.order ? orderWords(vehicle.order, isBridge(id)) : "None yet",
            Why: vehicle.order?.why,
            Due: arrival(vehicle),
            Speed: vehicle.speed_kmh && `${number(vehicle.speed_kmh)} km/h`,
            Range: vehicle.range_m
              ? distance(vehicle.range_m)
              : `${distance(scene().rangeM)}, the incident’s`,
            Radio: radioWords({ ...vehicle, range_m: null }),
            "If it is lost": !isOver() && knowsLosses(scene().plan) && ifLost(id),
          })
        : empty("It is not in the fleet at this time.")
    }
    ${vehicle ? actions(vehicle) : nothing}
    <h3>Orders</h3>
    ${entries(`/orders?vehicle=${id}&limit=8`, orderEntry, "It has had no order.")}
    <h3>Track</h3>
    ${entries(`/vehicles/${id}/track?limit=30`, fixEntry, "It has not been heard from.")}
  `;
}

/** @param {Vehicle} vehicle */
function reliefWords({ relief_asked_at, state, available }) {
  if (!relief_asked_at) return "";
  const asked = `Asked ${ago(relief_asked_at)}.`;
  if (state === "relieved") return `${asked} It gets no work until it is marked ready`;
  return available ? `${asked} It keeps its post until a replacement is there` : asked;
}

/** @param {string} id */
function ifLost(id) {
  const losses = lossesOf(scene().plan);
  const loss = losses.find(({ vehicle }) => vehicle === id);
  if (!loss) return "Nobody goes dark, by the plan";
  return `${lossWords(loss)} dark${loss === losses[0] ? ", the worst of any vehicle" : ""}`;
}

/** @param {Vehicle} vehicle */
function trustedUntil({ position_is_fresh, position_expires_at }) {
  if (!position_is_fresh || position_expires_at === undefined) return "";
  return position_expires_at ? clockTime(position_expires_at) : "You say otherwise";
}

/** @param {Vehicle} vehicle */
function actions(vehicle) {
  const { id, pin, in_service, relief_asked_at } = vehicle;
  const name = vehicleName(id);
  const path = `/vehicles/${id}`;
  const unpin = () => act(`${name} is no longer pinned.`, "DELETE", `${path}/pin`);
  const distrust = () =>
    act(`The position of ${name} is no longer trusted.`, "DELETE", `${path}/position`);
  const markReady = () =>
    act(`${name} is ready for work.`, "POST", `${path}/status`, { relief: false });
  const switchService = () =>
    act(`${name} is ${in_service ? "out of" : "back in"} service.`, "PATCH", path, {
      in_service: !in_service,
    });
  return html`
    <fieldset class="actions" ?disabled=${!mayChange()}>
      <button @click=${pin ? unpin : () => pinDialog(id)}>${pin ? "Unpin" : "Pin"}</button>
      <button @click=${() => statusDialog(vehicle)}>Status by voice</button>
      <button @click=${relief_asked_at ? markReady : () => reliefDialog(id)}>
        ${relief_asked_at ? "Mark ready" : "Ask for relief"}
      </button>
      ${
        vehicle.position_source === "voice" && vehicle.position_is_fresh
          ? html`
              <button @click=${distrust}>End voice position</button>
            `
          : nothing
      }
      <button @click=${() => radioDialog(vehicle)}>Change radio</button>
      <button @click=${() => showPageLink({ role: "vehicle", id, name })}>Driver’s link</button>
      <button @click=${switchService}>
        ${in_service === false ? "Put back in service" : "Take out of service"}
      </button>
      <button @click=${() => withdrawalDialog(id)}>Withdraw</button>
    </fieldset>
  `;
}

/** @param {IssuedOrder} order */
const orderEntry = (order) =>
  entry(
    order.issued_at,
    html`
      ${orderWords(order)} ${orderReason(order)}
    `,
  );

/** @param {Fix} fix */
const fixEntry = (fix) =>
  entry(
    fix.at,
    html`
      Said “${worded(fix.state)}”
      <small>${usng(fix)}</small>
    `,
  );
