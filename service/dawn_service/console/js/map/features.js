// Roads, the perimeter and no-go areas, which seldom change, so Leaflet draws them.

import { state } from "../data/store.js";
import * as L from "./leaflet.js";
import { palette } from "./palette.js";

/**
 * Returns a function that brings the layers up to date.
 * @param {L.Map} map
 */
export function featureLayers(map) {
  const group = L.layerGroup().addTo(map);
  const roadRenderer = L.canvas({ padding: 0.5 });
  const outlineRenderer = L.svg({ padding: 1 });
  let drawn = /** @type {unknown[]} */ ([]);

  /** @param {Outline} geometry @param {string} className */
  const outline = (geometry, className) =>
    L.geoJSON(geometry, {
      interactive: false,
      style: { renderer: outlineRenderer, className },
    }).addTo(group);

  return () => {
    const { roads, perimeter, noGo, layers } = state;
    const inputs = [roads, perimeter, noGo, layers.Roads, palette()];
    if (inputs.every((input, n) => input === drawn[n])) return;
    drawn = inputs;
    group.clearLayers();
    if (roads?.features.length && layers.Roads) {
      const lines = roads.features.map(({ geometry }) =>
        L.GeoJSON.coordsToLatLngs(geometry.coordinates),
      );
      const style = { color: palette().road, weight: 1, opacity: 0.55 };
      L.polyline(lines, { renderer: roadRenderer, interactive: false, ...style }).addTo(group);
    }
    if (perimeter) outline(perimeter, "perimeter");
    for (const { id, name, geometry } of noGo) {
      const label = document.createElement("span"); // Leaflet takes a string for markup
      label.textContent = `No-go: ${name || id}`;
      outline(geometry, "no-go").bindTooltip(label, { permanent: true, direction: "center" });
    }
  };
}
