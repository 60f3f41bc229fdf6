// Siting ahead on the map: the ground to cover, how many relays it hears, and the place being tried.

import { siteTrial } from "../data/site-trial.js";
import { assessment, draft, isSiting } from "../data/siting.js";
import { ringsOf } from "../shared/geo.js";
import { drawPath } from "./draw-radio.js";
import { palette } from "./palette.js";

/**
 * @typedef {import("./pen.js").Pen} Pen
 * @typedef {import("./view.js").GridView} GridView
 */

const FORBIDDEN_M = 250; // as in the service
const ALPHA = { none: 0.38, one: 0.2, two: 0.45 };

/** @type {WeakMap<object, {path: Path2D, origin: import("./leaflet.js").Point}>} */
const traced = new WeakMap();

/**
 * In pixels. It is projected once, about its first point, since a path holds few digits.
 * @param {GridView} view
 * @param {Outline | Zone | GeoJSON.LineString} shape
 */
function pathOf(view, shape) {
  let known = traced.get(shape);
  if (!known) {
    const lines = shape.type === "LineString" ? [shape.coordinates] : ringsOf(shape);
    const points = lines.map((line) => line.map(([lon, lat]) => view.map.project([lat, lon], 0)));
    if (!points.length) return new Path2D();
    known = { path: new Path2D(), origin: points[0][0] };
    for (const line of points) {
      for (const [n, point] of line.entries()) {
        const { x, y } = point.subtract(known.origin);
        known.path[n ? "lineTo" : "moveTo"](x, y);
      }
    }
    traced.set(shape, known);
  }
  const { x, y } = view.pixel(known.origin);
  const laid = new Path2D();
  laid.addPath(known.path, new DOMMatrix([view.scale, 0, 0, view.scale, x, y]));
  return laid;
}

/** @param {Pen} pen @param {GridView} view */
export function drawSitingAreas(pen, view) {
  if (!isSiting()) return;
  const { ink, surface, busy, dark, forecast } = palette();
  const { area, routes = [] } = draft.demand;
  const overlap = assessment()?.answer?.overlap;
  const tried = siteTrial()?.answer;
  for (const shape of area ? [area] : routes)
    pen.path(pathOf(view, shape)).stroke(surface, 4, 0.7).stroke(ink, 2);
  for (const heard of /** @type {const} */ (["two", "one", "none"])) {
    if (!overlap) break;
    const colour = heard === "none" ? dark : busy;
    pen.path(pathOf(view, overlap[heard].zone));
    // The squares along a route are too narrow to see.
    if (routes.length) pen.stroke(colour, 6, 2 * ALPHA[heard]);
    else pen.fill(colour, tried && heard !== "none" ? ALPHA[heard] / 3 : ALPHA[heard]);
  }
  if (tried) pen.path(pathOf(view, tried.footprint)).fill(forecast, 0.25).stroke(forecast, 1.25);
}

/** @param {Pen} pen @param {GridView} view */
export function drawSitingLines(pen, view) {
  if (!isSiting()) return;
  const { ink, surface, link } = palette();
  for (const place of draft.forbidden) {
    const [centre, radius] = [view.point(place), Math.max(FORBIDDEN_M * view.pixelsPerMetre, 6)];
    const slant = radius * Math.SQRT1_2;
    pen.circle(centre, radius).fill(surface, 0.4).stroke(ink, 2);
    pen.line([centre.add([-slant, -slant]), centre.add([slant, slant])]).stroke(ink, 2);
  }
  for (const site of assessment()?.answer?.sites ?? []) {
    if (!site.link) continue;
    pen
      .line([view.point(site), view.point(site.link)])
      .stroke(surface, 4, 0.6)
      .stroke(link, 2, 1, [7, 5]);
  }
  const tried = siteTrial()?.answer;
  if (tried?.profile) drawPath(pen, view, tried, tried.profile);
}
