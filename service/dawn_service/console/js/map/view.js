// Where things fall on the screen in one frame. Its pixels are a laptop's: a wall display enlarges them.

import { scaleOf } from "./scale.js";

// What the page lays over the map.
const COVERS =
  ".map-notes p, .sketch-bar, .leaflet-control, #pointer, .map-credit, .key > div, .over-map";
const PATCH_M = 8000;
const MOST_PATCHES_A_SIDE = 12;

/**
 * @typedef {object} Patch A block of squares small enough for one affine transform to place it.
 * @property {number} row
 * @property {number} col
 * @property {number} rows
 * @property {number} cols
 * @property {DOMMatrix} matrix From (col, row) to pixels.
 */

/**
 * Pixels at zoom 0. Projecting is slow, and most teams and vehicles are where they were a frame ago.
 * @type {WeakMap<Place, import("./leaflet.js").Point>}
 */
const projected = new WeakMap();

export class View {
  /** @param {import("./leaflet.js").Map} map */
  constructor(map) {
    this.map = map;
    this.enlarged = scaleOf(map);
    this.size = map.getSize().divideBy(this.enlarged);
    this.origin = map.getPixelBounds().getTopLeft().divideBy(this.enlarged);
    this.scale = map.getZoomScale(map.getZoom(), 0) / this.enlarged;
  }

  /** @param {Place} place */
  point(place) {
    let point = projected.get(place);
    if (!point) {
      point = this.map.project([place.lat, place.lon], 0);
      projected.set(place, point);
    }
    return this.pixel(point);
  }

  /** @param {import("./leaflet.js").Point} point At zoom 0. */
  pixel(point) {
    return point.multiplyBy(this.scale).subtract(this.origin);
  }

  /** @param {{x: number, y: number}} point @param {number} margin */
  shows({ x, y }, margin) {
    return x > -margin && y > -margin && x < this.size.x + margin && y < this.size.y + margin;
  }
}

export class GridView extends View {
  /**
   * @param {import("./leaflet.js").Map} map
   * @param {import("../data/grid.js").Grid} grid
   * @param {boolean} isLevel
   */
  constructor(map, grid, isLevel) {
    super(map);
    const { first_row, first_col, rows, cols, square_m } = grid.laid;
    const longest = Math.max(rows, cols);
    this.grid = grid;
    this.step = isLevel
      ? longest
      : Math.ceil(Math.max(PATCH_M / square_m, longest / MOST_PATCHES_A_SIDE));
    this.across = Math.ceil(cols / this.step);
    /** @type {Patch[]} */
    this.patches = [];
    for (let row = 0; row < rows; row += this.step) {
      for (let col = 0; col < cols; col += this.step) {
        this.patches.push(
          this.patch(
            first_row + row,
            first_col + col,
            Math.min(this.step, rows - row),
            Math.min(this.step, cols - col),
          ),
        );
      }
    }
    const { a, b } = this.patches[this.patches.length >> 1].matrix;
    /** A square's side in pixels. */
    this.side = Math.hypot(a, b);
    this.pixelsPerMetre = this.side / square_m;
    const { left, top } = map.getContainer().getBoundingClientRect();
    this.covers = [...document.querySelectorAll(COVERS)]
      .filter((element) => element.checkVisibility())
      .map((element) => element.getBoundingClientRect())
      .filter(({ width, height }) => width && height)
      .map((box) => ({
        x: (box.x + box.width / 2 - left) / this.enlarged,
        y: (box.y + box.height / 2 - top) / this.enlarged,
        width: box.width / this.enlarged,
        height: box.height / this.enlarged,
      }));
  }

  /**
   * On the screen, and under none of the page's notes and buttons.
   * @param {{x: number, y: number}} point
   * @param {number} margin How far from the point something may be seen in its stead.
   */
  isInSight(point, margin) {
    const isCovered = this.covers.some(
      ({ x, y, width, height }) =>
        Math.abs(point.x - x) < width / 2 - margin && Math.abs(point.y - y) < height / 2 - margin,
    );
    return this.shows(point, margin) && !isCovered;
  }

  /** @param {number} row @param {number} col @param {number} rows @param {number} cols */
  patch(row, col, rows, cols) {
    const corner = this.point(this.grid.place(row, col));
    const east = this.point(this.grid.place(row, col + cols))
      .subtract(corner)
      .divideBy(cols);
    const south = this.point(this.grid.place(row + rows, col))
      .subtract(corner)
      .divideBy(rows);
    const matrix = new DOMMatrix([east.x, east.y, south.x, south.y, corner.x, corner.y]);
    return { row, col, rows, cols, matrix: matrix.translate(-col, -row) };
  }

  /** Its index, for any point in square units. @param {number} row @param {number} col */
  nearestPatch(row, col) {
    const { first_row, first_col, rows, cols } = this.grid.laid;
    const down = Math.min(Math.max(row - first_row, 0), rows - 1);
    const across = Math.min(Math.max(col - first_col, 0), cols - 1);
    return Math.floor(down / this.step) * this.across + Math.floor(across / this.step);
  }

  /**
   * A path that is in square units and lies near a place, in pixels.
   * @param {Path2D} path
   * @param {Place} place
   */
  laidNear(path, place) {
    const cell = this.patches.length > 1 ? this.grid.cellAt(place) : null;
    const patch = this.patches.find(
      ({ row, col, rows, cols }) => cell && cell.row < row + rows && cell.col < col + cols,
    );
    const laid = new Path2D();
    laid.addPath(path, (patch ?? this.patches[this.patches.length >> 1]).matrix);
    return laid;
  }

  /**
   * The squares that are on the screen, with their centres.
   * @template {Cell} T
   * @param {Iterable<T>} cells
   */
  visible(cells) {
    return this.centres(cells, this.side);
  }

  /**
   * @template {Cell} T
   * @param {Iterable<T>} cells
   * @param {number} margin Those farther than this from the screen are left out.
   */
  centres(cells, margin = Number.POSITIVE_INFINITY) {
    const affines = this.patches.map(({ matrix: { a, b, c, d, e, f } }) => [a, b, c, d, e, f]);
    const { first_row, first_col } = this.grid.laid;
    const shown = [];
    for (const cell of cells) {
      const down = Math.floor((cell.row - first_row) / this.step);
      const index = down * this.across + Math.floor((cell.col - first_col) / this.step);
      // A square may be heard of before the grown grid is.
      const [a, b, c, d, e, f] = affines[index] ?? affines[0];
      const [row, col] = [cell.row + 0.5, cell.col + 0.5];
      const centre = { cell, x: a * col + c * row + e, y: b * col + d * row + f };
      if (this.shows(centre, margin)) shown.push(centre);
    }
    return shown;
  }
}
