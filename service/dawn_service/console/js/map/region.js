import { keyOf } from "../data/squares.js";

/** @type {WeakMap<number[][], {area: Path2D, edge: Path2D}>} */
const traced = new WeakMap();

/**
 * Some squares as one shape, in square units.
 * @param {number[][]} squares Each is a row and a column.
 */
export function regionOf(squares) {
  const region = traced.get(squares) ?? trace(squares);
  traced.set(squares, region);
  return region;
}

/** @param {number[][]} squares */
function trace(squares) {
  const keys = new Set(squares.map(([row, col]) => keyOf({ row, col })));
  /** @param {number} row @param {number} col */
  const has = (row, col) => keys.has(keyOf({ row, col }));
  const [area, edge] = [new Path2D(), new Path2D()];
  /** @param {number} row @param {number} col @param {number} down @param {number} across */
  function side(row, col, down, across) {
    edge.moveTo(col, row);
    edge.lineTo(col + across, row + down);
  }
  for (const [row, col] of squares) {
    if (!has(row - 1, col)) side(row, col, 0, 1);
    if (!has(row + 1, col)) side(row + 1, col, 0, 1);
    if (has(row, col - 1)) continue;
    let run = 1;
    while (has(row, col + run)) run++;
    area.rect(col, row, run, 1);
    side(row, col, 1, 0);
    side(row, col + run, 1, 0);
  }
  return { area, edge };
}
