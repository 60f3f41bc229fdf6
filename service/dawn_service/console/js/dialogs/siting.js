// The ground that sites are to cover, drawn or from a file.

import { toast } from "../data/act.js";
import { changeDraft, draft, linesOfDemand, SITING_TAB } from "../data/siting.js";
import { update } from "../data/store.js";
import { reveal } from "../map/map.js";
import { sketch } from "../map/sketch.js";
import { counted } from "../shared/format.js";
import { field } from "./fields.js";
import { uploadDialog } from "./upload.js";

/** @param {Place[]} places */
const positionsOf = (places) => places.map(({ lat, lon }) => [lon, lat]);

export async function drawArea() {
  const corners = await sketch("area", "Click each corner of the area, and the last one twice.");
  if (!corners) return;
  const coordinates = [positionsOf([...corners, corners[0]])];
  changeDraft({ demand: { area: { type: "Polygon", coordinates } } });
}

export async function drawRoute() {
  const places = await sketch("line", "Click along the route, and its end twice.");
  if (!places) return;
  if (places.length < 2) return toast("A route needs two places or more.", true);
  /** @type {GeoJSON.LineString} */
  const route = { type: "LineString", coordinates: positionsOf(places) };
  changeDraft({ demand: { routes: [...(draft.demand.routes ?? []), route] } });
}

/** @param {File[]} [files] */
export const demandDialog = (files) =>
  uploadDialog({
    title: "Ground to cover",
    kinds: "An area, or the routes that teams will walk: GeoJSON, KML, GPX or a shapefile.",
    method: "POST",
    path: "/siting/demand",
    files,
    options: {
      crs: field("Coordinate system", "crs", {
        optional: true,
        hint: "EPSG:N, if the files name none",
      }),
    },
    /** @param {import("../data/siting.js").Demand} demand */
    done(demand) {
      changeDraft({ demand });
      update({ tab: SITING_TAB, selection: null });
      reveal(
        linesOfDemand()
          .flat()
          .map(([lon, lat]) => ({ lat, lon })),
      );
      return `Loaded ${demand.area ? "the area" : counted(demand.routes?.length ?? 0, "route")}.`;
    },
  });
