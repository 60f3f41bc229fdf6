// Keeps the state in step with the incident's event stream.

import { get, SLOW_TIMEOUT_MS } from "../shared/api.js";
import { pause } from "../shared/clock.js";
import { PARTS, refresh } from "./parts.js";
import { Squares } from "./squares.js";
import { here, state, update, updateSoon } from "./store.js";
import { events } from "./stream.js";
import { putTeams } from "./teams.js";

const RETRY_MS = 1000;

/** @type {Record<string, import("./parts.js").Part>} */
const PART_OF_FEATURE = {
  roads: "roads",
  perimeter: "perimeter",
  closure: "closures",
  no_go: "noGo",
  mast: "masts",
  gateway: "gateways",
  elevation: "elevation",
  background: "background",
};

/** @type {Record<string, (data: any) => void>} */
const HANDLERS = {
  incident: () => refresh("incident", "held", "dark", "elevation", "learned"),
  radio: () => refresh("learned"),
  plan: () => refresh("plan", "dark"),
  coverage: () => refresh("dark"),
  alerts: () => refresh("alerts"),
  features: ({ kind }) => refresh(PART_OF_FEATURE[kind], "dark"),
  vehicles: putVehicles,
  teams: putTeams,

  /** @param {Square[]} changed */
  squares(changed) {
    state.unjudged.push(changed);
    refresh("dark");
  },
};

let control = new AbortController();
let isOutdated = false;

/** Drops a stream that may be dead without knowing it. It is then resumed. */
export const dropStream = () => control.abort();

/** Starts again from nothing, as when the times that it holds may be of another clock. */
export function restartStream() {
  isOutdated = true;
  state.streaming = false;
  dropStream();
}

export async function follow() {
  let lastId = "";
  for (;;) {
    control = new AbortController();
    if (isOutdated) [lastId, isOutdated] = ["", false];
    try {
      for await (const { id, kind, data } of events(here("/events"), lastId, control)) {
        if (kind === "reset") await readAfresh();
        else if (kind === "orders") await putOrders(data);
        else HANDLERS[kind]?.(data);
        lastId = id;
        updateSoon({ streaming: state.loaded && lastId !== "" });
      }
    } catch {
      // The heartbeat finds out why, and says so.
    }
    control.abort();
    update({ streaming: false });
    await pause(RETRY_MS);
  }
}

// Events wait meanwhile. Those that the answers already hold do no harm when applied again.
async function readAfresh() {
  state.streaming = false;
  refresh("roads");
  const [table, fleet, roster] = await Promise.all([
    get(here("/squares/table"), SLOW_TIMEOUT_MS),
    get(here("/vehicles")),
    get(here("/teams")),
    refresh(...PARTS.filter((part) => part !== "roads")),
  ]);
  state.unjudged.length = 0;
  state.vehicles.clear();
  putVehicles(fleet.items);
  state.teams.clear();
  putTeams(roster.items);
  update({ squares: Squares.of(table), loaded: true, streaming: true });
}

/** @param {Vehicle[]} changed */
function putVehicles(changed) {
  for (const vehicle of changed) {
    if (vehicle.state === "withdrawn") state.vehicles.delete(vehicle.id);
    else state.vehicles.set(vehicle.id, vehicle);
  }
}

/** @param {Record<string, IssuedOrder>} orders */
async function putOrders(orders) {
  for (const [id, order] of Object.entries(orders)) {
    const vehicle = state.vehicles.get(id);
    if (vehicle && order.seq > (vehicle.order?.seq ?? 0)) {
      state.vehicles.set(id, { ...vehicle, order, acknowledged: false });
    }
  }
  // An order decides whether one that has asked for relief is relieved, and no event says so.
  if (Object.keys(orders).some((id) => state.vehicles.get(id)?.relief_asked_at))
    putVehicles((await get(here("/vehicles"))).items);
}
