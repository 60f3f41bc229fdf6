// The map of the printed pages. It is drawn for paper, in millimetres, and reads in black and white.

import { svg } from "/assets/vendor/lit-html/lit-html.js";
import { contourQuery, readContours } from "../data/contours.js";
import { assumptions } from "../data/judge.js";
import { shownBackground, state } from "../data/store.js";
import { ringsOf } from "../shared/geo.js";
import { html } from "../shared/lit.js";
import { usngLines } from "./usng-lines.js";

const [LETTER_WIDTH, LINE_HEIGHT] = [1.55, 3];
const [MAX_LABELS, MAX_LABEL_LENGTH] = [150, 16];
const PIXELS_PER_MM = 8;
const CONTOUR_PIXEL_MM = 0.25;
const SHADING_ALPHA = 0.55;
const BACKGROUND_ALPHA = 0.5;
// From the bottom up, so that nothing hides a dark team.
const MARKS = ["fixed", "relay", "trouble", "team", "dark"];

/**
 * @typedef {import("./map-frame.js").Frame} Frame
 * @typedef {import("./map-frame.js").Point} Point
 * @typedef {{shape: string, name: string, place: Place}} Mark
 */

/**
 * Large enough to show around a team in the same place.
 * @param {number} x @param {number} y
 */
const triangle = (x, y) => `M${x} ${y - 2.2}l2.2 3.7h-4.4z`;

/** @param {number} x @param {number} y @param {number} radius */
export const circle = (x, y, radius) =>
  `M${x - radius} ${y}a${radius} ${radius} 0 1 0 ${2 * radius} 0a${radius} ${radius} 0 1 0 ${-2 * radius} 0`;

/** @type {Record<string, (x: number, y: number) => string>} */
const SHAPES = {
  team: (x, y) => circle(x, y, 1.2),
  "search-area": (x, y) => circle(x, y, 1.9),
  dark: (x, y) => `M${x} ${y - 2}l2 2-2 2-2-2z`,
  relay: triangle,
  trouble: triangle,
  fixed: (x, y) => `M${x - 1.1} ${y - 1.1}h2.2v2.2h-2.2z`,
  link: (x, y) => `M${x - 2} ${y}h4`,
  road: (x, y) => `M${x - 2} ${y}h4`,
  closure: (x, y) => `M${x - 1} ${y - 1}l2 2m0-2l-2 2`,
};

/** What stands for an area in the key. */
const SWATCH = "M-1.5 -1.5h3v3h-3z";

/** @param {string} className @param {string} d */
export const path = (className, d) => svg`<path class=${className} d=${d} />`;

/**
 * The incident's ground, with what one page has to show on it.
 * @param {Frame} frame
 * @param {object} content
 * @param {string} content.label For those who cannot see it.
 * @param {Mark[]} content.marks
 * @param {Record<string, string>} content.key The words for each class of shape.
 * @param {(context: CanvasRenderingContext2D) => void} [content.tint] Paints under the hills, in
 *   millimetres.
 * @param {unknown} [content.areas] Under the roads.
 * @param {unknown} [content.lines] Over them.
 * @param {string} [content.warning]
 */
export async function printedMap(frame, { label, marks, key, tint, areas, lines, warning }) {
  const shown = marks
    .map((mark) => ({ ...mark, at: frame.of(mark.place) }))
    .filter(({ at }) => frame.holds(at));
  const symbols = MARKS.map((shape) => {
    const own = shown.filter((mark) => mark.shape === shape);
    return path(shape, own.map(({ at }) => SHAPES[shape](...at)).join(""));
  });
  const [grid, contours] = [usngLines(frame), await contourLines(frame)];
  return html`
    <figure class="printed-map">
      ${relief(frame, tint)}
      <svg viewBox="0 0 ${frame.width} ${frame.height}" role="img" aria-label=${label}>
        ${contours?.drawing}
        ${path("perimeter", frame.path(state.perimeter ? ringsOf(state.perimeter) : []))}
        ${state.noGo.map(({ geometry }) => path("no-go", frame.path(ringsOf(geometry))))} ${areas}
        ${grid.drawing} ${roads(frame)} ${lines} ${labels(frame, shown)} ${symbols}
      </svg>
      <figcaption>
        ${Object.entries({ ...key, ...groundKey() }).map(
          ([shape, words]) => html`
            <span>
              <svg viewBox="-2.2 -2.2 4.4 4.4" aria-hidden="true">
                ${path(shape, SHAPES[shape]?.(0, 0) ?? SWATCH)}
              </svg>
              ${words}
            </span>
          `,
        )}
        <span>North is up. ${grid.words} ${contours?.words} ${shownBackground()?.credit}</span>
        <strong>${[assumptions(), warning].join(" ")}</strong>
      </figcaption>
    </figure>
  `;
}

const groundKey = () => ({
  ...(state.noGo.length ? { "no-go": "No-go" } : {}),
  ...(state.roads?.features.length ? { road: "Road" } : {}),
  ...(state.closures.length ? { closure: "Closed road" } : {}),
});

