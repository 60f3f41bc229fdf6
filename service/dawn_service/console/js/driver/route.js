import { course } from "../shared/geo.js";
import { html, nothing } from "../shared/lit.js";

/**
 * A sketch of the route with north up, if it is more than a straight line.
 * @param {Goto} waypoint
 * @param {Place} here
 */
export function routeSketch(waypoint, here) {
  if (!waypoint.route || waypoint.route.length < 3) return nothing;
  /** @param {Place} place */
  function point(place) {
    const { metres, bearing } = course(waypoint, place);
    const angle = (bearing * Math.PI) / 180;
    return [metres * Math.sin(angle), -metres * Math.cos(angle)];
  }
  const [way, you] = [[...waypoint.route, waypoint].map(point), point(here)];
  const [xs, ys] = [0, 1].map((axis) => [...way, you].map((at) => at[axis]));
  const [west, north] = [Math.min(...xs), Math.min(...ys)];
  const [width, height] = [Math.max(...xs) - west, Math.max(...ys) - north];
  const edge = Math.max(width / 30, height / 10, 1);
  const box = [west - edge, north - edge, width + 2 * edge, height + 2 * edge];
  return html`
    <figure class="route">
      <svg viewBox=${box.join(" ")} role="img" aria-label="Route">
        <polyline points=${way.join(" ")}></polyline>
        <path class="end" d="M0 0h0"></path>
        <path class="you" d="M${you}h0"></path>
      </svg>
      <figcaption>
        Your route, north up, from the dot to the square. Navigation apps do not know of no-go
        areas.
      </figcaption>
    </figure>
  `;
}
