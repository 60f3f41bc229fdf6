import { call, messageOf } from "../shared/api.js";
import { here, update } from "./store.js";

const TOAST_MS = { done: 4000, failed: 12_000, undoable: 20_000 };
let timer = 0;

/** @param {string} text @param {() => void} [undo] */
export function toast(text, failed = false, undo = undefined) {
  update({ toast: { text, failed, undo } });
  clearTimeout(timer);
  const kind = failed ? "failed" : undo ? "undoable" : "done";
  timer = setTimeout(() => update({ toast: null }), TOAST_MS[kind]);
}

/**
 * Changes the open incident, and says how that went. The change itself comes back as an event.
 * Resolves to whether it was done.
 * @param {string} done @param {string} method @param {string} path @param {object} [body]
 */
export async function act(done, method, path, body) {
  try {
    await call(method, here(path), body);
    toast(done);
    return true;
  } catch (error) {
    toast(`Not done: ${messageOf(error)}`, true);
    return false;
  }
}

/** @param {number} number */
export const undoReport = (number) =>
  act("The report is undone. The log keeps it.", "POST", `/reports/${number}/undo`);

/** @param {number} number */
export const undoCheck = (number) =>
  act("The radio check is undone.", "POST", `/radio-checks/${number}/undo`);

/** @param {number} batch The checks of one file or message. */
export const undoChecks = (batch) =>
  act("Those radio checks are undone.", "POST", `/radio-checks/batches/${batch}/undo`);

/**
 * A fresh page for each incident, so that nothing of the last can linger.
 * @param {string} id
 */
export const openIncident = (id) => location.assign(`/?incident=${encodeURIComponent(id)}`);
