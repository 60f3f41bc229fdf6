// Contour lines, with heights along the heavier ones.

import { knownContours, wantContours } from "../data/contours.js";
import { state } from "../data/store.js";
import { Labels } from "./labels.js";
import { palette } from "./palette.js";
import { Pen } from "./pen.js";

/**
 * @typedef {import("./pen.js").Point} Point
 * @typedef {import("./view.js").GridView} GridView
 */

const LABEL = { width: 34, room: 120, leastStraightness: 0.93 };

// Stroking every line takes too long to do at each report, so they are kept as a picture.
const canvas = document.createElement("canvas");
let painted = /** @type {unknown[]} */ ([]);

/** @param {Pen} pen @param {GridView} view */
export function drawContours({ context, density }, view) {
  if (!state.elevation || !state.layers.Contours) return;
  const { west_m, north_m, square_m } = view.grid.laid;
  const toPixels = view.patches.map(({ matrix }) =>
    matrix.scale(1 / square_m, -1 / square_m).translate(-west_m, -north_m),
  );
  const edges = edgesOf(view, toPixels[toPixels.length >> 1].inverse());
  if (!state.isDragging) wantContours(state.elevation, edges, 1 / view.pixelsPerMetre);
  const contours = knownContours();
  const { width, height } = context.canvas;
  if (!contours || !width || !height) return;
  const inputs = [contours, palette(), width, height, ...edges];
  if (inputs.some((input, n) => input !== painted[n])) {
    [canvas.width, canvas.height] = [width, height];
    const own = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    paint(new Pen(own, density), view, contours, toPixels);
    painted = inputs;
  }
  context.drawImage(canvas, 0, 0, width / density, height / density);
}

/** West, south, east and north of the screen. @param {GridView} view @param {DOMMatrix} toMetres */
function edgesOf({ size }, toMetres) {
  const corners = [0, size.x].flatMap((x) =>
    [0, size.y].map((y) => toMetres.transformPoint({ x, y })),
  );
  const [xs, ys] = [corners.map(({ x }) => x), corners.map(({ y }) => y)];
  return [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
}

/** @param {Pen} pen @param {GridView} view @param {Contours} contours @param {DOMMatrix[]} toPixels */
function paint(pen, view, { lines }, toPixels) {
  const { west_m, north_m, square_m } = view.grid.laid;
  const affines = toPixels.map(({ a, b, c, d, e, f }) => [a, b, c, d, e, f]);
  /** @param {number[]} point */
  function pixel([east, north]) {
    const patch = view.nearestPatch((north_m - north) / square_m, (east - west_m) / square_m);
    const [a, b, c, d, e, f] = affines[patch];
    return { x: a * east + c * north + e, y: b * east + d * north + f };
  }
  const laid = lines.map((line) => ({ ...line, points: line.points.map(pixel) }));
  const { contour } = palette();
  pen.font(10);
  for (const { points, is_index } of laid)
    pen.line(points).stroke(contour, is_index ? 1.1 : 0.7, is_index ? 0.7 : 0.4);
  const labels = new Labels(view.size);
  for (const { points, is_index, height_m } of laid)
    if (is_index) label(pen, String(height_m), points, labels);
}

/**
 * Writes on each stretch of a line that is straight enough, and far from other heights.
 * @param {Pen} pen
 * @param {string} words
 * @param {Point[]} points
 * @param {Labels} labels
 */
function label(pen, words, points, labels) {
  let [start, along] = [points[0], 0];
  for (let n = 1; n < points.length; n++) {
    const end = points[n];
    along += Math.hypot(end.x - points[n - 1].x, end.y - points[n - 1].y);
    if (along < LABEL.width) continue;
    const [dx, dy] = [end.x - start.x, end.y - start.y];
    const centre = { x: start.x + dx / 2, y: start.y + dy / 2 };
    const isStraight = Math.hypot(dx, dy) >= LABEL.leastStraightness * along;
    if (isStraight && labels.isFree(centre, LABEL.width, LABEL.width)) {
      labels.take(centre, LABEL.room);
      pen.slantedText(words, centre, Math.atan(dy / dx), palette().contour, palette().map);
    }
    [start, along] = [end, 0];
  }
}
