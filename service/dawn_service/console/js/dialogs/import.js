import { openIncident } from "../data/act.js";
import { mayChange } from "../data/store.js";
import { call, SLOW_TIMEOUT_MS } from "../shared/api.js";
import { html, nothing, repeat } from "../shared/lit.js";
import { openDialog } from "./dialog.js";
import { AN_ID, dropZone, field, formOf, heightUnit, numberField, tick } from "./fields.js";
import { elevationDialog } from "./ground.js";
import { previewOf } from "./import-preview.js";
import { FIRST_POLICY } from "./settings.js";

const KINDS =
  "A perimeter, damage data, roads and elevation: GeoJSON, KML, shapefile, GeoPackage, CSV, xlsx, OSM, ShakeMap, GeoTIFF, SRTM, DTED or zip";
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
  "elevation_unit",
];
const LISTS = ["layer", "weight"];
const NAMING = ["id", "name"];

const ELEVATION_FILE = /\.(tiff?|hgt|dt[012]|asc)(\.zip|\.gz)?$/i;
// An ASCII grid may hold damage instead.
const ONLY_ELEVATION = /\.(tiff?|hgt|dt[012])(\.zip|\.gz)?$/i;
const SIDECAR_FILE = /\.(prj|tfw|aux\.xml)$/i;

/** @param {File} file */
const stemOf = ({ name }) => name.split(".")[0];

/**
 * Files that were dropped on the page: elevation for the open incident, or else a new incident.
 * @param {File[]} files
 */
export function takeDropped(files) {
  const main = files.filter(({ name }) => !SIDECAR_FILE.test(name));
  if (mayChange() && main.length && main.every(({ name }) => ELEVATION_FILE.test(name)))
    elevationDialog(files, { label: "Make a new incident from them instead", take: importDialog });
  else importDialog(files);
}

/** @param {File[]} [dropped] */
export function importDialog(dropped = []) {
  let files = /** @type {File[]} */ ([]);
  let shown = /** @type {unknown} */ (nothing);
  let preview = /** @type {Preview | null} */ (null);
  let asked = "";

  /** A raster or an archive may hold either heights or damage, so the operator has the last word. */
  const rasters = () =>
    files.filter(({ name }) => ELEVATION_FILE.test(name) || /\.zip$/i.test(name));

  /** @param {File} file */
  function partOf(file) {
    const owners = SIDECAR_FILE.test(file.name)
      ? rasters().filter((raster) => stemOf(raster) === stemOf(file))
      : [file];
    return owners.some(({ name }) => opened.text(`elevation:${name}`)) ? "elevation" : "files";
  }

  /** @param {string[]} names */
  function form(names) {
    const data = formOf(files, partOf);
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
    opened.draw(); // for the ticks of files just added
    const stamps = files.map((file) => [file.name, file.lastModified, partOf(file)]);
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
      ${repeat(
        rasters(),
        ({ name }) => name,
        ({ name }) => tick(`${name} is elevation`, `elevation:${name}`, ONLY_ELEVATION.test(name)),
      )}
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
        ${heightUnit("elevation_unit")}
      </div>
      ${tick("Leave out roads", "no_roads", false)}
    </details>
  `;
}
