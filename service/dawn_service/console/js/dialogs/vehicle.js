import { tryPlace } from "../data/reach.js";
import { current, here, state, vehicleName } from "../data/store.js";
import { call } from "../shared/api.js";
import { distance } from "../shared/format.js";
import { course } from "../shared/geo.js";
import { idAmong } from "../shared/ids.js";
import { html, nothing } from "../shared/lit.js";
import { waypointOf } from "../shared/orders.js";
import { openDialog } from "./dialog.js";
import { choice, field, numberField, placeText, tick } from "./fields.js";
import { placeField, placeIn } from "./place.js";
import { radioFields, radioIn } from "./radio.js";
import { listAdded, uploadDialog } from "./upload.js";

/** @type {[string, string][]} */
const ACTIVITIES = [
  ["moving", "On its way"],
  ["arrived", "Arrived"],
  ["idle", "Standing by"],
  ["unable", "Unable: breakdown"],
  ["blocked", "Unable: road blocked"],
  ["unsafe", "Unable: waypoint not safe"],
];
const HAZARDS = ["blocked", "unsafe"];

/** @type {[seconds: string, words: string][]} */
const INTERVALS = [
  ["", "Until I say otherwise"],
  ["300", "For 5 minutes"],
  ["900", "For 15 minutes"],
  ["3600", "For 1 hour"],
  ["14400", "For 4 hours"],
];

/** @param {number | null} [value] @param {string} [placeholder] */
const rangeField = (value, placeholder = `${current().incident.range_m}, the incident’s`) =>
  numberField("Radio range (m)", "range", {
    value: value ?? undefined,
    placeholder,
    optional: true,
  });

export function vehicleDialog() {
  /** @param {import("./dialog.js").Dialog} dialog */
  const idIn = (dialog) => idAmong(dialog.text("name"), state.vehicles.values(), "vehicle");
  openDialog({
    title: "Add a vehicle",
    verb: "Add",
    body: (dialog) => html`
      ${field("Call sign", "name", {
        hint: state.vehicles.has(idIn(dialog))
          ? "Already in the fleet: this will say anew where it is"
          : "Such as Engine 12",
      })}
      ${placeField(dialog)} ${numberField("Speed (km/h)", "speed", { value: 30 })}
      ${rangeField(null, state.vehicles.get(idIn(dialog))?.range_m?.toString())} ${radioFields()}
    `,
    async submit(dialog) {
      const [id, name] = [idIn(dialog), dialog.text("name")];
      await call("PUT", here(`/vehicles/${id}`), {
        name: name === id ? undefined : name,
        ...(await placeIn(dialog)),
        speed_kmh: dialog.number("speed"),
        range_m: dialog.number("range"),
        // What is left blank is not sent, so that a vehicle added again keeps its radio.
        ...Object.fromEntries(Object.entries(radioIn(dialog)).filter(([, value]) => value)),
      });
      return `${name} is in the fleet.`;
    },
  });
}

export const fleetListDialog = () =>
  uploadDialog({
    title: "Add a list of vehicles",
    kinds:
      "CSV or xlsx with id, lat, lon and perhaps speed_kmh, range_m, antenna_m, link_range_m and uplink",
    method: "POST",
    path: "/vehicles",
    done: listAdded("vehicle"),
  });

/** @param {Vehicle} vehicle */
export function radioDialog(vehicle) {
  const { id, range_m } = vehicle;
  openDialog({
    title: `Radio of ${vehicleName(id)}`,
    verb: "Save",
    body: () => html`
      <p>What is left empty is as the incident’s.</p>
      ${rangeField(range_m)} ${radioFields(vehicle)}
    `,
    async submit(dialog) {
      await call("PATCH", here(`/vehicles/${id}`), {
        range_m: dialog.number("range") ?? null,
        ...radioIn(dialog),
      });
      return `The radio of ${vehicleName(id)} is saved.`;
    },
  });
}

