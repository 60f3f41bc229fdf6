// Where things fall on the screen in one frame.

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

export class View {
  /** @param {import("./leaflet.js").Map} map */
  constructor(map) {
    this.map = map;
    this.size = map.getSize();
    this.origin = map.getPixelBounds().getTopLeft();
  }

  /** @param {Place} place */
  point({ lat, lon }) {
    return this.map.project([lat, lon]).subtract(this.origin);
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
    const { rows, cols, square_m } = grid.laid;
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
          this.patch(row, col, Math.min(this.step, rows - row), Math.min(this.step, cols - col)),
        );
      }
    }
    const { a, b } = this.patches[this.patches.length >> 1].matrix;
    /** A square's side in pixels. */
    this.side = Math.hypot(a, b);
    this.pixelsPerMetre = this.side / square_m;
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

  /**
   * The squares that are on the screen, with their centres.
   * @template {Cell} T
   * @param {Iterable<T>} cells
   */
  visible(cells) {
    const affines = this.patches.map(({ matrix: { a, b, c, d, e, f } }) => [a, b, c, d, e, f]);
    const shown = [];
    for (const cell of cells) {
      const index =
        Math.floor(cell.row / this.step) * this.across + Math.floor(cell.col / this.step);
      const [a, b, c, d, e, f] = affines[index];
      const [row, col] = [cell.row + 0.5, cell.col + 0.5];
      const centre = { cell, x: a * col + c * row + e, y: b * col + d * row + f };
      if (this.shows(centre, this.side)) shown.push(centre);
    }
    return shown;
  }
}
