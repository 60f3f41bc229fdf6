// Placing a point, a line, a box or an area on the map.

import { state, update } from "../data/store.js";
import { palette } from "./palette.js";

const LEAST_POINTS = { point: 1, line: 1, box: 2, area: 3 };

/**
 * The points that the operator places, or null if they give up.
 * @param {import("../data/store.js").Sketch["shape"]} shape
 * @param {string} prompt
 * @returns {Promise<Place[] | null>}
 */
export function sketch(shape, prompt) {
  state.sketch?.end(null);
  return new Promise((resolve) => {
    /** @param {Place[] | null} points */
    function end(points) {
      update({ sketch: null });
      resolve(points);
    }
    update({ sketch: { shape, prompt, points: [], end } });
    document.getElementById("map")?.focus();
  });
}

export const sketchIsWhole = () =>
  state.sketch !== null && state.sketch.points.length >= LEAST_POINTS[state.sketch.shape];

export function finishSketch() {
  if (sketchIsWhole()) state.sketch?.end(state.sketch.points);
}

/** @param {import("../data/store.js").Sketch} drawing @param {Place} place */
export function addPoint(drawing, place) {
  const last = drawing.points.at(-1);
  const isRepeat = last?.lat === place.lat && last.lon === place.lon;
  if (!isRepeat) drawing.points.push(place);
  if (isRepeat || drawing.shape === "point" || drawing.shape === "box") finishSketch();
  update();
}

/**
 * @param {import("./pen.js").Pen} pen
 * @param {import("./view.js").View} view
 * @param {Place | null} pointer
 */
export function drawSketch(pen, view, pointer) {
  if (!state.sketch?.points.length) return;
  const { focus, surface } = palette();
  const placed = state.sketch.points.map((place) => view.point(place));
  const points = pointer ? [...placed, view.point(pointer)] : placed;
  const [first, last] = [points[0], points[points.length - 1]];
  const box = [first, { x: last.x, y: first.y }, last, { x: first.x, y: last.y }];
  if (state.sketch.shape === "line") pen.line(points).stroke(focus, 3);
  else
    pen
      .line(state.sketch.shape === "box" ? box : points, true)
      .fill(focus, 0.15)
      .stroke(focus, 2);
  for (const point of placed) pen.circle(point, 4).fill(surface).stroke(focus, 2);
}
