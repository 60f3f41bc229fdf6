// The driver's map, with north up. It is drawn in metres east and south of an origin close by.

import { distance } from "../shared/format.js";
import { project } from "../shared/geo.js";
import { html, nothing } from "../shared/lit.js";

const SHAPE = 1.5; // the width to the height of what is always in view
const BUTTONS_WIDTH = 0.26; // in heights: the whole way is fitted to the left of the zoom buttons
const MIN_HEIGHT_M = 300;
const [MIN_ZOOM, MAX_ZOOM] = [-3, 6];

/** @typedef {import("../phone/ground.js").Cutout} Cutout */

/** 0 shows the whole way. Each step above halves that, around the vehicle. */
let zoom = 0;
/** @type {WeakMap<Cutout, {roads: string, closures: string, noGo: string}>} */
const drawn = new WeakMap();

/** @param {Cutout} cutout */
function pathsOf(cutout) {
  /** @param {number[][][]} lines */
  const path = (lines) =>
    lines.map((line) => `M${line.map((at) => project(cutout.origin, at)).join(" ")}`).join("");
  const paths = drawn.get(cutout) ?? {
    roads: path(cutout.roads),
    closures: path(cutout.closures),
    noGo: path(cutout.no_go.flatMap(wound)),
  };
  drawn.set(cutout, paths);
  return paths;
}

/**
 * Outlines one way round and holes the other, so that areas which overlap do not cancel out.
 * @param {number[][][]} rings
 */
const wound = (rings) =>
  rings.map((ring, n) => {
    const area = ring
      .slice(1)
      .reduce((sum, [x, y], m) => sum + (x - ring[m][0]) * (y + ring[m][1]), 0);
    return area > 0 === (n === 0) ? ring : ring.toReversed();
  });

/** @param {number[][]} points @param {number[]} you */
function viewOf(points, you) {
  const [xs, ys] = [0, 1].map((axis) => points.map((at) => at[axis]));
  const [west, east, north, south] = [xs, ys].flatMap((all) => [
    Math.min(...all),
    Math.max(...all),
  ]);
  const clearShape = SHAPE - BUTTONS_WIDTH;
  const fitted = Math.max(1.25 * (south - north), (1.2 * (east - west)) / clearShape, MIN_HEIGHT_M);
  const [x, y] = zoom > 0 ? you : [(west + east + fitted * BUTTONS_WIDTH) / 2, (north + south) / 2];
  const height = fitted / 2 ** zoom;
  return { left: x - (height * SHAPE) / 2, top: y - height / 2, height };
}

/** @param {import("./duty.js").Duty} duty @param {Place} here @param {Goto | null} waypoint */
export function map({ ground: { cutout }, news }, here, waypoint) {
  /** @param {Place} place */
  const point = ({ lat, lon }) => project(cutout?.origin ?? here, [lon, lat]);
  const you = point(here);
  const way = waypoint ? [...(waypoint.route ?? [here]), waypoint].map(point) : [];
  const { left, top, height } = viewOf([you, ...way], you);
  const { roads = "", closures = "", noGo = "" } = cutout ? pathsOf(cutout) : {};
  const decade = 10 ** Math.floor(Math.log10(height / 2));
  const barM = decade * ([5, 2].find((step) => step * decade <= height / 2) ?? 1);
  const [barX, barY, hatch] = [left + height / 30, top + height * 0.96, height / 20];
  const [route, end] = way.length ? [`M${way.join(" ")}`, `M${way.at(-1)}h0`] : ["", ""];
  /** @param {string} label @param {string} sign @param {number} step */
  const zoomButton = (label, sign, step) => html`
    <button
      aria-label=${label}
      @click=${() => {
        zoom = Math.min(Math.max(zoom + step, MIN_ZOOM), MAX_ZOOM);
      }}
    >
      ${sign}
    </button>
  `;
  const isCurrent = cutout?.changedAt === news?.ground_changed_at;
  return html`
    <figure class="map">
      <svg viewBox="${left} ${top} ${height * SHAPE} ${height}" role="img" aria-label="Map">
        <pattern
          id="hatch"
          width="1"
          height="1"
          patternUnits="userSpaceOnUse"
          patternTransform="rotate(45) scale(${hatch})"
        >
          <rect width="0.35" height="1"></rect>
        </pattern>
        <path class="roads" d=${roads}></path>
        <path class="no-go" d=${noGo}></path>
        <path class="closures" d=${closures}></path>
        <path class="route" d=${route}></path>
        <path class="end" d=${end}></path>
        <path class="halo" d="M${you}h0"></path>
        <path class="you" d="M${you}h0"></path>
        <path class="scale" d="M${barX} ${barY}h${barM}"></path>
        <text transform="translate(${barX} ${barY}) scale(${height / 200})" y="-5">
          ${distance(barM)}
        </text>
      </svg>
      <div class="zoom">${zoomButton("Zoom in", "+", 1)} ${zoomButton("Zoom out", "−", -1)}</div>
      <figcaption>
        North is up. ● You ${waypoint ? "■ Waypoint" : nothing}
        <b>
          ${!isCurrent ? "No-go areas are not up to date." : noGo || closures ? "Red: keep out" : nothing}
        </b>
      </figcaption>
    </figure>
  `;
}
