import { here } from "../data/store.js";
import { call, SLOW_TIMEOUT_MS } from "../shared/api.js";
import { openDialog } from "./dialog.js";
import { dropZone, formOf } from "./fields.js";

/**
 * Sends files to a route of the open incident.
 * @param {object} upload
 * @param {string} upload.title
 * @param {string} upload.kinds Of file that it takes.
 * @param {string} upload.method
 * @param {string} upload.path
 * @param {(answer: any) => string} upload.done
 */
export function uploadDialog({ title, kinds, method, path, done }) {
  let files = /** @type {File[]} */ ([]);
  /** @param {File[]} chosen */
  function take(chosen) {
    files = chosen;
    dialog.show("");
  }
  const dialog = openDialog({
    title,
    verb: "Upload",
    body: () => dropZone(files, take, kinds),
    submit: async () => done(await call(method, here(path), formOf(files), SLOW_TIMEOUT_MS)),
  });
}
