// The squares that have people in them.

import { isStale } from "../data/judge.js";
import { keyOf } from "../data/squares.js";
import { scene, state } from "../data/store.js";
import { palette, stripes } from "./palette.js";

/**
 * @typedef {import("./pen.js").Pen} Pen
 * @typedef {import("./view.js").GridView} GridView
 */

const LEAST_SIDE = { busy: 3, dark: 8, figures: 17 };
const TOP_RIGHT_CORNER = [
  [0, -1],
  [1, -1],
  [1, 0],
];
const STAR = Array.from({ length: 10 }, (_, n) =>
  [Math.sin, Math.cos].map((wave) => -wave((n * Math.PI) / 5) * (n % 2 ? 0.45 : 1)),
);

/** @param {Pen} pen @param {GridView} view */
export function drawBusy(pen, view) {
  const side = Math.max(view.side - 1, LEAST_SIDE.busy);
  pen.squares(view.visible(scene().squares.busy.values()), side, palette().busy);
}

/**
 * Never too small to see, and striped so as not to rest on colour.
 * @param {Pen} pen
 * @param {GridView} view
 */
export function drawDark(pen, view) {
  const colours = palette();
  const side = Math.max(view.side - 1, LEAST_SIDE.dark);
  const shown = view.visible(scene().dark);
  pen.squares(shown, side + 12, colours.dark, 0.25);
  pen.squares(shown, side + 4, colours.ink);
  pen.squares(shown, side, stripes(colours.dark, colours["dark-stripe"]));
}

/**
 * Head counts, stale reports, priorities and the selection.
 * @param {Pen} pen
 * @param {GridView} view
 * @param {import("./labels.js").Labels} labels
 */
export function drawNotes(pen, view, labels) {
  const colours = palette();
  const { squares, dark, at } = scene();
  const darkKeys = new Set(dark.map(keyOf));
  const half = Math.max(view.side - 1, LEAST_SIDE.busy) / 2;
  pen.font(Math.min(view.side * 0.48, 16), 700);
  for (const { cell, x, y } of view.visible(squares.busy.values())) {
    if (isStale(cell, at)) {
      const corner = Math.min(half, 11);
      pen
        .shape({ x: x + half - corner, y: y - half + corner }, TOP_RIGHT_CORNER, corner)
        .fill(colours.stale);
    }
    if (view.side < LEAST_SIDE.figures) continue;
    labels.take({ x, y }, Math.min(view.side, 22));
    const figure = String(cell.responders ?? "");
    if (darkKeys.has(keyOf(cell)))
      pen.text(figure || "!", { x, y }, "#fff", colours["dark-stripe"]);
    else pen.text(figure, { x, y }, colours["on-busy"]);
    if (cell.priority > 1) {
      pen
        .shape({ x: x - half + 3, y: y - half + 3 }, STAR, 6)
        .stroke(colours.surface, 2)
        .fill(colours.ink);
    }
  }
  for (const centre of view.visible(state.selection?.cell ? [state.selection.cell] : [])) {
    pen
      .square(centre, Math.max(view.side, 10) + 6)
      .stroke(colours.surface, 6)
      .stroke(colours.focus, 3);
  }
}
