// Who has access: desks, and the devices of the open incident's teams and vehicles.

import { get, hasStatus } from "../shared/api.js";
import { compareNames, worded } from "../shared/format.js";
import { here, state } from "./store.js";

/**
 * @typedef {object} Holder A team or a vehicle.
 * @property {"team" | "vehicle"} role
 * @property {string} id
 * @property {string} name
 *
 * @typedef {object} Pass A live credential of any kind, without its secret.
 * @property {string} kind
 * @property {string} words Its kind, for people.
 * @property {string} path Under /api/v1, to revoke it.
 * @property {string} created_at
 * @property {string | null} [heard_at] Undefined if the service cannot tell.
 * @property {number | null} [battery] Percent.
 *
 * @typedef {Holder & {passes: Pass[], isGone: boolean}} ListedHolder
 * @typedef {Awaited<ReturnType<typeof readAccess>>} Access
 */

export const KINDS = {
  web: "Phone page",
  tracker: "Tracker app",
  tak: "TAK",
  meshtastic: "Meshtastic node",
  login: "MQTT login",
};

export const isAdmin = () => state.about?.role === "admin";

/** @param {string} path @param {unknown} mayRead */
async function readLive(path, mayRead) {
  const { items } = mayRead ? await get(path) : { items: [] };
  return items.filter((/** @type {Device | Token | Login} */ each) => !each.revoked_at);
}

/** @returns {Promise<MeshChannel | null>} */
const readMesh = () =>
  get(here("/meshtastic")).catch((error) => {
    if (hasStatus(error, 404)) return null;
    throw error;
  });

export async function readAccess() {
  const { incident } = state;
  /** @type {[Device[], Token[], Login[], MeshChannel | null]} */
  const [devices, tokens, logins, mesh] = await Promise.all([
    readLive(`/incidents/${incident?.id}/devices`, incident),
    readLive("/tokens", isAdmin()),
    readLive("/logins", incident && isAdmin()),
    incident && readMesh(),
  ]);
  /** @type {(Pass & {incident: string | null, team?: string | null, vehicle: string | null})[]} */
  const passes = [
    ...devices.map((device) => ({
      ...device,
      words: `${KINDS[device.kind]} ${device.node ?? ""}`.trim(),
      path: here(`/devices/${device.id}`),
    })),
    ...tokens.map((token) => ({
      ...token,
      kind: "web",
      words: KINDS.web,
      path: `/tokens/${token.id}`,
    })),
    ...logins.map((login) => ({
      ...login,
      kind: "login",
      words: KINDS.login,
      path: `/logins/${login.user}`,
    })),
  ];
  const desks = tokens
    .filter(({ role }) => role !== "driver")
    .map((token) => ({
      ...token,
      kind: "desk",
      words: worded(token.role),
      path: `/tokens/${token.id}`,
    }));
  /** @type {Map<string, Pass[]>} */
  const held = new Map();
  for (const pass of passes.filter((each) => each.incident === incident?.id)) {
    const key = pass.team ? `team ${pass.team}` : `vehicle ${pass.vehicle}`;
    held.set(key, [...(held.get(key) ?? []), pass]);
  }
  return { held, desks, mesh };
}

/**
 * The roster, the fleet, and then those that have left either and still hold something.
 * @param {Access} access
 * @returns {ListedHolder[]}
 */
export function holdersOf({ held }) {
  const teams = [...state.teams.keys()].map((id) => `team ${id}`);
  const vehicles = [...state.vehicles.keys()].sort(compareNames).map((id) => `vehicle ${id}`);
  const present = new Set([...teams, ...vehicles]);
  return [...new Set([...present, ...held.keys()])].map((key) => {
    const [role, id] = /** @type {[Holder["role"], string]} */ (key.split(" "));
    const name = (role === "team" && state.teams.get(id)?.name) || id;
    return { role, id, name, passes: held.get(key) ?? [], isGone: !present.has(key) };
  });
}
