// The briefing's map. It is drawn for paper, in millimetres, and reads in black and white.

import { svg } from "/assets/vendor/lit-html/lit-html.js";
import { searchRadiusM } from "../data/contact.js";
import { current, state } from "../data/store.js";
import { counted, distance } from "../shared/format.js";
import { html } from "../shared/lit.js";

const [WIDTH, HEIGHT, MARGIN] = [112, 84, 9];
const [LETTER_WIDTH, LINE_HEIGHT] = [1.55, 3];
const [MAX_LABELS, MAX_LABEL_LENGTH] = [150, 16];
const GRID_STEPS_M = [100, 1000, 10_000, 100_000];
const MAX_GRID_LINES = 14;
const MIN_SEARCH_RADIUS = 3;

/** @typedef {[x: number, y: number]} Point */

/**
 * Large enough to show around a team in the same place.
 * @param {number} x @param {number} y
 */
const triangle = (x, y) => `M${x} ${y - 2.2}l2.2 3.7h-4.4z`;

/** @param {number} x @param {number} y @param {number} radius */
const circle = (x, y, radius) =>
  `M${x - radius} ${y}a${radius} ${radius} 0 1 0 ${2 * radius} 0a${radius} ${radius} 0 1 0 ${-2 * radius} 0`;

/** @type {Record<string, (x: number, y: number) => string>} */
const SHAPES = {
  team: (x, y) => circle(x, y, 1.2),
  "search-area": (x, y) => circle(x, y, 1.9),
  dark: (x, y) => `M${x} ${y - 2}l2 2-2 2-2-2z`,
  relay: triangle,
  trouble: triangle,
  fixed: (x, y) => `M${x - 1.1} ${y - 1.1}h2.2v2.2h-2.2z`,
  "dark-square": (x, y) => `M${x - 1.5} ${y - 1.5}h3v3h-3z`,
  "busy-square": (x, y) => `M${x - 1.5} ${y - 1.5}h3v3h-3z`,
  "no-go": (x, y) => `M${x - 1.5} ${y - 1.5}h3v3h-3z`,
  closure: (x, y) => `M${x - 1} ${y - 1}l2 2m0-2l-2 2`,
};
const KEY = {
  team: "Team",
  dark: "Dark team",
  "search-area": "May be here",
  "busy-square": "Busy",
  "dark-square": "Dark",
  relay: "Relay",
  trouble: "In trouble",
  fixed: "Mast, command",
  "no-go": "No-go",
  closure: "Closed road",
};

/** The part of the ground that is shown: all that lies on or near the grid. */
class Frame {
  /** @param {Place[]} places */
  constructor(places) {
    const { grid, incident } = current();
    const { west_m, north_m, first_row, first_col, rows, cols, square_m } = grid.laid;
    this.grid = grid;
    const [west, north] = [west_m + first_col * square_m, north_m - first_row * square_m];
    const [east, south] = [west + cols * square_m, north - rows * square_m];
    const nearM = Math.max(east - west, north - south) / 2;
    const near = places
      .map(({ lon, lat }) => grid.projection.forward([lon, lat]))
      .filter(([x, y]) => Math.max(west - x, x - east, south - y, y - north) <= nearM);
    this.beyond = places.length - near.length;
    if (!near.length) near.push([west, north], [east, south]);
    const [xs, ys] = [0, 1].map((axis) => near.map((at) => at[axis]).sort((a, b) => a - b));
    const [across, down] = [xs, ys].map((sorted) => sorted[sorted.length - 1] - sorted[0]);
    this.middle = [xs[0] + across / 2, ys[0] + down / 2];
    this.mmPerM = Math.min(
      (WIDTH - 2 * MARGIN) / (across + square_m),
      (HEIGHT - 2 * MARGIN) / Math.max(down + square_m, 3 * incident.range_m),
    );
  }

  /** @param {number} east @param {number} north @returns {Point} */
  ofMetres(east, north) {
    const [x, y] = [east - this.middle[0], this.middle[1] - north];
    const rounded = (/** @type {number} */ mm) => Math.round(mm * 20) / 20;
    return [rounded(WIDTH / 2 + x * this.mmPerM), rounded(HEIGHT / 2 + y * this.mmPerM)];
  }

  /** @param {Place} place */
  of({ lon, lat }) {
    const [east, north] = this.grid.projection.forward([lon, lat]);
    return this.ofMetres(east, north);
  }

  /** @param {number[]} square */
  square([row, col]) {
    const { west_m, north_m, square_m } = this.grid.laid;
    const [x, y] = this.ofMetres(west_m + col * square_m, north_m - row * square_m);
    const side = Math.max(square_m * this.mmPerM, 0.6);
    return `M${x} ${y}h${side}v${side}h${-side}z`;
  }

  /** @param {number[][][]} lines Each of longitudes and latitudes. */
  path(lines) {
    return lines
      .map((line) => line.map(([lon, lat]) => this.of({ lon, lat })))
      .filter((points) => points.every(([x, y]) => Number.isFinite(x + y)))
      .map((points) => `M${points.join("L")}`)
      .join("");
  }
}

/** @param {Outline} outline */
const ringsOf = (outline) =>
  outline.type === "Polygon" ? outline.coordinates : outline.coordinates.flat();

/** @param {Point} point */
const isInside = ([x, y]) => x >= 0 && x <= WIDTH && y >= 0 && y <= HEIGHT;

/** @param {string} className @param {string} d */
const path = (className, d) => svg`<path class=${className} d=${d} />`;

