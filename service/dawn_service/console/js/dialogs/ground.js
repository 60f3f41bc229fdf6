import { randomId } from "../data/act.js";
import { current, here } from "../data/store.js";
import { sketch } from "../map/sketch.js";
import { call } from "../shared/api.js";
import { counted } from "../shared/format.js";
import { html } from "../shared/lit.js";
import { openDialog } from "./dialog.js";
import { AN_ID, field, numberField } from "./fields.js";
import { placeField, placeIn } from "./place.js";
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

export function mastDialog() {
  openDialog({
    title: "Add a mast",
    verb: "Add",
    body: (dialog) => html`
      ${field("Name", "id", AN_ID)} ${placeField(dialog)}
      ${numberField("Range (m)", "range", { value: current().incident.range_m })}
    `,
    async submit(dialog) {
      await call("PUT", here(`/masts/${dialog.text("id")}`), {
        ...(await placeIn(dialog)),
        range_m: dialog.number("range"),
      });
      return "The mast is added.";
    },
  });
}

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
