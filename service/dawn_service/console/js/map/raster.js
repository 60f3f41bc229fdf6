import { palette } from "./palette.js";

const SHADES = 8;

/** @param {string} hex */
const channels = (hex) => [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16));

/**
 * Paints one pixel for each square, so that drawing them all costs the same however many they are.
 * @param {HTMLCanvasElement} canvas
 * @param {LaidGrid} grid
 * @param {Iterable<Cell & {state?: string, ci: number | null}>} squares
 * @param {number} mostCi
 */
export function paintSquares(canvas, { first_row, first_col, rows, cols }, squares, mostCi) {
  const colours = palette();
  const [low, high] = [channels(colours["ci-low"]), channels(colours["ci-high"])];
  const shades = Array.from({ length: SHADES + 1 }, (_, shade) => [
    ...low.map((from, n) => from + ((high[n] - from) * shade) / SHADES),
    255,
  ]);
  const [cleared, unknown] = [colours.cleared, colours.unknown].map((hex) => [
    ...channels(hex),
    255,
  ]);
  const image = new ImageData(cols, rows);
  for (const { row, col, state, ci } of squares) {
    const [x, y] = [col - first_col, row - first_row];
    if (x < 0 || y < 0 || x >= cols || y >= rows) continue; // the grown grid is not read yet
    // The root keeps a few very bad squares from washing out all the rest.
    const raw = ci ? shades[Math.round(Math.sqrt(ci / mostCi) * SHADES)] : unknown;
    image.data.set(state === "cleared" ? cleared : raw, (y * cols + x) * 4);
  }
  [canvas.width, canvas.height] = [cols, rows];
  canvas.getContext("2d")?.putImageData(image, 0, 0);
}
