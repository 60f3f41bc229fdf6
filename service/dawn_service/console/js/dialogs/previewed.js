// A dialog that reads files in a dry run, and offers each guess as a choice to click.

import { ApiError, call, SLOW_TIMEOUT_MS } from "../shared/api.js";
import { idOf } from "../shared/ids.js";
import { html, nothing } from "../shared/lit.js";
import { openDialog } from "./dialog.js";
import { dropZone, field, formOf } from "./fields.js";

/** Options that may be repeated. In a field, `;` stands between their values. */
const LISTS = ["layer", "weight", "role", "where"];
/** Lists in which a later value for the same name, before its `=`, replaces the earlier. */
const KEYED = ["weight", "role"];

/** @param {string} value */
const keyOf = (value) => value.slice(0, value.lastIndexOf("="));

/**
 * @typedef {any} Answer What the route answers, in a dry run or for good.
 *
 * @typedef {object} Upload
 * @property {string} title
 * @property {string} verb
 * @property {string} kinds Of file that it takes.
 * @property {string} method
 * @property {string} path
 * @property {File[]} [files] Already dropped.
 * @property {string[]} reading The fields that bear on the preview.
 * @property {string[]} [naming] The fields that are sent only at the end.
 * @property {(files: File[], answer: Answer | null) => unknown} fields
 * @property {(file: File, files: File[], text: (name: string) => string) => string} [partOf]
 * @property {(answer: Answer) => unknown} preview
 * @property {(answer: Answer) => Promise<string | undefined> | string} done
 */

