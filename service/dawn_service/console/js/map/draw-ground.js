// What lies under the roads: the background, every square's state and CI, hills and the forecast.

import { timeAhead } from "../data/past.js";
import { isSiting } from "../data/siting.js";
import { current, scene, shownBackground, state } from "../data/store.js";
import { number } from "../shared/format.js";
import { theme } from "../shared/theme.js";
import { drawContours } from "./draw-contours.js";
import { palette, stripes } from "./palette.js";
import { paintSquares } from "./raster.js";
import { regionOf } from "./region.js";

/**
 * @typedef {import("./pen.js").Pen} Pen
 * @typedef {import("./view.js").GridView} GridView
 */

const LEAST_SIDE = { lines: 7, marks: 16, figures: 34 };
const SHADING_ALPHA = 0.6;
/** @type {Record<string, number>} Faded, so that the marks on it stand out. */
const BACKGROUND_ALPHA = { light: 0.85, dark: 0.4 };
const SQUARES_ON_BACKGROUND_ALPHA = 0.45;
const BEYOND_M = 20_000;
const LAYER_TICKS = 3;

const raster = document.createElement("canvas");
let painted = /** @type {unknown[]} */ ([]);

/** Their colours would muddy the cover of sites, so they give way if there is other ground. */
export const showsSquares = () => !(isSiting() && (scene().hasElevation || shownBackground()));

/** @param {Pen} pen @param {GridView} view */
export function drawGround(pen, view) {
  const { squares } = scene();
  const { laid } = current().grid;
  const inputs = [squares, squares.version, laid, palette()];
  if (inputs.some((input, n) => input !== painted[n])) {
    paintSquares(
      raster,
      laid,
      squares.known.values(),
      Math.max(squares.mostCi, state.squares.mostCi),
    );
    painted = inputs;
  }
  if (showsSquares()) for (const patch of view.patches) drawPatch(pen, patch, view.side);
  const background = shownBackground();
  if (background) drawBackground(pen, view, background);
  if (scene().hasElevation) {
    drawHills(pen, view);
    drawContours(pen, view);
  }
  if (background || scene().hasElevation) drawEdge(pen, view);
  if (showsSquares() && view.side >= LEAST_SIDE.marks) drawMarks(pen, view);
  if (state.forecast && !state.past && (state.layers.Forecast || timeAhead())) {
    drawForecast(pen, view, state.forecast);
  }
}

/** @param {Pen} pen @param {import("./view.js").Patch} patch @param {number} side */
function drawPatch(pen, { row, col, rows, cols, matrix }, side) {
  const { context } = pen;
  context.save();
  context.transform(matrix.a, matrix.b, matrix.c, matrix.d, matrix.e, matrix.f);
  context.imageSmoothingEnabled = false;
  // An imported incident is only its known squares; any other is the whole grid.
  if (!current().incident.imported && !shownBackground()) {
    context.fillStyle = palette().unknown;
    context.fillRect(col, row, cols, rows);
  }
  const { first_row, first_col } = current().grid.laid;
  context.drawImage(raster, col - first_col, row - first_row, cols, rows, col, row, cols, rows);
  if (side >= LEAST_SIDE.lines) {
    context.globalCompositeOperation = "destination-out";
    context.fillStyle = "rgb(0 0 0 / 70%)";
    for (let n = 0; n < rows; n++) context.fillRect(col, row + n, cols, 1 / side);
    for (let n = 0; n < cols; n++) context.fillRect(col + n, row, 1 / side, rows);
  }
  context.restore();
}

/**
 * Draws in square units on each patch in turn. Those at the grid's edge reach beyond it.
 * @param {Pen} pen
 * @param {GridView} view
 * @param {(matrix: DOMMatrix) => void} draw
 */
function onPatches({ context }, view, draw) {
  const { laid } = view.grid;
  const beyond = BEYOND_M / laid.square_m;
  for (const { row, col, rows, cols, matrix } of view.patches) {
    const top = row > laid.first_row ? row : row - beyond;
    const left = col > laid.first_col ? col : col - beyond;
    const bottom = row + rows + (row + rows < laid.first_row + laid.rows ? 0 : beyond);
    const right = col + cols + (col + cols < laid.first_col + laid.cols ? 0 : beyond);
    context.save();
    context.transform(matrix.a, matrix.b, matrix.c, matrix.d, matrix.e, matrix.f);
    context.beginPath();
    context.rect(left, top, right - left, bottom - top);
    context.clip();
    draw(matrix);
    context.restore();
  }
}