/** @param {string} id @param {Place} [dropped] Where its pin was dragged to. */
export function pinDialog(id, dropped) {
  const pinning = openDialog({
    title: `Pin ${vehicleName(id)}`,
    verb: "Pin",
    body(dialog) {
      const place = placeField(dialog);
      tryPlace(
        id,
        dialog.place.chosen ??
          (dropped && !dialog.place.problem ? (state.trial?.place ?? null) : null),
      );
      return html`
        <p>It is sent to this place, and stays there until unpinned.</p>
        ${place}
      `;
    },
    closed: () => tryPlace(id, null),
    async submit(dialog) {
      await call("PUT", here(`/vehicles/${id}/pin`), await placeIn(dialog));
      return `${vehicleName(id)} is pinned.`;
    },
  });
  if (dropped) pinning.fill("place", placeText(dropped));
}

/**
 * For a driver with no phone.
 * @param {Vehicle} vehicle
 */
export function statusDialog(vehicle) {
  const { id, order } = vehicle;
  const waypoint = waypointOf(vehicle);

  /** @param {import("./dialog.js").Dialog} dialog */
  function hint(dialog) {
    if (!waypoint) return undefined;
    const place = dialog.text("place") === dialog.place.text && dialog.place.chosen;
    if (!place) return "If empty, “Arrived” puts it at its waypoint";
    const { metres } = course(place, waypoint);
    return metres > waypoint.tolerance_m
      ? `▲ ${distance(metres)} from its waypoint`
      : "At its waypoint";
  }

  /** @param {import("./dialog.js").Dialog} dialog */
  function placeSaid(dialog) {
    if (dialog.text("place")) return placeIn(dialog);
    const isPlaced = vehicle.position_is_fresh && vehicle.position_source === "measured";
    if (dialog.text("state") === "blocked" && !isPlaced)
      throw new Error("Give its position: the road is marked as blocked where it stands.");
    if (dialog.text("state") !== "arrived" || !waypoint) return null;
    if (!dialog.text("echo"))
      throw new Error("Give its position: a driver without the order may have arrived elsewhere.");
    return { lat: waypoint.lat, lon: waypoint.lon };
  }

  openDialog({
    title: `Status of ${vehicleName(id)}`,
    verb: "Send",
    body(dialog) {
      const isParked = dialog.text("state") !== "moving";
      const hasPlace = dialog.text("place") || (dialog.text("state") === "arrived" && waypoint);
      return html`
        ${choice("State", "state", ACTIVITIES)}
        ${placeField(dialog, { optional: true, hint: hint(dialog) })}
        ${hasPlace && isParked ? choice("Trust this place", "interval", INTERVALS) : nothing}
        ${order ? tick(`The driver has the order: ${waypoint ? `go to ${waypoint.usng}` : "stand by"}`, "echo", true) : nothing}
      `;
    },
    async submit(dialog) {
      const place = await placeSaid(dialog);
      const said = dialog.text("state");
      const status = {
        ...(HAZARDS.includes(said) ? { state: "unable", cause: said } : { state: said }),
        seq: dialog.text("echo") ? order?.seq : undefined,
      };
      const path = here(`/vehicles/${id}`);
      if (place) {
        const valid_for_s = dialog.number("interval") ?? null;
        await call("PUT", `${path}/position`, { ...status, ...place, valid_for_s });
      } else await call("POST", `${path}/status`, status);
      return `The status of ${vehicleName(id)} is recorded.`;
    },
  });
}

/** @param {string} id */
export function reliefDialog(id) {
  openDialog({
    title: `Relief for ${vehicleName(id)}`,
    verb: "Ask for relief",
    body: () => html`
      <p>
        It keeps its post until a replacement is there, and then gets no work until marked ready.
      </p>
      ${field("Reason", "reason", { optional: true, placeholder: "Fuel, rest" })}
    `,
    async submit(dialog) {
      const plea = { relief: true, reason: dialog.text("reason") };
      await call("POST", here(`/vehicles/${id}/status`), plea);
      return `Relief is asked for ${vehicleName(id)}.`;
    },
  });
}

/** @param {string} id */
export function withdrawalDialog(id) {
  openDialog({
    title: `Withdraw ${vehicleName(id)}?`,
    verb: "Withdraw",
    body: () => html`
      <p>
        It is stood by and leaves the fleet. What it covers is dark until another vehicle gets
        there.
      </p>
    `,
    async submit() {
      await call("DELETE", here(`/vehicles/${id}`));
      return `${vehicleName(id)} is withdrawn.`;
    },
  });
}
