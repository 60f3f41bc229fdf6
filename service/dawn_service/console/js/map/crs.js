import * as L from "./leaflet.js";

const EQUATOR_M = 40_075_017;

/**
 * Draws in the grid's own projection, so that its rows and columns are level.
 * @param {import("../data/grid.js").Grid} grid
 */
export function gridCrs({ projection, laid }) {
  // Gives each zoom level the scale that it has on a web map.
  const scale = 1 / (EQUATOR_M * Math.cos((laid.lat * Math.PI) / 180));
  return L.Util.extend({}, L.CRS.Earth, {
    infinite: true,
    wrapLng: undefined,
    transformation: new L.Transformation(scale, 0, -scale, 0),
    projection: {
      /** @param {L.LatLng} place */
      project({ lat, lng }) {
        const [east, north] = projection.forward([lng, lat]);
        return L.point(east, north);
      },
      /** @param {L.Point} point */
      unproject({ x, y }) {
        const [lon, lat] = projection.inverse([x, y]);
        return L.latLng(lat, lon);
      },
    },
  });
}
