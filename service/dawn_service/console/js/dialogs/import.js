import { openIncident } from "../data/act.js";
import { html, repeat } from "../shared/lit.js";
import { choice, exerciseTick, field, heightUnit, idField, numberField, tick } from "./fields.js";
import { previewOf } from "./import-preview.js";
import { MAP_FORMATS, previewedDialog, READING, readingFields } from "./previewed.js";
import { FIRST_POLICY } from "./settings.js";

const KINDS = `A perimeter, damage data, roads and elevation: ${MAP_FORMATS}, CSV, xlsx, OSM, ShakeMap, GeoTIFF, SRTM, DTED or zip`;

export const ELEVATION_FILE = /\.(tiff?|hgt|dt[012]|asc)(\.zip|\.gz)?$/i;
const ONLY_ELEVATION = /\.(hgt|dt[012])(\.zip|\.gz)?$/i;
const GEOTIFF = /\.tiff?(\.zip|\.gz)?$/i;
export const SIDECAR_FILE = /\.(prj|tfw|aux\.xml)$/i;

/** @param {File} file */
const stemOf = ({ name }) => name.split(".")[0];

/**
 * A raster or an archive may hold either heights or damage, so the operator has the last word.
 * @param {File[]} files
 */
const rasters = (files) =>
  files.filter(({ name }) => ELEVATION_FILE.test(name) || /(?<!\.gdb)\.zip$/i.test(name));

/** Nothing is assumed of a GeoTIFF, which is as often one as the other. @param {File} file */
const whatItHolds = ({ name }) =>
  GEOTIFF.test(name)
    ? choice(`${name} holds`, `holds:${name}`, [
        ["", "Choose…"],
        ["elevation", "Elevation"],
        ["files", "Damage, such as flood depth, shaking or burn severity"],
      ])
    : tick(`${name} is elevation`, `elevation:${name}`, ONLY_ELEVATION.test(name));

/** @param {File} file @param {File[]} files @param {(name: string) => string} text */
function partOf(file, files, text) {
  const isSidecar = SIDECAR_FILE.test(file.name);
  const { name } = (isSidecar && rasters(files).find((r) => stemOf(r) === stemOf(file))) || file;
  if (GEOTIFF.test(name)) return text(`holds:${name}`);
  return text(`elevation:${name}`) ? "elevation" : "files";
}

/** @param {File[]} [files] */
export const importDialog = (files) =>
  previewedDialog({
    title: "New incident from files",
    verb: "Create the incident",
    kinds: KINDS,
    method: "POST",
    path: "/imports",
    files,
    reading: [...READING, "range_m", "square_m", "no_roads", "elevation_unit"],
    naming: ["id", "name", "exercise", "policy"],
    partOf,
    fields: (chosen, /** @type {Preview | null} */ preview) => html`
      ${repeat(rasters(chosen), ({ name }) => name, whatItHolds)}
      <div class="columns">
        ${field("Name", "name", { optional: true, placeholder: preview?.name })}
        ${idField("From the name")} ${numberField("Square (m)", "square_m", { value: 250 })}
        ${numberField("Relay range (m)", "range_m", { optional: true, placeholder: preview?.range_m.toString() })}
      </div>
      ${exerciseTick()}
      <input type="hidden" name="policy" value=${FIRST_POLICY} />
      ${readingFields(READING, [heightUnit("elevation_unit"), tick("Leave out roads", "no_roads", false)])}
    `,
    preview: previewOf,
    async done({ id }) {
      openIncident(id);
      return undefined;
    },
  });
