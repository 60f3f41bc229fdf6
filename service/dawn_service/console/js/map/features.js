// Roads, closures, the perimeter and no-go areas, which seldom change, so Leaflet draws them.

import { isSiting } from "../data/siting.js";
import { scene, state } from "../data/store.js";
import * as L from "./leaflet.js";
import { palette } from "./palette.js";
import { scaleOf } from "./scale.js";

/** Returns a function that tells whether its arguments differ from the last call's. */
function changeDetector() {
  let last = /** @type {unknown[]} */ ([]);
  return (/** @type {unknown[]} */ ...inputs) => {
    const hasChanged = inputs.some((input, n) => input !== last[n]);
    last = inputs;
    return hasChanged;
  };
}

/**
 * Returns a function that brings the layers up to date.
 * @param {L.Map} map
 */
export function featureLayers(map) {
  const [roadGroup, group] = [L.layerGroup().addTo(map), L.layerGroup().addTo(map)];
  const labelPane = "overlayPane"; // under the people
  const roadRenderer = L.canvas({ padding: 0.5 });
  const outlineRenderer = L.svg({ padding: 1 });
  const [roadsChanged, outlinesChanged] = [changeDetector(), changeDetector()];

  /** @param {Outline | Closure["geometry"]} geometry @param {string} className */
  const outline = (geometry, className) =>
    L.geoJSON(geometry, {
      interactive: false,
      style: { renderer: outlineRenderer, className },
    }).addTo(group);

  /** @param {Roads | null} roads */
  function drawRoads(roads) {
    roadGroup.clearLayers();
    if (!roads?.features.length) return;
    const lines = roads.features.map(({ geometry }) =>
      L.GeoJSON.coordsToLatLngs(geometry.coordinates),
    );
    // Sites are chosen by their way in, so roads then stand out from the contours.
    const style = isSiting()
      ? { color: palette().ink, weight: 1.5 * scaleOf(map), opacity: 0.8 }
      : { color: palette().road, weight: scaleOf(map), opacity: 0.55 };
    L.polyline(lines, { renderer: roadRenderer, interactive: false, ...style }).addTo(roadGroup);
  }

  return () => {
    const { roads, perimeter, noGo, closures } = scene();
    const shownRoads = state.layers.Roads ? roads : null;
    if (roadsChanged(shownRoads, palette(), scaleOf(map), isSiting())) drawRoads(shownRoads);
    if (!outlinesChanged(perimeter, noGo, closures)) return;
    group.clearLayers();
    if (perimeter) outline(perimeter, "perimeter");
    for (const { geometry } of closures) outline(geometry, "closed-road");
    for (const { id, name, geometry } of noGo) {
      const label = document.createElement("span"); // Leaflet takes a string for markup
      label.textContent = `No-go: ${name || id}`;
      outline(geometry, "no-go").bindTooltip(label, {
        permanent: true,
        direction: "center",
        pane: labelPane,
      });
    }
  };
}
