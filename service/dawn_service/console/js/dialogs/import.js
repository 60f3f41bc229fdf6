import { openIncident } from "../data/act.js";
import { call, SLOW_TIMEOUT_MS } from "../shared/api.js";
import { html, nothing } from "../shared/lit.js";
import { openDialog } from "./dialog.js";
import { AN_ID, dropZone, field, formOf, numberField, tick } from "./fields.js";
import { previewOf } from "./import-preview.js";
import { FIRST_POLICY } from "./settings.js";

const KINDS =
  "A perimeter, damage data and roads: GeoJSON, KML, shapefile, GeoPackage, CSV, xlsx, OSM, ShakeMap or zip";
const READING = [
  "range_m",
  "square_m",
  "value",
  "threshold",
  "box",
  "crs",
  "corner",
  "ci",
  "no_roads",
];
const LISTS = ["layer", "weight"];
const NAMING = ["id", "name"];

/** @param {File[]} [dropped] */
export function importDialog(dropped = []) {
  let files = /** @type {File[]} */ ([]);
  let shown = /** @type {unknown} */ (nothing);
  let preview = /** @type {Preview | null} */ (null);
  let asked = "";

  /** @param {string[]} names */
  function form(names) {
    const data = formOf(files);
    for (const name of names.filter((name) => opened.text(name)))
      data.append(name, opened.text(name));
    for (const name of LISTS) {
      for (const part of opened.text(name).split(";").filter(Boolean))
        data.append(name, part.trim());
    }
    return data;
  }

  /** @param {File[]} more */
  function take(more) {
    files = [...files.filter((file) => !more.some(({ name }) => name === file.name)), ...more];
    readPreview();
  }

  function clear() {
    files = [];
    readPreview();
  }

  async function readPreview() {
    const stamps = files.map(({ name, lastModified }) => [name, lastModified]);
    const question = JSON.stringify([
      stamps,
      [...READING, ...LISTS].map((name) => opened.text(name)),
    ]);
    if (question === asked) return;
    [asked, preview] = [question, null];
    shown = files.length
      ? html`
          <p role="status" class="empty">Reading the files…</p>
        `
      : nothing;
    opened.show("");
    if (!files.length) return;
    const data = form(READING);
    data.append("dry_run", "true");
    const answer = await call("POST", "/imports", data, SLOW_TIMEOUT_MS).catch((error) => error);
    if (question !== asked) return;
    const failed = answer instanceof Error;
    [preview, shown] = failed ? [null, nothing] : [answer, previewOf(answer)];
    opened.show(failed ? answer : "");
  }

  const opened = openDialog({
    title: "New incident from files",
    verb: "Create the incident",
    wide: true,
    changed: readPreview,
    body: () => html`
      <div class="beside">
        ${dropZone(files, take, KINDS)}
        ${
          files.length
            ? html`
                <button type="button" @click=${clear}>Clear the files</button>
              `
            : nothing
        }
      </div>
      <div class="columns">
        ${field("Name", "name", { optional: true, placeholder: preview?.name })}
        ${field("Id", "id", { ...AN_ID, optional: true, placeholder: preview?.id })}
        ${numberField("Square (m)", "square_m", { value: 250 })}
        ${numberField("Relay range (m)", "range_m", { optional: true, placeholder: preview?.range_m.toString() })}
      </div>
      ${readingOptions()} ${shown}
    `,
    async submit() {
      const { id } = await call("POST", "/imports", form([...READING, ...NAMING]), SLOW_TIMEOUT_MS);
      await call("PATCH", `/incidents/${id}`, { policy: FIRST_POLICY });
      openIncident(id);
      return undefined;
    },
  });
  take(dropped);
}

function readingOptions() {
  /** @param {string} label @param {string} name @param {string} hint */
  const option = (label, name, hint) => field(label, name, { optional: true, hint });
  return html`
    <details>
      <summary>How to read the files</summary>
      <div class="columns">
        ${option("Layers", "layer", "Parts of names, with ; between")}
        ${option("Damage column", "value", "“none” counts each feature once")}
        ${option("Weights", "weight", "Unknown=0; Major=8")}
        ${option("Threshold", "threshold", "Leaves out what weighs less")}
        ${option("Crop to", "box", "West,south,east,north")}
        ${option("CRS", "crs", "EPSG:N, if the files name none")}
        ${option("Matrix corner", "corner", "Latitude,longitude")}
        ${option("CI of each square", "ci", "With no damage data; 10 if empty")}
      </div>
      ${tick("Leave out roads", "no_roads", false)}
    </details>
  `;
}
