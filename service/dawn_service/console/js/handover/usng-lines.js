// A printed map's USNG lines. Each zone has its own, up to its edge, so that any reference in a
// table can be found by the lines around it.

import { svg } from "/assets/vendor/lit-html/lit-html.js";
import { epsgAt, utm } from "../data/grid.js";
import { distance } from "../shared/format.js";
import { usng } from "../shared/geo.js";

const STEPS_M = [100, 1000, 10_000, 100_000].flatMap((step) => [step, 2 * step, 5 * step]);
const LEAST_GAP_MM = 8;
const EDGE_ROOM_MM = 4;

/**
 * @typedef {import("./map-frame.js").Frame} Frame
 * @typedef {import("./map-frame.js").Point} Point
 */

/** @param {number} from @param {number} to @param {number} step */
const steps = (from, to, step) =>
  Array.from({ length: Math.floor((to - from) / step) + 1 }, (_, n) => from + n * step);

/** @param {Frame} frame */
export function usngLines(frame) {
  const { width, height, mmPerM } = frame;
  const stepM = STEPS_M.find((step) => step * mmPerM >= LEAST_GAP_MM) ?? 1_000_000;
  const corners = [0, width].flatMap((x) => [0, height].map((y) => frame.placeAt([x, y])));
  const zones = [...new Set(corners.map(epsgAt))].filter(Number.isFinite);
  const names = zones.map((zone) => {
    const bands = corners.filter((corner) => epsgAt(corner) === zone);
    return [...new Set(bands.map((corner) => usng(corner).split(" ")[0]))].join("/");
  });
  const where = names.length > 1 ? `zones ${names.join(" and ")}, parted` : `zone ${names}`;
  return {
    drawing: [
      zones.map((zone) => linesOf(zone, frame, corners, stepM)),
      zones.length > 1 ? seam(frame) : "",
    ],
    words: `USNG lines every ${distance(stepM)}, in ${where}${names.length > 1 ? " by the long dashes" : ""}.`,
  };
}

/** @param {number} zone @param {Frame} frame @param {Place[]} corners @param {number} stepM */
function linesOf(zone, frame, corners, stepM) {
  const projection = utm(zone);
  const metres = corners.map(({ lon, lat }) => projection.forward([lon, lat]));
  const spans = [0, 1].map((axis) => {
    const all = metres.map((corner) => corner[axis]);
    return [Math.min(...all), Math.max(...all)];
  });
  // The leading digits of an easting or a northing.
  const digits = (/** @type {number} */ atM) =>
    String(atM % 100_000)
      .padStart(5, "0")
      .slice(0, stepM < 1000 ? 3 : 2);

  /** @param {number} axis 0 for a line of one easting. @param {number} atM */
  function line(axis, atM) {
    const [from, to] = spans[1 - axis];
    const points = steps(from, to, 1 / frame.mmPerM)
      .map((alongM) => projection.inverse(axis ? [alongM, atM] : [atM, alongM]))
      .map(([lon, lat]) => ({ lon, lat }))
      .filter((place) => epsgAt(place) === zone)
      .map((place) => frame.of(place))
      .filter((point) => frame.holds(point));
    if (points.length < 2 * EDGE_ROOM_MM) return "";
    const [x, y] = points[0];
    const hasRoom = axis ? y > EDGE_ROOM_MM : x > EDGE_ROOM_MM && x < frame.width - EDGE_ROOM_MM;
    return svg`
      <path class="grid-line" d="M${points[0]}L${points.at(-1)}" />
      <text class="grid-number ${axis ? "northing" : "easting"}" x=${x + 0.5} y=${y - 0.5}>${hasRoom ? digits(atM) : ""}</text>
    `;
  }
  return spans.map(([from, to], axis) =>
    steps(Math.ceil(from / stepM) * stepM, to, stepM).map((atM) => line(axis, atM)),
  );
}

/**
 * Where one zone gives way to the next.
 * @param {Frame} frame
 */
function seam(frame) {
  const points = steps(0, frame.height, frame.height / 4).flatMap((y) => {
    const western = epsgAt(frame.placeAt([0, y]));
    const x = steps(0, frame.width, 0.5).find((at) => epsgAt(frame.placeAt([at, y])) !== western);
    return x ? [[x, y]] : [];
  });
  return points.length ? svg`<path class="seam" d="M${points.join("L")}" />` : "";
}
