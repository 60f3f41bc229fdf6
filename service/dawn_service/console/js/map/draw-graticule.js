import { palette } from "./palette.js";

const STEPS = [30, 10, 5, 2, 1, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001];
const LEAST_LINES = 5;

/**
 * Lines of latitude and longitude: the only bearings on a map with no incident and no tiles.
 * @param {import("./pen.js").Pen} pen
 * @param {import("./view.js").View} view
 */
export function drawGraticule(pen, view) {
  const { road, ink, map } = palette();
  const bounds = view.map.getBounds();
  const [west, east] = [bounds.getWest(), bounds.getEast()];
  const step = STEPS.find((degrees) => (east - west) / degrees >= LEAST_LINES);
  if (!step) return;
  /** @param {number} from @param {number} to */
  const multiples = (from, to) =>
    Array.from({ length: Math.ceil((to - from) / step) }, (_, n) =>
      Number(((Math.ceil(from / step) + n) * step).toFixed(3)),
    );
  pen.font(11, 400);
  for (const lon of multiples(Math.max(west, -180), Math.min(east, 180))) {
    const { x } = view.point({ lat: 0, lon });
    pen.line([0, view.size.y].map((y) => ({ x, y }))).stroke(road, 1, 0.3);
    pen.text(`${lon}°`, { x, y: 12 }, ink, map);
  }
  for (const lat of multiples(bounds.getSouth(), Math.min(bounds.getNorth(), 84))) {
    const { y } = view.point({ lat, lon: 0 });
    pen.line([0, view.size.x].map((x) => ({ x, y }))).stroke(road, 1, 0.3);
    pen.text(`${lat}°`, { x: 26, y }, ink, map);
  }
}
