// The ground that a printed map shows, in millimetres of paper.

import { epsgAt, utm } from "../data/grid.js";
import { current } from "../data/store.js";

const MARGIN_MM = 9;

/** @typedef {[x: number, y: number]} Point */

/** @param {number} mm */
const rounded = (mm) => Math.round(mm * 20) / 20;

/** @param {number[][]} points */
function extentOf(points) {
  const [xs, ys] = [0, 1].map((axis) => points.map((at) => at[axis]).sort((a, b) => a - b));
  const [across, down] = [xs, ys].map((sorted) => sorted[sorted.length - 1] - sorted[0]);
  return { middle: [xs[0] + across / 2, ys[0] + down / 2], across, down };
}

/**
 * Those that lie on or near the incident's grid, so that one stray does not shrink the map.
 * @param {Place[]} places
 */
export function nearTheGrid(places) {
  const { laid, projection } = current().grid;
  const { west_m, north_m, first_row, first_col, rows, cols, square_m } = laid;
  const [west, north] = [west_m + first_col * square_m, north_m - first_row * square_m];
  const [east, south] = [west + cols * square_m, north - rows * square_m];
  const nearM = Math.max(east - west, north - south) / 2;
  return places.filter(({ lon, lat }) => {
    const [x, y] = projection.forward([lon, lat]);
    return Math.max(west - x, x - east, south - y, y - north) <= nearM;
  });
}

/** It is laid on the UTM zone of its own middle, which need not be the incident's. */
export class Frame {
  /**
   * @param {Place[]} places All are shown. With none, the incident's grid is.
   * @param {{width: number, height: number, leastHeightM?: number}} size
   */
  constructor(places, { width, height, leastHeightM = 0 }) {
    const { grid } = current();
    const { first_row, first_col, rows, cols, square_m } = grid.laid;
    const shown = places.length
      ? places
      : [grid.place(first_row, first_col), grid.place(first_row + rows, first_col + cols)];
    /** @param {typeof grid.projection} projection */
    const extentIn = (projection) =>
      extentOf(shown.map(({ lon, lat }) => projection.forward([lon, lat])));
    const [lon, lat] = grid.projection.inverse(extentIn(grid.projection).middle);
    this.projection = utm(epsgAt({ lat, lon }));
    const { middle, across, down } = extentIn(this.projection);
    this.width = width;
    this.height = height;
    this.middle = middle;
    this.mmPerM = Math.min(
      (width - 2 * MARGIN_MM) / (across + square_m),
      (height - 2 * MARGIN_MM) / Math.max(down + square_m, leastHeightM),
    );
  }

  /** @param {Place} place @returns {Point} */
  of({ lon, lat }) {
    const [east, north] = this.projection.forward([lon, lat]);
    const [x, y] = [east - this.middle[0], this.middle[1] - north];
    return [rounded(this.width / 2 + x * this.mmPerM), rounded(this.height / 2 + y * this.mmPerM)];
  }

  /** @param {Point} point @returns {Place} */
  placeAt([x, y]) {
    const east = this.middle[0] + (x - this.width / 2) / this.mmPerM;
    const north = this.middle[1] - (y - this.height / 2) / this.mmPerM;
    const [lon, lat] = this.projection.inverse([east, north]);
    return { lat, lon };
  }

  /** @param {Point} point */
  holds([x, y]) {
    return x >= 0 && x <= this.width && y >= 0 && y <= this.height;
  }

  /** From metres east and north in the incident's zone to the paper. It is exact at the middle. */
  fromIncident() {
    const { projection } = current().grid;
    const { width, height } = this;
    /** @type {Point[]} */
    const onPaper = [
      [width / 2, height / 2],
      [width, height / 2],
      [width / 2, height],
    ];
    const [middle, right, below] = onPaper
      .map((point) => this.placeAt(point))
      .map(({ lon, lat }) => projection.forward([lon, lat]));
    const [a, b] = [0, 1].map((axis) => (right[axis] - middle[axis]) / (width / 2));
    const [c, d] = [0, 1].map((axis) => (below[axis] - middle[axis]) / (height / 2));
    return new DOMMatrix([a, b, c, d, ...middle]).translate(-width / 2, -height / 2).inverse();
  }

  /** @param {number[][][]} lines Each of longitudes and latitudes. */
  path(lines) {
    return lines
      .map((line) => line.map(([lon, lat]) => this.of({ lon, lat })))
      .filter((points) => points.length && points.every(([x, y]) => Number.isFinite(x + y)))
      .map((points) => `M${points.join("L")}`)
      .join("");
  }

  /** @param {Place[][]} lines */
  pathThrough(lines) {
    return this.path(lines.map((line) => line.map(({ lon, lat }) => [lon, lat])));
  }
}