/**
 * @param {Pen} pen
 * @param {GridView} view
 * @param {CanvasImageSource} picture
 * @param {Elevation | Background} place
 * @param {number} alpha
 */
function drawPicture(pen, view, picture, place, alpha) {
  const { west_m, north_m, square_m } = view.grid.laid;
  onPatches(pen, view, () => {
    pen.context.globalAlpha = alpha;
    pen.context.drawImage(
      picture,
      (place.west_m - west_m) / square_m,
      (north_m - place.north_m) / square_m,
      (place.cols * place.cell_m) / square_m,
      (place.rows * place.cell_m) / square_m,
    );
  });
}

/**
 * Thins the squares that are already drawn, and slips the picture under them.
 * @param {Pen} pen
 * @param {GridView} view
 * @param {Background & {picture: ImageBitmap}} background
 */
function drawBackground(pen, view, background) {
  const { context } = pen;
  context.save();
  context.globalCompositeOperation = "destination-in";
  context.fillStyle = `rgb(0 0 0 / ${SQUARES_ON_BACKGROUND_ALPHA})`;
  context.fillRect(0, 0, view.size.x, view.size.y);
  context.globalCompositeOperation = "destination-over";
  drawPicture(pen, view, background.picture, background, BACKGROUND_ALPHA[theme()]);
  context.restore();
}

/**
 * Voids are hatched even with the hills switched off, lest they pass for level ground.
 * @param {Pen} pen
 * @param {GridView} view
 */
function drawHills(pen, view) {
  const { elevation, layers } = state;
  if (!elevation) return;
  const alpha = shownBackground() ? SHADING_ALPHA / 2 : SHADING_ALPHA;
  if (layers.Hills) drawPicture(pen, view, elevation.shading[theme()], elevation, alpha);
  const { context } = pen;
  onPatches(pen, view, (matrix) => {
    const hatching = stripes("transparent", palette().warn);
    hatching.setTransform(matrix.inverse());
    context.globalAlpha = 0.5;
    context.fillStyle = hatching;
    context.fill(regionOf(elevation.unknown).area);
  });
}

/**
 * Hills and a background run on past the grid, and would hide where it ends.
 * @param {Pen} pen
 * @param {GridView} view
 */
function drawEdge(pen, view) {
  const { first_row: top, first_col: left, rows, cols } = view.grid.laid;
  const corners = [
    [top, left],
    [top, left + cols],
    [top + rows, left + cols],
    [top + rows, left],
  ].map(([row, col]) => view.point(view.grid.place(row, col)));
  pen.line(corners, true).stroke(palette().muted, 1, 0.8);
}

/** @param {Pen} pen @param {GridView} view */
function drawMarks(pen, view) {
  const colours = palette();
  const tick = Math.min(view.side / 7, 6);
  pen.font(11, 400);
  for (const { cell, x, y } of view.visible(scene().squares.known.values())) {
    if (cell.state === "cleared") {
      const points = [
        { x: x - tick, y },
        { x: x - tick / 3, y: y + tick * 0.7 },
        { x: x + tick, y: y - tick * 0.7 },
      ];
      pen.line(points).stroke(colours["cleared-mark"], 1.25);
    } else if (cell.state === "raw" && cell.ci && view.side >= LEAST_SIDE.figures) {
      pen.text(number(cell.ci < 10 ? cell.ci : Math.round(cell.ci)), { x, y }, `${colours.ink}99`);
    }
  }
}

/**
 * The chance of being busy at the slider's time, or else soon.
 * @param {Pen} pen
 * @param {GridView} view
 * @param {Forecast} forecast
 */
function drawForecast(pen, view, { made_at, periods, squares }) {
  const ahead = timeAhead();
  const fromS = ahead ? (ahead - Date.parse(made_at)) / 1000 : 0;
  const untilS = ahead ? fromS : forecastLayerS();
  const shown = periods.flatMap(({ from_s, until_s }, n) =>
    from_s <= untilS && until_s > fromS ? [n] : [],
  );
  for (const centre of view.visible(squares)) {
    const chance = Math.max(0, ...shown.map((n) => centre.cell.by_period[n]));
    if (chance)
      pen
        .circle(centre, Math.max(1, view.side * 0.2 * Math.sqrt(chance)))
        .fill(palette().forecast, 0.7);
  }
}

export const forecastLayerS = () => LAYER_TICKS * current().incident.tick_s;
