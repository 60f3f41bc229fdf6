// No-go areas against a place or a straight way. The phone works it out, so it needs no link.

import { nearestOn, project } from "../shared/geo.js";

/** @typedef {Surroundings["no_go"]} Areas */

/**
 * A polygon's edges, those of its holes too, in metres from a place.
 * @param {Place} origin @param {number[][][]} rings
 */
const edgesOf = (origin, rings) =>
  rings.flatMap((ring) => {
    const points = ring.map((at) => project(origin, at));
    return points.slice(1).map((end, n) => [points[n], end]);
  });

/** @param {number[]} one @param {number[]} other */
const cross = ([x, y], [u, v]) => x * v - y * u;

/** Whether a ray from the origin to the east meets the edge. @param {number[][]} edge */
const isEastOfOrigin = ([start, end]) =>
  start[1] > 0 !== end[1] > 0 && cross(start, end) / (end[1] - start[1]) > 0;

/**
 * Whether the place is in an area, and how far and which way the nearest edge of any is.
 * @param {Areas} areas @param {Place} place
 */
export function noGoAt(areas, place) {
  const found = { isInside: false, metres: Number.POSITIVE_INFINITY, bearing: 0 };
  for (const rings of areas) {
    const edges = edgesOf(place, rings);
    found.isInside ||= edges.filter(isEastOfOrigin).length % 2 === 1;
    for (const [east, south] of edges.map(nearestOn)) {
      const metres = Math.hypot(east, south);
      if (metres >= found.metres) continue;
      found.metres = metres;
      found.bearing = ((Math.atan2(east, -south) * 180) / Math.PI + 360) % 360;
    }
  }
  return found;
}

/** Whether the straight way meets an area's edge. @param {Areas} areas @param {Place} from @param {Place} to */
export function crossesNoGo(areas, from, to) {
  const goal = project(from, [to.lon, to.lat]);
  /** @param {number[][]} edge */
  function isMet([start, end]) {
    if (cross(goal, start) > 0 === cross(goal, end) > 0) return false;
    const along = cross(start, end) / cross(goal, [end[0] - start[0], end[1] - start[1]]);
    return along >= 0 && along <= 1;
  }
  return areas.some((rings) => edgesOf(from, rings).some(isMet));
}
