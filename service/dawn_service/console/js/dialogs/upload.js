import { here } from "../data/store.js";
import { call, SLOW_TIMEOUT_MS } from "../shared/api.js";
import { html, nothing } from "../shared/lit.js";
import { openDialog } from "./dialog.js";
import { dropZone, formOf } from "./fields.js";

/** @typedef {{label: string, take: (files: File[]) => void}} Alternative Another use for the files. */

/**
 * Sends files to a route of the open incident.
 * @param {object} upload
 * @param {string} upload.title
 * @param {string} upload.kinds Of file that it takes.
 * @param {string} upload.method
 * @param {string} upload.path
 * @param {File[]} [upload.files] Already dropped.
 * @param {Record<string, unknown>} [upload.options] Fields, by name, that are sent if filled in.
 * @param {Alternative} [upload.otherwise]
 * @param {(answer: any) => string} upload.done
 */
export function uploadDialog({
  title,
  kinds,
  method,
  path,
  files = [],
  options = {},
  otherwise,
  done,
}) {
  /** @param {File[]} chosen */
  function take(chosen) {
    files = chosen;
    dialog.show("");
  }
  function divert() {
    dialog.element.close();
    otherwise?.take(files);
  }
  const dialog = openDialog({
    title,
    verb: "Upload",
    body: () => [
      dropZone(files, take, kinds),
      Object.values(options),
      otherwise
        ? html`
            <button type="button" @click=${divert}>${otherwise.label}</button>
          `
        : nothing,
    ],
    async submit() {
      const form = formOf(files);
      for (const name of Object.keys(options))
        if (dialog.text(name)) form.append(name, dialog.text(name));
      return done(await call(method, here(path), form, SLOW_TIMEOUT_MS));
    },
  });
}