/** @param {Upload} upload */
export function previewedDialog(upload) {
  let files = /** @type {File[]} */ ([]);
  let answer = /** @type {Answer | null} */ (null);
  let shown = /** @type {unknown} */ (nothing);
  let open = /** @type {Guess[]} */ ([]);
  let clicked = /** @type {{option: string, value: string, label: string}[]} */ ([]);
  let asked = "";

  /** @param {File} file */
  const partOf = (file) => upload.partOf?.(file, files, (name) => dialog.text(name)) ?? "files";

  /** What was typed, then what was clicked. @param {string[]} names */
  function options(names) {
    const typed = names.flatMap((name) =>
      (LISTS.includes(name) ? dialog.text(name).split(";") : [dialog.text(name)]).map((value) => [
        name,
        value.trim(),
      ]),
    );
    return [...typed.filter(([, value]) => value), ...clicked.map((c) => [c.option, c.value])];
  }

  /** @param {string[][]} fields */
  async function send(fields) {
    const unsaid = files.find((file) => !partOf(file));
    if (unsaid) throw new Error(`Say whether ${unsaid.name} holds elevation or damage.`);
    const form = formOf(files, partOf);
    for (const [name, value] of fields)
      form.append(name, name === "id" ? idOf(value, "incident") : value);
    return call(upload.method, upload.path, form, SLOW_TIMEOUT_MS);
  }

  /** @param {File[]} more */
  function take(more) {
    files = [...files.filter((file) => !more.some(({ name }) => name === file.name)), ...more];
    readPreview();
  }

  function clear() {
    [files, clicked] = [[], []];
    readPreview();
  }

  /** An option with a field of its own is filled in there. @param {string} option @param {Choice} choice */
  function choose(option, { value, label }) {
    const isList = LISTS.includes(option);
    /** @param {string} old */
    const replaces = (old) =>
      !isList || old === value || (KEYED.includes(option) && keyOf(old) === keyOf(value));
    clicked = clicked.filter((old) => old.option !== option || !replaces(old.value));
    if (!isList && inputOf(option)?.matches("[type=text], [type=number]"))
      dialog.fill(option, value);
    else clicked.push({ option, value, label });
    readPreview();
  }

  /** @param {string} option */
  const inputOf = (option) => dialog.element.querySelector(`[name="${CSS.escape(option)}"]`);

  /** @param {string} option */
  function goToField(option) {
    const input = inputOf(option);
    input?.closest("details")?.setAttribute("open", "");
    if (input instanceof HTMLElement) input.focus();
  }

  /** @param {(typeof clicked)[number]} choice */
  function undo(choice) {
    clicked = clicked.filter((other) => other !== choice);
    readPreview();
  }

  async function readPreview() {
    dialog.draw(); // for the fields of files just added
    const fields = options(upload.reading);
    const stamps = files.map((file) => [file.name, file.lastModified, partOf(file)]);
    const question = JSON.stringify([stamps, fields]);
    if (question === asked) return;
    [asked, answer, open] = [question, null, []];
    shown = files.length
      ? html`
          <p role="status" class="empty">Reading the files…</p>
        `
      : nothing;
    dialog.show("");
    if (!files.length) return;
    const found = await send([...fields, ["dry_run", "true"]]).catch((error) => error);
    if (question !== asked) return;
    const cure = found instanceof ApiError && found.cure;
    if (cure) [shown, open] = [nothing, [{ ...cure, about: found.message, chosen: "" }]];
    else if (found instanceof Error) shown = nothing;
    else [answer, shown, open] = [found, upload.preview(found), found.guesses ?? []];
    dialog.show(found instanceof Error && !cure ? found : "");
  }

  /** @param {Guess} guess */
  const guessItem = ({ about, option, chosen, choices }) => html`
    <div class="guess" role="group" aria-label=${about}>
      <p role=${answer ? nothing : "alert"}>
        <strong>${answer ? "A guess:" : "Not read:"}</strong>
        ${about}
      </p>
      ${choices.map(
        (choice) => html`
          <button
            type="button"
            aria-pressed=${choice.value === chosen}
            @click=${() => choose(option, choice)}
          >
            ${choice.label}
          </button>
        `,
      )}
      ${
        !choices.length && inputOf(option)
          ? html`
              <button type="button" @click=${() => goToField(option)}>Enter it</button>
            `
          : nothing
      }
    </div>
  `;

  const dialog = openDialog({
    title: upload.title,
    verb: upload.verb,
    wide: true,
    changed: readPreview,
    body: () => html`
      <div class="beside">
        ${dropZone(files, take, upload.kinds)}
        ${
          files.length
            ? html`
                <button type="button" @click=${clear}>Clear the files</button>
              `
            : nothing
        }
      </div>
      ${open.map(guessItem)}
      ${clicked.map(
        (choice) => html`
          <p class="beside">
            You chose: ${choice.label}
            <button type="button" aria-label="Undo ${choice.label}" @click=${() => undo(choice)}>
              Undo
            </button>
          </p>
        `,
      )}
      ${upload.fields(files, answer)} ${shown}
    `,
    submit: async () =>
      upload.done(await send(options([...upload.reading, ...(upload.naming ?? [])]))),
  });
  take(upload.files ?? []);
}

/** @type {Record<string, [label: string, hint: string]>} */
const READING_FIELDS = {
  layer: ["Layers", "Parts of names, with ; between"],
  fire: ["Fire", "Its name, if the file holds many"],
  where: ["Keep only", "FIELD=VALUE, with ; between"],
  value: ["Damage column", "“none” counts each feature once"],
  weight: ["Weights", "Unknown=0; Major=8"],
  threshold: ["Threshold", "Leaves out what weighs less"],
  box: ["Crop to", "West,south,east,north"],
  crs: ["Coordinate system", "EPSG:N, if the files name none"],
  corner: ["Matrix corner", "Latitude,longitude"],
  ci: ["Work in each square", "With no damage data; 10 if empty"],
};

export const READING = Object.keys(READING_FIELDS);

/** @param {string[]} names @param {unknown} more */
export const readingFields = (names, more = nothing) => html`
  <details>
    <summary>How to read the files</summary>
    <div class="columns">
      ${names.map((name) =>
        field(READING_FIELDS[name][0], name, { optional: true, hint: READING_FIELDS[name][1] }),
      )}
      ${more}
    </div>
  </details>
`;

export const MAP_FORMATS =
  "GeoJSON, Esri JSON, KML, GPX, shapefile, GeoPackage, FlatGeobuf, GeoParquet, zipped geodatabase";
