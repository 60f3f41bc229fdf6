import { voidWords } from "../data/judge.js";
import { current, here, state } from "../data/store.js";
import { sketch } from "../map/sketch.js";
import { call, randomId, SLOW_TIMEOUT_MS } from "../shared/api.js";
import { distance, nameOf } from "../shared/format.js";
import { usng } from "../shared/geo.js";
import { idAmong } from "../shared/ids.js";
import { html, nothing } from "../shared/lit.js";
import { openDialog } from "./dialog.js";
import { field, heightUnit, numberField, placeText } from "./fields.js";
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

export async function closureDialog() {
  const places = await sketch(
    "line",
    "Click a road twice to close it between junctions. Or click along it, and the last place twice.",
  );
  if (!places) return;
  const points = places.map(({ lat, lon }) => [lon, lat]);
  const geometry =
    points.length > 1
      ? { type: "LineString", coordinates: points }
      : { type: "Point", coordinates: points[0] };
  const path = here(`/closures/road-${randomId()}`);
  const unnamed = `near ${usng(places[0], 10)}`;
  openDialog({
    title: "Close a road",
    verb: "Close the road",
    body: () =>
      field("Name", "name", {
        optional: true,
        placeholder: unnamed,
        hint: "Vehicles are routed around it. Roads that cross it stay open.",
      }),
    async submit(dialog) {
      const { length_m } = await call(
        "PUT",
        path,
        { name: dialog.text("name") || unnamed, geometry },
        SLOW_TIMEOUT_MS,
      );
      return `Closed ${distance(length_m)} of road.`;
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
  const noun = kind === "mast" ? "mast" : "command post";
  const opened = openDialog({
    title: known ? `Move or change ${nameOf(known)}` : `Add a ${noun}`,
    verb: known ? "Save" : "Add",
    body: (dialog) => html`
      ${known ? nothing : field("Name", "name")} ${placeField(dialog)} ${fields()}
    `,
    async submit(dialog) {
      const name = known?.name ?? dialog.text("name");
      const path = here(`/${kind}s/${known?.id ?? idAmong(name, state[`${kind}s`], kind)}`);
      await call("PUT", path, { name, ...(await placeIn(dialog)), ...read(dialog) });
      return `The ${noun} is ${known ? "saved" : "added"}.`;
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
  stationDialog(
    "gateway",
    gateway,
    () => [
      numberField("Range to handhelds (m)", "range", {
        value: gateway?.range_m ?? undefined,
        placeholder: "None: it only links to relays",
        optional: true,
      }),
      antennaFields(gateway),
    ],
    (dialog) => ({ range_m: dialog.number("range"), ...antennaIn(dialog) }),
  );

/** @param {File[]} [files] */
export const elevationDialog = (files) =>
  uploadDialog({
    title: "Load elevation",
    kinds:
      "GeoTIFF, SRTM .hgt, DTED or ASCII grid: all the tiles at once. They replace any elevation there is.",
    method: "PUT",
    path: "/elevation",
    files,
    options: {
      unit: heightUnit("unit"),
      crs: field("Coordinate system", "crs", {
        optional: true,
        hint: "EPSG:N, if the files name none",
      }),
    },
    done: (elevation) => `Loaded elevation. ${voidWords(elevation)}`,
  });

/** @param {File[]} [files] */
export const backgroundDialog = (files) =>
  uploadDialog({
    title: "Load a background",
    kinds: "One map or aerial photograph: raster MBTiles, GeoPackage or GeoTIFF, up to 64 MiB.",
    method: "PUT",
    path: "/background",
    files,
    options: {
      credit: field("Credit", "credit", {
        optional: true,
        hint: "Shown with the map, in place of the file's own",
      }),
    },
    done: ({ notes }) => ["Loaded the background.", ...notes].join(" "),
  });

/** @param {string} name @param {string} path */
export function removalDialog(name, path) {
  const effect = path === "/background" ? "No plan depends on it." : "A new plan follows at once.";
  openDialog({
    title: `Remove ${name}?`,
    verb: "Remove",
    body: () => html`
      <p>${effect}</p>
    `,
    async submit() {
      await call("DELETE", here(path));
      return `Removed ${name}.`;
    },
  });
}
