import { randomId } from "../data/act.js";
import { voidWords } from "../data/judge.js";
import { current, here } from "../data/store.js";
import { sketch } from "../map/sketch.js";
import { call } from "../shared/api.js";
import { counted } from "../shared/format.js";
import { html, nothing } from "../shared/lit.js";
import { openDialog } from "./dialog.js";
import { AN_ID, field, heightUnit, numberField, placeText } from "./fields.js";
import { placeField, placeIn } from "./place.js";
import { antennaFields, antennaIn, radioFields, radioIn } from "./radio.js";
import { uploadDialog } from "./upload.js";

export async function noGoDialog() {
  const corners = await sketch(
    "area",
    "Click each corner of the no-go area, and the last one twice.",
  );
  if (!corners) return;
  const ring = [...corners, corners[0]].map(({ lat, lon }) => [lon, lat]);
  const path = here(`/no-go/area-${randomId()}`);
  openDialog({
    title: "No-go area",
    verb: "Keep vehicles out",
    body: () =>
      field("Name", "name", {
        hint: "No waypoint or route will lie in it. A vehicle inside is led out.",
      }),
    async submit(dialog) {
      await call("PUT", path, {
        name: dialog.text("name"),
        geometry: { type: "Polygon", coordinates: [ring] },
      });
      return "The no-go area is in force.";
    },
  });
}

/**
 * Adds something that stands in one place, or changes it.
 * @param {"mast" | "gateway"} kind
 * @param {Mast | Gateway | undefined} known
 * @param {() => unknown} fields
 * @param {(dialog: import("./dialog.js").Dialog) => object} read
 */
function stationDialog(kind, known, fields, read) {
  const opened = openDialog({
    title: known ? `Move or change ${known.id}` : `Add a ${kind}`,
    verb: known ? "Save" : "Add",
    body: (dialog) => html`
      ${known ? nothing : field("Name", "id", AN_ID)} ${placeField(dialog)} ${fields()}
    `,
    async submit(dialog) {
      const path = here(`/${kind}s/${known?.id ?? dialog.text("id")}`);
      await call("PUT", path, { ...(await placeIn(dialog)), ...read(dialog) });
      return `The ${kind} is ${known ? "saved" : "added"}.`;
    },
  });
  if (known) opened.fill("place", placeText(known));
}

/** @param {Mast} [mast] */
export const mastDialog = (mast) =>
  stationDialog(
    "mast",
    mast,
    () => [
      numberField("Range (m)", "range", { value: (mast ?? current().incident).range_m }),
      radioFields(mast),
    ],
    (dialog) => ({ range_m: dialog.number("range"), ...radioIn(dialog) }),
  );

/** @param {Gateway} [gateway] */
export const gatewayDialog = (gateway) =>
  stationDialog("gateway", gateway, () => antennaFields(gateway), antennaIn);

/** @param {File[]} [files] @param {import("./upload.js").Alternative} [otherwise] */
export const elevationDialog = (files, otherwise) =>
  uploadDialog({
    title: "Load elevation",
    kinds:
      "GeoTIFF, SRTM .hgt, DTED or ASCII grid: all the tiles at once. They replace any elevation there is.",
    method: "PUT",
    path: "/elevation",
    files,
    options: {
      unit: heightUnit("unit"),
      crs: field("CRS", "crs", { optional: true, hint: "EPSG:N, if the files name none" }),
    },
    otherwise,
    done: (elevation) => `Loaded elevation. ${voidWords(elevation)}`,
  });

export const roadsDialog = () =>
  uploadDialog({
    title: "Load roads",
    kinds:
      "GeoJSON, OpenStreetMap, KML, a shapefile or a GeoPackage. They replace any roads there are.",
    method: "PUT",
    path: "/roads",
    done: ({ roads }) => `Loaded ${counted(roads, "road")}.`,
  });

/** @param {string} name @param {string} path */
export function removalDialog(name, path) {
  openDialog({
    title: `Remove ${name}?`,
    verb: "Remove",
    body: () => html`
      <p>A new plan follows at once.</p>
    `,
    async submit() {
      await call("DELETE", here(path));
      return `Removed ${name}.`;
    },
  });
}
