// Turning the draft's sites into masts, or into pins for vehicles.

import { call, messageOf } from "../shared/api.js";
import { counted, listed } from "../shared/format.js";
import { course } from "../shared/geo.js";
import { squaresOf } from "../shared/orders.js";
import { toast } from "./act.js";
import { isBridge } from "./judge.js";
import { endTrial } from "./site-trial.js";
import { bare, changeDraft, draft } from "./siting.js";
import { current, here, state } from "./store.js";

let isAdopting = false;

/** Those that no team depends on. */
export const freeVehicles = () =>
  [...state.vehicles.values()].filter(({ id, available, lost, pin, order }) => {
    const isServing = order?.action === "goto" && squaresOf(order).length > 0;
    return available && !lost && !pin && !isServing && !isBridge(id);
  });

export async function makeMasts() {
  const { sites } = draft;
  const taken = new Set(state.masts.map(({ id }) => id));
  const names = Array.from({ length: taken.size + sites.length }, (_, n) => `site-${n + 1}`);
  const ids = names.filter((id) => !taken.has(id));
  const { range_m } = current().incident;
  const masts = sites.map((site, n) => ({
    path: `/masts/${ids[n]}`,
    body: { ...bare(site), range_m },
  }));
  const done = `Added ${counted(sites.length, "mast")}, counted as on the air from now.`;
  if (!(await putAll(masts, done, () => changeDraft({ sites })))) return;
  endTrial();
  changeDraft({ sites: [] }); // or each would be heard twice
}

/** Each site in turn gets the nearest free vehicle. */
export function pinVehicles() {
  const free = freeVehicles();
  const pins = draft.sites.map((site) => {
    free.sort((a, b) => course(b, site).metres - course(a, site).metres);
    const { id } = /** @type {Vehicle} */ (free.pop());
    return { id, path: `/vehicles/${id}/pin`, body: bare(site) };
  });
  const ids = pins.map(({ id }) => id);
  return putAll(pins, `Pinned ${listed(ids, 4)}.`);
}

/**
 * Resolves to whether all were stored. Its toast can take back those that were.
 * @param {{path: string, body: object}[]} items
 * @param {string} done
 * @param {() => void} [undone]
 */
async function putAll(items, done, undone) {
  if (isAdopting) return false;
  isAdopting = true;
  const stored = /** @type {string[]} */ ([]);
  async function undo() {
    toast("Undoing…");
    try {
      for (const path of stored) await call("DELETE", here(path));
      undone?.();
      toast("That is undone.");
    } catch (error) {
      toast(`Not all undone: ${messageOf(error)}`, true);
    }
  }
  try {
    for (const { path, body } of items) {
      await call("PUT", here(path), body);
      stored.push(path);
    }
    toast(done, false, undo);
  } catch (error) {
    const words = `Only ${stored.length} of ${items.length} done: ${messageOf(error)}`;
    toast(words, true, stored.length ? undo : undefined);
  }
  isAdopting = false;
  return stored.length === items.length;
}
