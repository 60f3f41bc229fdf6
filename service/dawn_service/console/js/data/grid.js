import "/assets/vendor/proj4/dist/proj4.js";
import { usng } from "../shared/geo.js";

/** @param {number} epsg */
export const utm = (epsg) =>
  proj4(`+proj=utm +zone=${epsg % 100} ${epsg > 32700 ? "+south" : ""} +datum=WGS84`);

/**
 * The zone that the service lays a grid on, wide ones included.
 * @param {Place} place
 */
export const epsgAt = (place) => (place.lat < 0 ? 32700 : 32600) + Number.parseInt(usng(place), 10);

/** An incident's squares on the ground. */
export class Grid {
  /** @param {LaidGrid} laid */
  constructor(laid) {
    this.laid = laid;
    this.projection = utm(laid.epsg);
  }

  /** @param {number} row @param {number} col @returns {Place} */
  place(row, col) {
    const { west_m, north_m, square_m } = this.laid;
    const [lon, lat] = this.projection.inverse([west_m + col * square_m, north_m - row * square_m]);
    return { lat, lon };
  }

  /** @param {Cell} cell */
  centre({ row, col }) {
    return this.place(row + 0.5, col + 0.5);
  }

  /** @param {Cell} cell */
  reference(cell) {
    return usng(this.centre(cell), this.laid.square_m);
  }

  /** @param {Place} place */
  cellAt({ lat, lon }) {
    const { west_m, north_m, square_m } = this.laid;
    const [east, north] = this.projection.forward([lon, lat]);
    return this.held(
      Math.floor((north_m - north) / square_m),
      Math.floor((east - west_m) / square_m),
    );
  }

  /** @param {number} row @param {number} col @returns {Cell | null} */
  held(row, col) {
    const { first_row, first_col, rows, cols } = this.laid;
    const [down, across] = [row - first_row, col - first_col];
    return down >= 0 && down < rows && across >= 0 && across < cols ? { row, col } : null;
  }
}