/** @param {Frame} frame @param {(context: CanvasRenderingContext2D) => void} [tint] */
function relief(frame, tint) {
  const canvas = document.createElement("canvas");
  [canvas.width, canvas.height] = [frame.width * PIXELS_PER_MM, frame.height * PIXELS_PER_MM];
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.fillStyle = "#fff";
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.scale(PIXELS_PER_MM, PIXELS_PER_MM);
  tint?.(context);
  context.setTransform(context.getTransform().multiply(frame.fromIncident()));
  const [background, { elevation }] = [shownBackground(), state];
  context.globalCompositeOperation = "multiply"; // the tint shows through
  if (background) lay(context, background.picture, background, BACKGROUND_ALPHA);
  context.globalCompositeOperation = "source-over";
  if (elevation) lay(context, elevation.shading.light, elevation, SHADING_ALPHA);
  return canvas;
}

/**
 * @param {CanvasRenderingContext2D} context In metres of the incident's zone.
 * @param {ImageBitmap} picture
 * @param {Elevation | Background} place
 * @param {number} alpha
 */
function lay(context, picture, { west_m, north_m, cell_m }, alpha) {
  context.save();
  context.transform(cell_m, 0, 0, -cell_m, west_m, north_m);
  context.globalAlpha = alpha;
  context.drawImage(picture, 0, 0);
  context.restore();
}

/**
 * Null if there are none, or they cannot be read: a page is still of use with shaded hills alone.
 * @param {Frame} frame
 */
async function contourLines(frame) {
  if (!state.elevation) return null;
  const toPaper = frame.fromIncident();
  const corners = [0, frame.width].flatMap((x) =>
    [0, frame.height].map((y) => toPaper.inverse().transformPoint({ x, y })),
  );
  const [eastings, northings] = [corners.map(({ x }) => x), corners.map(({ y }) => y)];
  const [west_m, east_m] = [Math.min(...eastings), Math.max(...eastings)];
  const [south_m, north_m] = [Math.min(...northings), Math.max(...northings)];
  const pixel_m = CONTOUR_PIXEL_MM / frame.mmPerM;
  const query = contourQuery({ pixel_m, west_m, south_m, east_m, north_m });
  const contours = await readContours(query).catch(() => null);
  if (!contours?.lines.length) return null;
  /** @param {number[]} metres */
  function onPaper([east, north]) {
    const { x, y } = toPaper.transformPoint({ x: east, y: north });
    return `${x.toFixed(2)} ${y.toFixed(2)}`;
  }
  const drawing = [false, true].map((isIndex) => {
    const own = contours.lines.filter(({ is_index }) => is_index === isIndex);
    const lines = own.map(({ points }) => `M${points.map(onPaper).join("L")}`);
    return path(isIndex ? "contour index" : "contour", lines.join(""));
  });
  return { drawing, words: `Contours every ${contours.interval_m} m.` };
}

/** @param {Frame} frame */
function roads(frame) {
  const open = (state.roads?.features ?? []).map(({ geometry }) => geometry.coordinates);
  const closed = state.closures.map(({ geometry }) => geometry.coordinates);
  const crosses = closed.map((line) => {
    const [[lon, lat], [lon2, lat2]] = line.slice((line.length >> 1) - 1);
    return SHAPES.closure(...frame.of({ lon: (lon + lon2) / 2, lat: (lat + lat2) / 2 }));
  });
  return [
    path("road", frame.path(open)),
    path("closed-road", frame.path(closed)),
    path("closure", crosses.join("")),
  ];
}

/**
 * Names as many as have room, in the order given.
 * @param {Frame} frame
 * @param {{shape: string, name: string, at: Point}[]} marks
 */
function labels(frame, marks) {
  const taken = marks.map(({ at: [x, y] }) => [x - 1.4, y - 1.4, x + 1.4, y + 1.4]);
  const isFree = (/** @type {number[]} */ [left, top, right, bottom]) =>
    frame.holds([left, top]) &&
    frame.holds([right, bottom]) &&
    taken.every((box) => right < box[0] || left > box[2] || bottom < box[1] || top > box[3]);
  return marks.slice(0, MAX_LABELS).map(({ shape, name, at: [x, y] }) => {
    const words = name.length > MAX_LABEL_LENGTH ? `${name.slice(0, MAX_LABEL_LENGTH - 1)}…` : name;
    const width = words.length * LETTER_WIDTH;
    const box = [
      [x + 2.3, y - LINE_HEIGHT / 2],
      [x - 2.3 - width, y - LINE_HEIGHT / 2],
      [x - width / 2, y - 2 - LINE_HEIGHT],
      [x - width / 2, y + 2],
    ]
      .map(([left, top]) => [left, top, left + width, top + LINE_HEIGHT])
      .find(isFree);
    if (!box) return "";
    taken.push(box);
    return svg`<text class="name of-${shape}" x=${box[0] + width / 2} y=${box[3] - 0.6}>${words}</text>`;
  });
}