/** @param {ShiftBriefing} briefing */
export function briefingMap({ parties, stations, heading }) {
  const placed = /** @type {(TeamLine & Place)[]} */ (parties.filter(({ usng }) => usng));
  const frame = new Frame([...placed, ...stations]);
  const marks = [
    ...placed.flatMap((people) =>
      people.team
        ? [{ shape: people.dark ? "dark" : "team", name: people.name, place: people }]
        : [],
    ),
    ...stations.map((station) => {
      const shape = station.is_fixed ? "fixed" : station.in_trouble ? "trouble" : "relay";
      return { shape, name: station.id, place: station };
    }),
  ]
    .map((mark) => ({ ...mark, at: frame.of(mark.place) }))
    .filter(({ at }) => isInside(at));
  const squares = (/** @type {boolean} */ isDark) =>
    placed
      .flatMap(({ dark, squares }) => (dark === isDark ? squares : []))
      .map((square) => frame.square(square))
      .join("");
  const drives = stations.flatMap(({ lon, lat, waypoint: to }) =>
    to ? [[{ lon, lat }, to].map((end) => [end.lon, end.lat])] : [],
  );
  const searchAreas = placed.flatMap(({ team, contact }) => {
    const area = contact === "lost" && state.teams.get(team ?? "")?.may_be;
    if (!area) return [];
    const radius = searchRadiusM(area, Date.parse(heading.at)) * frame.mmPerM;
    return circle(...frame.of(area), Math.max(radius, MIN_SEARCH_RADIUS));
  });
  const key = Object.entries(KEY).filter(
    ([shape]) => shape !== "search-area" || searchAreas.length,
  );
  const closed = state.closures.map(({ geometry }) => geometry.coordinates);
  const crosses = closed.map((line) => {
    const [[lon, lat], [lon2, lat2]] = line.slice((line.length >> 1) - 1);
    return SHAPES.closure(...frame.of({ lon: (lon + lon2) / 2, lat: (lat + lat2) / 2 }));
  });
  const roads = (state.roads?.features ?? []).map(({ geometry }) => geometry.coordinates);
  // Dark teams are drawn last, so that nothing hides one.
  const symbols = ["fixed", "relay", "trouble", "team", "dark"].map((shape) => {
    const own = marks.filter((mark) => mark.shape === shape);
    return path(shape, own.map(({ at }) => SHAPES[shape](...at)).join(""));
  });
  return html`
    <figure>
      <svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="Map of teams and relays">
        ${path("perimeter", frame.path(state.perimeter ? ringsOf(state.perimeter) : []))}
        ${state.noGo.map(({ geometry }) => path("no-go", frame.path(ringsOf(geometry))))}
        ${path("busy-square", squares(false))} ${path("dark-square", squares(true))}
        ${gridLines(frame)} ${path("road", frame.path(roads))}
        ${path("closed-road", frame.path(closed))} ${path("closure", crosses.join(""))}
        ${path("search-area", searchAreas.join(""))} ${path("drive", frame.path(drives))}
        ${labels(marks)} ${symbols}
      </svg>
      <figcaption>
        ${key.map(
          ([shape, words]) => html`
            <span>
              <svg viewBox="-2.2 -2.2 4.4 4.4" aria-hidden="true">
                ${path(shape, SHAPES[shape](0, 0))}
              </svg>
              ${words}
            </span>
          `,
        )}
        <span>North is up. USNG lines every ${distance(gridStepM(frame))}.</span>
        <strong>${frame.beyond ? `Beyond this map: ${counted(frame.beyond, "mark")}.` : ""}</strong>
      </figcaption>
    </figure>
  `;
}

/** @param {Frame} frame */
function gridStepM({ mmPerM }) {
  const steps = GRID_STEPS_M.flatMap((step) => [step, 2 * step, 5 * step]);
  return steps.find((step) => WIDTH / mmPerM / step <= MAX_GRID_LINES) ?? 1_000_000;
}

/** @param {Frame} frame */
function gridLines(frame) {
  const step = gridStepM(frame);
  // The leading digits of a USNG easting or northing.
  const digits = (/** @type {number} */ metres) =>
    String(metres % 100_000)
      .padStart(5, "0")
      .slice(0, step < 1000 ? 3 : 2);
  return Array.from({ length: MAX_GRID_LINES + 1 }, (_, n) => {
    const [east, north] = frame.middle.map(
      (metres) => (Math.round(metres / step) + n - MAX_GRID_LINES / 2) * step,
    );
    const [x, y] = frame.ofMetres(east, north);
    return svg`
      <path class="grid-line" d="M${x} 0V${HEIGHT}M0 ${y}H${WIDTH}" />
      <text class="grid-number" x=${x + 0.5} y=${HEIGHT - 0.8}>${x > 5 && x < WIDTH - 5 ? digits(east) : ""}</text>
      <text class="grid-number" x="0.6" y=${y - 0.5}>${y > 3 ? digits(north) : ""}</text>
    `;
  });
}

/**
 * Names as many as have room, dark teams first.
 * @param {{shape: string, name: string, at: Point}[]} marks
 */
function labels(marks) {
  const taken = marks.map(({ at: [x, y] }) => [x - 1.4, y - 1.4, x + 1.4, y + 1.4]);
  const isFree = (/** @type {number[]} */ [left, top, right, bottom]) =>
    isInside([left, top]) &&
    isInside([right, bottom]) &&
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
