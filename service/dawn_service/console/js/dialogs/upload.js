import { here } from "../data/store.js";
import { call, SLOW_TIMEOUT_MS } from "../shared/api.js";
import { counted } from "../shared/format.js";
import { openDialog } from "./dialog.js";
import { dropZone, formOf } from "./fields.js";

/**
 * Sends files to a route of the open incident.
 * @param {object} upload
 * @param {string} upload.title
 * @param {string} upload.kinds Of file that it takes.
 * @param {string} upload.method
 * @param {string} upload.path
 * @param {File[]} [upload.files] Already dropped.
 * @param {Record<string, unknown>} [upload.options] Fields, by name, that are sent if filled in.
 * @param {(answer: any) => string | undefined} upload.done Says what was done.
 */
export function uploadDialog({ title, kinds, method, path, files = [], options = {}, done }) {
  /** @param {File[]} chosen */
  function take(chosen) {
    files = chosen;
    dialog.show("");
  }
  const dialog = openDialog({
    title,
    verb: "Upload",
    body: () => [dropZone(files, take, kinds), Object.values(options)],
    async submit() {
      const form = formOf(files);
      for (const name of Object.keys(options))
        if (dialog.text(name)) form.append(name, dialog.text(name));
      return done(await call(method, here(path), form, SLOW_TIMEOUT_MS));
    },
  });
}

/**
 * What became of a list.
 * @param {string} noun
 * @returns {(answer: { items: unknown[], unused: string[] }) => string}
 */
export const listAdded =
  (noun) =>
  ({ items, unused }) =>
    `Added ${counted(items.length, noun)}.${unused.length ? ` Not used: ${unused.join("; ")}.` : ""}`;
