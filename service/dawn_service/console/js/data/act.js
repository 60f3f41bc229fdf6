import { call, messageOf } from "../shared/api.js";
import { here, update } from "./store.js";

const TOAST_MS = { done: 4000, failed: 12_000 };
let timer = 0;

/** @param {string} text */
export function toast(text, failed = false) {
  update({ toast: { text, failed } });
  clearTimeout(timer);
  timer = setTimeout(() => update({ toast: null }), failed ? TOAST_MS.failed : TOAST_MS.done);
}

/**
 * Changes the open incident, and says how that went. The change itself comes back as an event.
 * @param {string} done @param {string} method @param {string} path @param {object} [body]
 */
export async function act(done, method, path, body) {
  try {
    await call(method, here(path), body);
    toast(done);
  } catch (error) {
    toast(`Not done: ${messageOf(error)}`, true);
  }
}

/**
 * A fresh page for each incident, so that nothing of the last can linger.
 * @param {string} id
 */
export const openIncident = (id) => location.assign(`/?incident=${encodeURIComponent(id)}`);

/** crypto.randomUUID is missing on plain HTTP. */
export const randomId = () => crypto.getRandomValues(new BigUint64Array(1))[0].toString(36);
